// A fault in logic between two memories, or from a memory back to itself, reaches a point only after a second write and
// read. That is too deep for the prover. So each input of the sources' memories is paired with the input of the
// netlist's that simulation shows to be most like it. A pair that differs proves no fault, but says where to look.
import { countBits } from '../../base/bits.js';
import { type Literal, nodeOf, not } from './graph.js';
import type { Level } from './levels.js';
import { resolved } from './machine.js';
import type { Pairing } from './pairing.js';
import type { Residual } from './residual.js';
import type { Simulator } from './simulator.js';

const MOST_RECORDED_STEPS = 512;
/** How often a partner may differ, as a fraction of the times that the input has its rarer value. */
const MOST_MISMATCHES = 1 / 4;

export class Probes {
  private readonly expected: Level[];
  private readonly actual: Literal[];
  /** The lanes of each literal in each step. */
  private readonly values: Map<Literal, Int32Array>;
  private steps = 0;

  constructor(
    private readonly pairing: Pairing,
    residual: Residual,
  ) {
    const { machine, sources } = pairing;
    const [fromSources, fromNetlist] = [residual.variables, residual.ofNetlist].map((variables) =>
      machine.graph.dependents(variables),
    );
    // Synthesis may delay a write by a register, to give a read the old word.
    const loads = new Map(machine.latches.map(({ literal, next }) => [nodeOf(literal), next]));
    this.expected = sources.memoryInputs.filter(({ value }) => fromSources[nodeOf(value)]);
    this.actual = machine.memoryInputs
      .filter((literal) => fromNetlist[nodeOf(literal)])
      .flatMap((literal) => [...new Set([literal, resolved(loads, literal)])]);
    const literals = [...this.expected.flatMap(({ value, unknown }) => [value, unknown]), ...this.actual];
    this.values = new Map(literals.map((literal) => [literal, new Int32Array(MOST_RECORDED_STEPS)]));
  }

  observe(simulator: Simulator): void {
    if (this.steps === MOST_RECORDED_STEPS) return;
    this.values.forEach((lanes, literal) => (lanes[this.steps] = simulator.of(literal)));
    this.steps++;
  }

  /** For each pair, a literal that is true when the two differ. The most alike pairs come first. */
  get differences(): Literal[] {
    const { graph } = this.pairing.machine;
    const pairs = this.expected.flatMap((level) => {
      const ones = this.mismatches(level, () => 0);
      const zeros = this.mismatches(level, () => ~0);
      let [partner, least] = [undefined as Literal | undefined, Math.min(ones, zeros) * MOST_MISMATCHES];
      for (const literal of this.actual) {
        const lanes = this.values.get(literal)!;
        const count = this.mismatches(level, (step) => lanes[step], least);
        if (count < least) [partner, least] = [literal, count];
      }
      return partner === undefined ? [] : { level, partner, least };
    });
    return pairs
      .sort((a, b) => a.least - b.least)
      .map(({ level, partner }) => graph.and(not(level.unknown), graph.xor(level.value, partner)));
  }

  /** Counts the recorded lanes in which a level is known and differs from `other`. It stops at `enough`. */
  private mismatches({ value, unknown }: Level, other: (step: number) => number, enough = Infinity): number {
    const [values, unknowns] = [this.values.get(value)!, this.values.get(unknown)!];
    let count = 0;
    for (let step = 0; step < this.steps && count < enough; step++)
      count += countBits((values[step] ^ other(step)) & ~unknowns[step]);
    return count;
  }
}
