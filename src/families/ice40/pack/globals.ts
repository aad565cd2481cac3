// Allocates the eight global nets: first to the user's own buffers, then to clocks, then to the largest resets and
// enables that can afford the detour to the chip's edge.
import { fail } from '../../../base/diagnostic.js';
import { getOrMake } from '../../../base/maps.js';
import { type Bit, type Cell, describeCell, isNet, portBit } from '../../../netlist/netlist.js';
import { portOf, SITE } from '../sites.js';
import { belOf, requestedSite } from './bel.js';
import type { CellInput, Role } from './cell.js';
import type { PackContext } from './context.js';
import { addLogicCell, bufferParts } from './logic-cell.js';

const GLOBALS = [0, 1, 2, 3, 4, 5, 6, 7];
/** Below this many pins, ordinary wires serve a reset or enable as well. */
const LEAST_CONTROL_FANOUT = 100;
/** LUTs in front of a reset or enable beyond which it is likely to be critical. */
const MOST_CONTROL_DEPTH = 2;

/** Whether a global net reaches a kind of pin. Odd nets reach enables and even ones resets; none a pad's data. */
function reaches(global: number, role: Role | undefined): boolean {
  if (role === 'enable' || role === 'reset') return global % 2 === Number(role === 'enable');
  return role !== 'padData';
}

const newList = (): number[] => [];

class GlobalPacker {
  private readonly free = new Set(GLOBALS);
  /** The packed inputs on each net that have a role. */
  private readonly inputsOn = new Map<Bit, number[]>();
  private readonly globalBits = new Set<Bit>();
  private readonly own: { cell: Cell; global: number; output: Bit }[] = [];

  constructor(private readonly context: PackContext) {
    this.listInputsFrom(0);
  }

  private listInputsFrom(start: number): void {
    const { bit, kind } = this.context.cells.inputs;
    for (let pin = start; pin < kind.length; pin++)
      if (kind[pin].role) getOrMake(this.inputsOn, bit.items[pin], newList).push(pin);
  }

  private roleOf(pin: number): Role | undefined {
    return this.context.cells.inputs.kind[pin].role;
  }

  packPadBuffers(): void {
    for (const { cell, port, global } of this.context.hardGlobals) this.addOwn(cell, global, undefined, port);
    for (const { members, fixedSite } of [...this.context.cells.others.values()]) {
      if (members[0]?.type !== 'SB_GB_IO') continue;
      this.addOwn(members[0], this.context.chip.globalOfPad(fixedSite!)!);
    }
  }

  packOwnBuffers(): void {
    const buffers = this.context.netlist.cells.filter(({ type }) => type === 'SB_GB');
    const controlRole = (cell: Cell): Role | undefined => {
      const inputs = this.inputsOn.get(portBit(cell, 'GLOBAL_BUFFER_OUTPUT')) ?? [];
      return (['enable', 'reset'] as const).find((role) => inputs.some((pin) => this.roleOf(pin) === role));
    };
    const { chip } = this.context;
    const freedom = (cell: Cell): number => (belOf(cell) ? 0 : controlRole(cell) ? 1 : 2);
    for (const cell of buffers.toSorted((a, b) => freedom(a) - freedom(b))) {
      const site = requestedSite(chip, cell);
      const global =
        GLOBALS.find((number) => chip.globalSite(number) === site) ??
        this.choose(controlRole(cell)) ??
        this.choose(undefined);
      if (global === undefined)
        fail('does-not-fit', `All 8 global nets are taken before ${describeCell(cell)}.`, cell.source);
      this.addOwn(cell, global, this.context.wiring.input(cell, 'USER_SIGNAL_TO_GLOBAL_BUFFER'));
    }
  }

  promote(roles: Role[], isWorthIt: (bit: Bit, fanout: number) => boolean): void {
    const { context } = this;
    const local = new Set(context.netlist.signals.flatMap(({ bits, isLocal }) => (isLocal ? bits : [])));
    const candidates = [...this.inputsOn]
      .filter(([bit]) => !local.has(bit))
      .flatMap(([bit, all]) =>
        roles.map((role) => ({ bit, role, inputs: all.filter((pin) => this.roleOf(pin) === role) })),
      );
    // Under isolation, an edit inside a macro must not change which net gets which buffer.
    if (context.constraints.isIsolated)
      candidates.sort((a, b) =>
        (context.nameOf(a.bit) ?? '').localeCompare(context.nameOf(b.bit) ?? '', 'en'),
      );
    else candidates.sort((a, b) => b.inputs.length - a.inputs.length);
    for (const { bit, role, inputs } of candidates) {
      if (inputs.length === 0 || !isNet(bit) || this.globalBits.has(bit) || !isWorthIt(bit, inputs.length))
        continue;
      const global = this.choose(role);
      if (global === undefined) continue;
      const output = context.copyOf(bit);
      this.add(global, bit, output);
      for (const pin of inputs) context.cells.inputs.bit.items[pin] = output;
    }
  }

  /** Of the free nets that reach `role`, one of the parity that has more left. */
  private choose(role: Role | undefined): number | undefined {
    const left = (global: number): number =>
      [...this.free].filter((other) => other % 2 === global % 2).length;
    return [...this.free].filter((global) => reaches(global, role)).sort((a, b) => left(b) - left(a))[0];
  }

  private addOwn(cell: Cell, global: number, input?: Bit, port = 'GLOBAL_BUFFER_OUTPUT'): void {
    const { context } = this;
    if (!this.free.has(global))
      fail(
        'does-not-fit',
        `Global net ${global}, which ${describeCell(cell)} is wired to, has another driver.`,
        cell.source,
      );
    const output = context.output(cell, port);
    this.add(global, input, output, cell);
    this.own.push({ cell, global, output });
  }

  /** Feeds through a LUT the pins that one of the design's own global nets does not reach. */
  bufferUnreachedPins(): void {
    const { context } = this;
    for (const { cell, global, output } of this.own) {
      const unreached = this.inputsOn.get(output)?.filter((pin) => !reaches(global, this.roleOf(pin))) ?? [];
      if (unreached.length === 0) continue;
      const copy = context.copyOf(output);
      addLogicCell(context, bufferParts(`tap of global net ${global}`, cell, output, copy));
      for (const pin of unreached) context.cells.inputs.bit.items[pin] = copy;
    }
  }

  private add(global: number, input: Bit | undefined, output: Bit, own?: Cell): void {
    const { context } = this;
    const { delays } = context.chip;
    const arcs = [delays.through('ICE_GB') + delays.through('GlobalMux')];
    const inputs: CellInput[] =
      input === undefined
        ? []
        : [{ bit: input, pins: context.pin(SITE.global, 'in'), role: 'padData', arcs }];
    const firstPin = context.cells.inputs.bit.length;
    this.free.delete(global);
    this.globalBits.add(output);
    context.cells.add({
      name: `global net ${global}`,
      isNamed: true,
      source: own?.source,
      content: Number(input === undefined),
      instance: 0,
      type: SITE.global,
      fixedSite: context.chip.globalSite(global),
      inputs,
      outputs: [{ bit: output, port: portOf(SITE.global, 'out'), isGlobal: true }],
      settings: { kind: 'global', fromPad: input === undefined ? global : undefined },
      members: own?.type === 'SB_GB' ? [own] : [],
    });
    if (own) this.listInputsFrom(firstPin);
  }
}

function isShallow({ wiring }: PackContext, start: Bit): boolean {
  const within = (bit: Bit, depth: number): boolean => {
    const driver = wiring.driver[bit];
    if (driver?.type !== 'SB_LUT4') return driver?.type !== 'SB_CARRY';
    return depth > 0 && ['I0', 'I1', 'I2', 'I3'].every((port) => within(portBit(driver, port), depth - 1));
  };
  return within(start, MOST_CONTROL_DEPTH);
}

export function packGlobals(context: PackContext): void {
  const packer = new GlobalPacker(context);
  packer.packPadBuffers();
  packer.packOwnBuffers();
  packer.bufferUnreachedPins();
  if (context.constraints.promotesNothing) return;
  packer.promote(['clock'], () => true);
  if (context.constraints.isIsolated) return;
  packer.promote(
    ['reset', 'enable'],
    (bit, fanout) => fanout >= LEAST_CONTROL_FANOUT && isShallow(context, bit),
  );
}
