// Checks that each port's pad does what the netlist says, on the pin that it should, and that no other pad drives.
import { reject } from '../../../check/reject.js';
import {
  type Bit,
  bitName,
  type Cell,
  HIGH,
  isNet,
  LOW,
  numberOf,
  portBit,
} from '../../../netlist/netlist.js';
import { BLOCK_CELLS } from '../blocks/library.js';
import { i3cBlockOf, padOf, wireOf } from '../blocks/locate.js';
import { textOf } from '../../parameters.js';
import type { HardBlock, PadPosition } from '../database.js';
import type { Tile } from '../die.js';
import { PULL_UP_ENABLES } from '../primitives.js';
import { type Expected, insist } from '../../../check/expected.js';
import type { Signals } from './signals.js';

interface Pad {
  name: string;
  tile: Tile;
  slot: number;
  pinType: number;
  /** The signals wanted on the pad's inputs, by the library's port names. */
  inputs: Record<string, Bit>;
  cell?: Cell;
  feedsPll?: boolean;
}

/** The bits of a pin type that configure the output path. */
const OUTPUT_BITS = 0b111100;
const OWN_PINS = { D_OUT_0: 'D_OUT_0', D_OUT_1: 'D_OUT_1', OUTPUT_ENABLE: 'OUT_ENB' };
const SHARED_PINS = {
  INPUT_CLK: 'inclk',
  OUTPUT_CLK: 'outclk',
  CLOCK_ENABLE: 'cen',
  LATCH_INPUT_VALUE: 'latch',
};

function pinTypeAt({ configuration }: Signals, tile: Tile, slot: number): number {
  const isSet = (bit: number): number => Number(configuration.isSet(tile, `IOB_${slot}.PINTYPE_${bit}`));
  return [0, 1, 2, 3, 4, 5].reduce((sum, bit) => sum | (isSet(bit) << bit), 0);
}

function ownPad(signals: Signals, expected: Expected, pad: Pad, cell: Cell): void {
  const { die } = signals;
  pad.cell = cell;
  pad.pinType = numberOf(cell.parameters, 'PIN_TYPE');
  for (const port of ['D_OUT_0', 'D_OUT_1']) pad.inputs[port] = expected.input(cell, port);
  if (pad.pinType & 0b100000) pad.inputs.OUTPUT_ENABLE = expected.input(cell, 'OUTPUT_ENABLE');
  if (pad.pinType & 0b10) pad.inputs.LATCH_INPUT_VALUE = expected.input(cell, 'LATCH_INPUT_VALUE');
  const isTaken = (port: string): boolean => signals.isRead(die.wire(pad.tile, `io_${pad.slot}/${port}`));
  const [enableMode, dataMode] = [(pad.pinType >> 4) & 3, (pad.pinType >> 2) & 3];
  const matters = {
    INPUT_CLK: isTaken('D_IN_1') || (pad.pinType % 2 === 0 && isTaken('D_IN_0')),
    OUTPUT_CLK: enableMode === 3 || (enableMode > 0 && dataMode !== 2),
  };
  if (signals.isTakenOver(pad.tile, pad.slot)) matters.INPUT_CLK = false;
  for (const port of ['INPUT_CLK', 'OUTPUT_CLK'] as const) {
    if (!matters[port] || expected.input(cell, port) === LOW) continue;
    pad.inputs[port] = expected.input(cell, port);
    pad.inputs.CLOCK_ENABLE = expected.input(cell, 'CLOCK_ENABLE', 0, HIGH);
  }
  for (const port of ['D_IN_0', 'D_IN_1'])
    signals.claim(die.wire(pad.tile, `io_${pad.slot}/${port}`), portBit(cell, port));
  if (cell.type === 'SB_IO_I3C')
    for (const port of PULL_UP_ENABLES) pad.inputs[port] = expected.input(cell, port);
  if (cell.type !== 'SB_GB_IO') return;
  const global = die.database.globalPads.find(
    ([x, y, slot]) => die.tile(x, y) === pad.tile && slot === pad.slot,
  )?.[3];
  insist(signals.configuration.extraBits.has(`padin_glb_netwk.${global}`), pad.name, 'global net');
  signals.claim(die.wire(pad.tile, `glb_netwk_${global}`), portBit(cell, 'GLOBAL_BUFFER_OUTPUT'));
}

/** Claims the pads' outputs, and returns the check to run once all claims are in. */
export function claimPads(
  signals: Signals,
  expected: Expected,
  positions: Map<string, PadPosition>,
  blocks: Map<Cell, HardBlock>,
): () => void {
  const { die } = signals;
  const dedicated = new Map(
    [...blocks].flatMap(([cell, block]) =>
      Object.entries(BLOCK_CELLS.get(cell.type)!.pins ?? {}).map(
        ([port, entry]) => [portBit(cell, port), padOf(block, entry)] as const,
      ),
    ),
  );
  const own = new Map(
    expected.netlist.cells
      .filter(({ ports }) => ports.PACKAGE_PIN)
      .map((cell) => [cell.ports.PACKAGE_PIN![0], cell]),
  );
  const seen = new Set<Bit>();
  const pads: Pad[] = [];
  for (const direction of ['input', 'inout', 'output']) {
    for (const port of expected.netlist.ports.filter((candidate) => candidate.direction === direction)) {
      port.bits.forEach((bit, index) => {
        const name = bitName(port, index);
        const [x, y, slot] = positions.get(name) ?? reject(`port ${name} has no pin`);
        const pad: Pad = { name: `port ${name}`, tile: die.tile(x, y), slot, pinType: 0b000001, inputs: {} };
        const driver = expected.driver[bit];
        const facesBoard = isNet(bit) && !seen.has(bit) && (!driver || driver.type === '$_TBUF_');
        if (isNet(bit) && dedicated.has(bit)) {
          insist(dedicated.get(bit)!.join() === [x, y, slot].join(), pad.name, 'pin');
          if (driver) pad.pinType = 0;
          else pad.feedsPll = true;
        } else if (own.has(bit)) {
          ownPad(signals, expected, pad, own.get(bit)!);
        } else if (facesBoard) {
          signals.claim(die.wire(pad.tile, `io_${slot}/D_IN_0`), bit);
          if (driver)
            pad.inputs = { D_OUT_0: expected.input(driver, 'A'), OUTPUT_ENABLE: expected.input(driver, 'E') };
          if (driver) pad.pinType = 0b101001;
        } else if (expected.value(bit) === bit) {
          [pad.pinType, pad.inputs] = [0b011001, { D_OUT_0: bit }];
        }
        seen.add(bit);
        pads.push(pad);
      });
    }
  }
  return () => checkPads(signals, pads);
}

function checkPad(signals: Signals, { name, tile, slot, pinType, inputs, cell, feedsPll }: Pad): void {
  const { configuration, die } = signals;
  const isTakenOver = signals.isTakenOver(tile, slot);
  insist(
    ((pinTypeAt(signals, tile, slot) ^ pinType) & (isTakenOver ? OUTPUT_BITS : 0b111111)) === 0,
    name,
    'pin type',
  );
  for (const [port, bit] of Object.entries(inputs)) {
    if (PULL_UP_ENABLES.includes(port)) {
      const block = i3cBlockOf(die, [tile.x, tile.y, slot]);
      insist(block !== undefined && signals.onPin(wireOf(die, block, port)) === bit, name, port);
      continue;
    }
    const own = OWN_PINS[port as keyof typeof OWN_PINS];
    const wire = own ? `io_${slot}/${own}` : `io_global/${SHARED_PINS[port as keyof typeof SHARED_PINS]}`;
    insist(signals.onNamedPin(tile, wire, port === 'CLOCK_ENABLE' ? HIGH : LOW) === bit, name, port);
  }
  if ('CLOCK_ENABLE' in inputs) {
    insist(
      configuration.isSet(tile, 'NegClk') === (numberOf(cell!.parameters, 'NEG_TRIGGER') !== 0),
      name,
      'clock edge',
    );
  }
  const isRead =
    feedsPll ||
    cell?.type === 'SB_GB_IO' ||
    (!isTakenOver && [0, 1].some((pin) => signals.isRead(die.wire(tile, `io_${slot}/D_IN_${pin}`))));
  const [x, y, controlSlot] = die.padControl(tile.x, tile.y, slot)!;
  const isEnabled = configuration.isSet(die.tile(x, y), `IoCtrl.IE_${controlSlot}`) !== (die.name === '1k');
  const isDifferential = configuration.isSet(die.tile(x, y), 'IoCtrl.LVDS');
  insist(
    isDifferential === (cell !== undefined && textOf(cell, 'IO_STANDARD') === 'SB_LVDS_INPUT'),
    name,
    'I/O standard',
  );
  insist(isEnabled || isDifferential || !isRead, name, 'input enable');
}

function checkPads(signals: Signals, pads: Pad[]): void {
  for (const pad of pads) checkPad(signals, pad);
  for (const tile of signals.die.tiles.filter(({ type }) => type === 'io')) {
    for (const slot of [0, 1]) {
      const users = pads.filter((pad) => pad.tile === tile && pad.slot === slot).length;
      const pinType = pinTypeAt(signals, tile, slot);
      const isTakenOver = signals.isTakenOver(tile, slot);
      if (isTakenOver && (pinType & 1) === 0)
        reject(`a PLL's output in tile (${tile.x}, ${tile.y}) is registered`);
      if (users > 1 || (users === 0 && (isTakenOver ? pinType & OUTPUT_BITS : pinType) !== 0)) {
        reject(`a pad in tile (${tile.x}, ${tile.y}) is ${users ? 'used twice' : 'on without a port'}`);
      }
    }
  }
}
