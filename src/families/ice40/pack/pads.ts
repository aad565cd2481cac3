// Gives every port a pad: the user's own SB_IO, or one made to suit the port.
import { fail, warning } from '../../../base/diagnostic.js';
import { hashText } from '../../../base/hash.js';
import { NONE } from '../../../base/ids.js';
import {
  binary,
  type Bit,
  type Cell,
  describeCell,
  HIGH,
  isNet,
  LOW,
  numberOf,
  portBit,
} from '../../../netlist/netlist.js';
import { textOf } from '../../parameters.js';
import { OPEN_DRAIN } from '../plain-cells.js';
import { PULL_UP_ENABLES } from '../primitives.js';
import { portOf, SITE } from '../sites.js';
import { requestedSite } from './bel.js';
import type { CellInput, PadSettings, Role } from './cell.js';
import type { PackContext } from './context.js';
import {
  refuseConflictingLatches,
  assignGlobalPin,
  assignI3cPin,
  assignOpenDrainPin,
  assignDifferentialPair,
  shareTileClocks,
} from './pad-sites.js';
import { padTimingOf } from './pad-timing.js';
import type { PortBit } from './pins.js';
import { pullUpOf } from './pull-ups.js';

const PIN_TYPE = { input: 0b000001, output: 0b011001, tristate: 0b101001 };

export const isPadCell = ({ type }: Cell): boolean =>
  type === 'SB_IO' || type === 'SB_GB_IO' || type === 'SB_IO_I3C';

function userPads(context: PackContext, ports: PortBit[]): Map<Bit, Cell> {
  const { wiring, netlist } = context;
  const pads = new Map<Bit, Cell>();
  for (const cell of netlist.cells.filter(isPadCell)) {
    const bit = portBit(cell, 'PACKAGE_PIN');
    const [port, ...others] = isNet(bit) ? ports.filter((candidate) => candidate.bit === bit) : [];
    if (!port)
      fail(
        'bad-pin',
        `The PACKAGE_PIN of ${describeCell(cell)} is not a port of ${netlist.top}.`,
        cell.source,
      );
    if (others.length > 0 || pads.has(bit) || wiring.driver[bit] || wiring.readers(bit).length > 0) {
      const hint = 'Connect the port to PACKAGE_PIN alone, and use D_IN_0 or D_OUT_0 for the rest.';
      fail('bad-pin', `Port ${port.name} is wired both to ${describeCell(cell)} and to other logic.`, {
        ...cell.source,
        hint,
      });
    }
    pads.set(bit, cell);
  }
  return pads;
}

/** The SB_IO that a plain port stands for. The first port on a net is the one that the board can drive. */
function implicitPad(context: PackContext, { name, bit, source, block }: PortBit, isFirst: boolean): Cell {
  const { wiring } = context;
  const driver = wiring.driver[bit];
  const pad = (pinType: number, ports: Cell['ports']): Cell => {
    const parameters = { PIN_TYPE: binary(pinType, 6) };
    return { name, type: 'SB_IO', parameters, attributes: {}, ports, instance: 0, source };
  };
  if (block) return pad(block === 'pll' ? PIN_TYPE.input : 0, {});
  if (isFirst && driver?.type === '$_TBUF_') {
    context.cells.homes.set(driver, context.cells.count);
    return pad(PIN_TYPE.tristate, { D_OUT_0: driver.ports.A, OUTPUT_ENABLE: driver.ports.E, D_IN_0: [bit] });
  }
  const isDriven = isNet(bit)
    ? driver !== undefined || (!isFirst && wiring.defined(bit) === bit)
    : bit <= HIGH;
  return isDriven
    ? pad(PIN_TYPE.output, { D_OUT_0: [bit] })
    : pad(PIN_TYPE.input, isFirst ? { D_IN_0: [bit] } : {});
}

const isDifferential = (cell: Cell): boolean => textOf(cell, 'IO_STANDARD') === 'SB_LVDS_INPUT';

/** Follows a BEL on the pad or its port, and warns of an I/O standard that sets no bits. */
function applyRequested({ chip, warnings }: PackContext, port: PortBit, pad: Cell): void {
  const site = requestedSite(chip, { ...pad, attributes: { ...port.attributes, ...pad.attributes } });
  port.site ??= site;
  if (site !== undefined && site !== port.site)
    fail('bad-constraint', `Port ${port.name} has a BEL that is not its pin.`, pad.source);
  const standard = textOf(pad, 'IO_STANDARD');
  if (standard && !/^SB_(LVCMOS|LVDS_INPUT$)/.test(standard)) {
    const hint = 'The standards are SB_LVCMOS and SB_LVDS_INPUT.';
    warnings.push(
      warning('ignored', `IO_STANDARD ${standard} of port ${port.name} is ignored.`, { ...pad.source, hint }),
    );
  }
}

function packPad(context: PackContext, port: PortBit, cell: Cell, isOwn: boolean): void {
  const { wiring } = context;
  const pinType = numberOf(cell.parameters, 'PIN_TYPE');
  const falling = numberOf(cell.parameters, 'NEG_TRIGGER') !== 0;
  const ownReads = isOwn || port.direction === 'input' ? 0 : 1;
  const isUsed = (bit: Bit): boolean => wiring.isRead(bit, ownReads);
  // A clock that no register in use needs is left to the other pad of the tile.
  const registersInput =
    isUsed(context.output(cell, 'D_IN_1')) || ((pinType & 1) === 0 && isUsed(context.output(cell, 'D_IN_0')));
  const registersOutput = pinType >> 4 === 3 || (pinType >> 4 !== 0 && (pinType & 0b1100) !== 0b1000);
  const inputClock = registersInput ? wiring.input(cell, 'INPUT_CLK') : LOW;
  const outputClock = registersOutput ? wiring.input(cell, 'OUTPUT_CLK') : LOW;
  const enable = wiring.input(cell, 'CLOCK_ENABLE', 0, HIGH);
  const { endpoints, points } = padTimingOf(context, port, cell, {
    pinType,
    falling,
    inputClock,
    outputClock,
  });
  context.timingPoints.push(...points);

  const inputs: CellInput[] = [];
  const connect = (bit: Bit, idle: Bit, pin: string, role: Role): void => {
    if (bit !== idle)
      inputs.push({
        bit,
        pins: context.pin(SITE.pad, pin),
        role,
        capture: endpoints[pin],
        isControl: role !== 'padData',
      });
  };
  // What an unconnected pad input reads is not documented, so whatever the pin type uses is driven.
  const drives = pinType >> 4 !== 0;
  const isDouble = drives && (pinType & 0b1100) === 0;
  connect(wiring.input(cell, 'D_OUT_0'), drives ? NONE : LOW, 'D_OUT_0', 'padData');
  connect(wiring.input(cell, 'D_OUT_1'), isDouble ? NONE : LOW, 'D_OUT_1', 'padData');
  if (pinType & 0b100000) connect(wiring.input(cell, 'OUTPUT_ENABLE'), NONE, 'OUT_ENB', 'padData');
  if (pinType & 0b10) connect(wiring.input(cell, 'LATCH_INPUT_VALUE'), LOW, 'latch', 'padData');
  const isClocked = inputClock !== LOW || outputClock !== LOW;
  connect(inputClock, LOW, 'inclk', 'clock');
  connect(outputClock, LOW, 'outclk', 'clock');
  if (isClocked) connect(enable, HIGH, 'cen', 'enable');
  // These are pins of a logic tile, which read 0 when they are unconnected.
  for (const pin of cell.type === 'SB_IO_I3C' ? PULL_UP_ENABLES : []) {
    const bit = wiring.input(cell, pin);
    if (bit !== LOW) inputs.push({ bit, pins: context.pin(SITE.pad, pin) });
  }

  const outputs = ['D_IN_0', 'D_IN_1'].map((name) => ({
    bit: context.output(cell, name),
    port: portOf(SITE.pad, name),
    launch: endpoints[name],
  }));
  const settings: PadSettings = {
    kind: 'pad',
    port: port.name,
    pinType,
    falling: falling && isClocked,
    isIdle: port.block === 'led',
    isDifferential: isDifferential(cell),
    isRead: cell.type === 'SB_GB_IO' || port.block === 'pll' || outputs.some(({ bit }) => isUsed(bit)),
    ...pullUpOf(context, port, cell),
  };
  context.cells.add({
    name: `port ${port.name}`,
    isNamed: true,
    source: port.constraint?.source ?? cell.source,
    content: hashText(JSON.stringify(settings)),
    instance: cell.instance,
    type: SITE.pad,
    fixedSite: port.site,
    controlSet: isClocked ? `${inputClock} ${outputClock} ${enable} ${falling}` : undefined,
    inputs,
    outputs,
    settings,
    members: isOwn ? [cell] : [],
  });
}

export function packPads(context: PackContext, ports: PortBit[]): void {
  const own = userPads(context, ports);
  const claimed = new Set<Bit>();
  const outputsLast = (port: PortBit): number => Number(port.direction === 'output');
  for (const port of ports.toSorted((a, b) => outputsLast(a) - outputsLast(b))) {
    const cell = own.get(port.bit);
    const pad = cell ?? implicitPad(context, port, !claimed.has(port.bit));
    applyRequested(context, port, pad);
    if (pad.attributes[OPEN_DRAIN]) assignOpenDrainPin(context, port, ports);
    if (cell?.type === 'SB_IO_I3C') assignI3cPin(context, port, ports, cell);
    if (cell?.type === 'SB_GB_IO') assignGlobalPin(context, port, ports);
    if (cell && isDifferential(cell)) assignDifferentialPair(context, port, ports);
    packPad(context, port, pad, cell !== undefined);
    claimed.add(port.bit);
  }
  shareTileClocks(context);
  refuseConflictingLatches(context);
  const inner = context.netlist.cells.find((cell) => cell.type === '$_TBUF_' && !context.isPacked(cell));
  if (!inner) return;
  const name = context.nameOf(portBit(inner, 'Y')) ?? 'A net';
  fail('unsupported', `${name} can float, which an iCE40 allows only on a port.`, inner.source);
}
