// Builds the sources and the netlist into one state machine, and lists the points at which they must agree: the ports,
// the registers that have the same name in both, and the inputs of the hard blocks that the user instantiated.
import type { SourceLocation } from '../../base/diagnostic.js';
import { getOrMake } from '../../base/maps.js';
import {
  type Bit,
  bitName,
  HIGH,
  isNet,
  isSet,
  LOW,
  type Netlist,
  type Port,
} from '../../netlist/netlist.js';
import { addBlocks } from './blocks.js';
import type { FamilyModels } from './family.js';
import { FALSE, type Literal, nodeOf, not, TRUE } from './graph.js';
import { findHints, type Hints, parseNetName } from './hints.js';
import { invert, known, type Level, ONE, X, ZERO } from './levels.js';
import { StateMachine, resolved, type Setup } from './machine.js';
import { addMemory } from './memories.js';
import { ComparePoints } from './points.js';
import { type Partner, type ModelledRegister, Side } from './side.js';
import type { Sides, SourceDesign } from './sides.js';
import { YOSYS_MODELS } from './yosys-cells.js';

/** A memory of which the netlist has no trace is taken apart into registers up to this many bits. */
const MOST_REGISTER_BITS = 8192;

const depthOf = (name: string): number => name.split('.').length;

/** Whether Yosys mapped a netlist. It names the cells and nets that it makes after their neighbours and their types. */
export const isFromYosys = ({ cells }: Netlist, { autoName }: FamilyModels): boolean =>
  cells.some(({ name }) => name.includes('$abc$') || autoName?.test(name));

interface PortBit {
  bit: Bit;
  direction: Port['direction'];
  source?: SourceLocation;
}

const bitsByName = (ports: readonly Port[]): Map<string, PortBit> =>
  new Map(ports.flatMap((port) => port.bits.map((bit, index) => [bitName(port, index), { ...port, bit }])));

export class Pairing implements Sides {
  readonly machine = new StateMachine();
  readonly points = new ComparePoints(this.machine);
  readonly sources: Side;
  readonly mapped: Side;
  /** Latches that are taken to be equal because their names match. The compare points check that. */
  readonly aliases = new Map<number, Literal>();
  /** The netlist's registers that have a name of the sources'. */
  readonly named = new Set<ModelledRegister>();
  readonly hints: Hints;
  private readonly namesOfBits = new Map<Bit, string[]>();
  readonly bitsOfNames = new Map<string, Bit>();
  private readonly partners = new Map<string, Partner>();

  constructor(
    readonly design: SourceDesign,
    readonly netlist: Netlist,
    readonly family: FamilyModels,
    zeroed?: ReadonlySet<string>,
  ) {
    this.listNames();
    const { machine } = this;
    this.mapped = new Side(machine, {
      isSource: false,
      cells: netlist.cells,
      namesOf: (bit) => [netlist.netNames[bit] ?? []].flat(),
    });
    this.sources = new Side(machine, {
      isSource: true,
      cells: design.module.cells,
      zeroed,
      namesOf: (bit) => this.namesOfBits.get(bit) ?? [],
      partnerOf: (names) => this.partnersOf(names)[0],
    });
    const { sources, mapped } = this;
    const ports = [bitsByName(design.module.ports), bitsByName(netlist.ports)];
    this.openPorts(ports[0], ports[1]);
    family.compareWhole?.(this);
    const blocks = addBlocks(this, family, ports);
    for (const [side, cells] of [[mapped, netlist.cells] as const, [sources, design.module.cells] as const])
      for (const cell of cells.filter((each) => !blocks.cells.has(each)))
        side.addCell(cell, YOSYS_MODELS.get(cell.type) ?? family.models.get(cell.type));
    this.listPartners();
    this.addMemories(netlist.cells.filter((cell) => family.isMemory(cell.type) && !blocks.cells.has(cell)));

    this.compareOutputs(ports[0], ports[1]);
    blocks.compare();
    this.readNamedAndKept();
    mapped.finish();
    sources.finish();
    this.hints = findHints(this);
    for (const clock of machine.singleEdgeClocks)
      this.aliases.set(nodeOf(machine.wasLow.get(clock)!.literal), TRUE);
    for (const register of sources.registers) this.compareRegister(register);
    // A DSP block's model takes all its outputs to follow all its inputs, which may show a loop where there is none.
    const hasDsp = netlist.cells.some(
      (cell) => family.blockForm(cell) && family.models.has(cell.type) && !family.isMemory(cell.type),
    );
    for (const bit of sources.loops.size === 0 && !hasDsp ? mapped.loops : []) {
      const [name = 'a net'] = mapped.options.namesOf(bit);
      this.points.addFault(
        { name },
        `The netlist has a loop of logic through ${name}, and the sources have none.`,
      );
    }
    for (const [side, where] of [[sources, 'sources'] as const, [mapped, 'netlist'] as const]) {
      for (const bit of side.shorted) {
        const [name = 'A net'] = side.options.namesOf(bit);
        const drivers = side === sources ? design.module.cells : netlist.cells;
        const source = drivers.find(({ ports }) =>
          (ports.Q ?? ports.Y ?? ports.O ?? ports.Z)?.includes(bit),
        )?.source;
        this.points.addFault({ name, source }, `${name} has several drivers in the ${where}.`);
      }
    }
  }

  /** The name by which a register is shown. */
  nameOf({ partner, names, cell }: ModelledRegister): string {
    return partner ? parseNetName(partner.register.names[0]).name : (names[0] ?? `in ${cell.name}`);
  }

  /** Adds aliases for latches that have none. */
  replace(more: Setup['aliases']): void {
    const { aliases } = this;
    for (const [node, target] of aliases) aliases.set(node, resolved(more, target));
    for (const [node, target] of more) aliases.set(node, target);
  }

  private listNames(): void {
    for (const signal of this.design.module.signals.toSorted((a, b) => depthOf(a.name) - depthOf(b.name))) {
      signal.bits.forEach((bit, index) => {
        getOrMake(this.namesOfBits, bit, () => []).push(bitName(signal, index));
        this.bitsOfNames.set(bitName(signal, index), bit);
      });
    }
  }

  private listPartners(): void {
    const { module, recoded } = this.design;
    const isRecoded = new Set(module.signals.flatMap(({ name, bits }) => (recoded.has(name) ? bits : [])));
    for (const register of this.mapped.registers) {
      const { name, isInverted } = parseNetName(register.names[0] ?? '');
      if (name && !isRecoded.has(this.bitsOfNames.get(name)!))
        this.partners.set(name, { register, isInverted });
    }
  }

  private partnersOf(names: readonly string[]): Partner[] {
    return names.flatMap((name) => this.partners.get(name) ?? []);
  }

  private addMemories(rams: Netlist['cells']): void {
    const inRegisters = new Set(
      [...this.partners.keys()].map((name) => name.replace(/(\[-?\d+\]){1,2}$/, '')),
    );
    for (const memory of this.design.memories) {
      const { name, words, width } = memory;
      const isInRam = rams.some((ram) => ram.name.startsWith(`${name}.`));
      const mayBeLogic =
        inRegisters.has(name) ||
        words * width <= MOST_REGISTER_BITS ||
        (rams.length === 0 && memory.writes.length === 0);
      addMemory(this.sources, memory, isInRam || !mayBeLogic);
    }
  }

  private openPorts(own: Map<string, PortBit>, others: Map<string, PortBit>): void {
    const { machine, sources, mapped, points } = this;
    const held = new Map<Bit, Level>();
    for (const { name, bits } of this.design.module.ports) {
      const value = this.design.heldInputs.get(name);
      if (value !== undefined)
        bits.forEach((bit, index) => held.set(bit, (value >> BigInt(index)) & 1n ? ONE : ZERO));
    }
    const inputOf = (name: string, direction: Port['direction']): Level =>
      direction === 'output' ? X : known(machine.input(name));
    for (const [name, { bit, direction }] of own)
      sources.addPort(bit, direction, held.get(bit) ?? inputOf(name, direction));
    for (const [name, { bit, direction }] of others) {
      if (!own.has(name))
        points.addFault({ name }, `The netlist has a port ${name}, which the sources do not.`);
      if (own.get(name)?.direction === 'input' && direction === 'output')
        points.addFault(
          { name, source: own.get(name)!.source },
          `Input ${name} is an output of the netlist.`,
        );
      mapped.addPort(bit, direction, inputOf(name, direction));
    }
  }

  private compareOutputs(own: Map<string, PortBit>, others: Map<string, PortBit>): void {
    const { sources, mapped, points } = this;
    const drives = ({ floats }: Level): Level => known(not(floats));
    for (const [name, { bit, direction, source }] of own) {
      if (direction === 'input') continue;
      const other = others.get(name);
      // Nothing is promised of an output that the sources leave undriven.
      const expected =
        direction === 'output' && isNet(bit) && sources.isOpen(bit) ? X : sources.port(bit, direction);
      if (!other && expected.unknown !== TRUE)
        points.addFault({ name, source }, `The netlist has no port ${name}.`);
      if (!other) continue;
      const actual = mapped.port(other.bit, other.direction);
      points.add({ name, source, subject: `Output ${name}` }, expected, actual);
      if (expected.floats === FALSE && actual.floats === FALSE) continue;
      const isUndefined = this.machine.graph.and(expected.unknown, not(expected.floats));
      points.add(
        { name, source, subject: `The output enable of ${name}` },
        sources.gates.unless(isUndefined, drives(expected)),
        drives(actual),
      );
    }
  }

  /** Builds the named and the kept registers even if no port depends on them. Others are built only when read. */
  private readNamedAndKept(): void {
    const { signals, cells } = this.design.module;
    const kept = [
      ...signals.flatMap(({ bits, attributes }) => (isSet(attributes, 'keep') ? bits : [])),
      ...cells.flatMap(({ ports, attributes }) => (isSet(attributes, 'keep') ? (ports.Q ?? []) : [])),
    ];
    for (const bit of kept) this.sources.level(bit);
    for (const name of this.partners.keys())
      if (this.bitsOfNames.has(name)) this.sources.level(this.bitsOfNames.get(name)!);
  }

  private compareRegister(register: ModelledRegister): void {
    const { points, machine } = this;
    const { source, initial, next, clock } = register;
    const name = this.nameOf(register);
    for (const { register: other, isInverted } of register.partner ? this.partnersOf(register.names) : []) {
      this.named.add(other);
      this.identify(other.held.value ^ Number(isInverted), register.held.value);
      const powersUp = other.latch!.initial ^ Number(isInverted);
      if ((initial === LOW || initial === HIGH) && powersUp !== (initial === HIGH ? TRUE : FALSE))
        points.addFault(
          { name, source },
          `Register ${name} powers up as ${initial} in the sources, but as ${powersUp} in the netlist.`,
        );
      const [before, otherBefore] = [clock, other.clock].map(({ value }) => machine.wasLow.get(value));
      if (before && otherBefore && before !== otherBefore) {
        points.add({ name, source, subject: `The clock of register ${name}` }, clock, other.clock);
        this.identify(before.literal, otherBefore.literal);
      }
      points.add(
        { name, source, subject: `The next value of register ${name}` },
        next,
        invert(other.next, isInverted),
      );
    }
  }

  /** Merges two latches, by making one an alias of the other. */
  private identify(a: Literal, b: Literal): void {
    const [kept, dropped] = [a, b].map((literal) => resolved(this.aliases, literal)).sort((x, y) => x - y);
    if (nodeOf(kept) !== nodeOf(dropped)) this.replace(new Map([[nodeOf(dropped), kept ^ (dropped & 1)]]));
  }
}
