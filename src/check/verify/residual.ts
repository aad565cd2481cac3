// The state that the two designs do not share: memories, and the registers that synthesis has moved into hard blocks or
// re-encoded. It is checked from power-up, while the shared registers take any value in each step. That reaches states
// that no run of a sensible length would.
import { getOrMake } from '../../base/maps.js';
import type { Activity } from './activity.js';
import { type CopyEvidence, findCopied } from './copies.js';
import { nodeOf, TRUE } from './graph.js';
import type { Guesses } from './guesses.js';
import type { Setup } from './machine.js';
import type { Pairing } from './pairing.js';
import type { ModelledRegister } from './side.js';

const latchesOf = ({ latch, unknownLatch }: ModelledRegister): number[] =>
  [latch, unknownLatch].flatMap((each) => (each ? nodeOf(each.literal) : []));

export class Residual {
  private readonly registers: ModelledRegister[];
  private readonly readData: number[];

  constructor(
    private readonly pairing: Pairing,
    private readonly guesses: Guesses,
  ) {
    this.registers = guesses.residual;
    this.readData = pairing.machine.readData;
  }

  /**
   * The netlist's shared registers: those paired by name, and those that a register of the sources is proved to equal.
   */
  private get shared(): ModelledRegister[] {
    const { named, mapped } = this.pairing;
    const { chosen } = this.guesses;
    const targets = new Set(
      [...chosen.values()].flatMap(({ value, unknown }) => [nodeOf(value), nodeOf(unknown)]),
    );
    return mapped.registers.filter(
      (each) => named.has(each) || (targets.has(nodeOf(each.held.value)) && !chosen.has(each)),
    );
  }

  get variables(): number[] {
    const shared = new Set(this.shared);
    return [...this.registers.filter((each) => !shared.has(each)).flatMap(latchesOf), ...this.readData];
  }

  /** The residual variables that are registers of the netlist. */
  get ofNetlist(): number[] {
    const variables = new Set(this.variables);
    return this.pairing.mapped.registers.flatMap(latchesOf).filter((node) => variables.has(node));
  }

  /** The residual variables that may hold what was read from a memory. */
  get fromMemories(): number[] {
    return this.fedBy(this.readData);
  }

  /**
   * The residual variables that depend on a register which was seen to change, and to differ from every other. Equal
   * registers are left out, since they may cancel.
   */
  withoutCounterpart(activity: Activity): number[] {
    const others = [...this.pairing.mapped.registers, ...this.registers];
    const isUnlikeAll = (register: ModelledRegister): boolean =>
      activity.signatureOf(register) !== undefined &&
      !others.some(
        (other) =>
          other !== register &&
          (activity.agree(register, other, false) || activity.agree(register, other, true)),
      );
    return this.fedBy(
      this.registers.filter((each) => each.unknownLatch && isUnlikeAll(each)).flatMap(latchesOf),
    );
  }

  /**
   * The residual variables that depend on two registers that changed together. Synthesis may have simplified logic that
   * reads both.
   */
  withDuplicates(activity: Activity): number[] {
    const alike = new Map<number | undefined, ModelledRegister[]>();
    for (const register of this.registers)
      getOrMake(alike, activity.signatureOf(register), () => []).push(register);
    alike.delete(undefined);
    return this.fedBy(
      [...alike.values()]
        .filter(({ length }) => length > 1)
        .flat()
        .flatMap(latchesOf),
    );
  }

  /** These variables, and the latches that follow from them. */
  private fedBy(variables: number[]): number[] {
    const found = new Set(variables);
    for (let count = 0; count < found.size;) {
      count = found.size;
      const depends = this.pairing.machine.graph.dependents(found);
      for (const register of this.registers)
        if (depends[nodeOf(register.next.value)]) for (const node of latchesOf(register)) found.add(node);
    }
    return [...found];
  }

  /** The setup for checking from power-up. The shared registers are free, unless the residual state may hold a copy. */
  async setup(evidence: Omit<CopyEvidence, 'aliases' | 'own'>): Promise<Setup> {
    const { machine } = this.pairing;
    const { aliases } = this.guesses;
    const shared = new Set(this.shared);
    const own = this.registers.filter((each) => !shared.has(each));
    const copied = await findCopied(this.pairing, [...shared], { ...evidence, aliases, own });
    // A register of the sources that did what a shared one did may duplicate it, though that was not proved.
    const fromMemory = new Set(this.fromMemories);
    const signatures = new Set(
      own
        .filter(({ held, unknownLatch }) => unknownLatch && !fromMemory.has(nodeOf(held.value)))
        .map((each) => evidence.activity.signatureOf(each)),
    );
    // So may one that was x wherever it did not.
    const unguessed = [...this.guesses.unguessed];
    const isDuplicated = (register: ModelledRegister): boolean =>
      signatures.has(evidence.activity.signatureOf(register)) ||
      unguessed.some((each) =>
        [false, true].some((isInverted) => evidence.activity.agree(each, register, isInverted)),
      );
    const cut = [...shared]
      .filter((register) => !copied.has(register) && !isDuplicated(register))
      .flatMap(latchesOf);
    // Each clock has an edge in every step, so that a few steps are as many cycles.
    const edges = [...machine.wasLow.values()].map(({ literal }) => [nodeOf(literal), TRUE] as const);
    return {
      aliases: new Map([...aliases, ...edges]),
      free: [...[...machine.inputs.values()].map(nodeOf), ...cut.filter((node) => !aliases.has(node))],
    };
  }
}
