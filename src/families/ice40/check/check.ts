// Checks that configuration bits implement a mapped netlist. It is told only where each cell claims to be,
// and trusts nothing of the packer, placer, router or writer: if every cell is right given its inputs, and
// every input traces back to the right cell, the whole is right.
import { emptyIds } from '../../../base/ids.js';
import { reject } from '../../../check/reject.js';
import { type Cell, HIGH, LOW, type Netlist, numberOf, portBit } from '../../../netlist/netlist.js';
import { BLOCK_CELLS } from '../blocks/library.js';
import type { Configuration } from '../configuration.js';
import type { HardBlock, PadPosition } from '../database.js';
import type { Tile } from '../die.js';
import { FLIP_FLOPS, LIBRARY, RAM_INIT_NAMES, RAM_INPUTS, ramPort, RAMS } from '../primitives.js';
import { checkBlocks, claimBlock } from './blocks.js';
import { HAS_FLIP_FLOP, IS_ASYNC, SETS_HIGH } from './decode.js';
import { Expected, insist } from '../../../check/expected.js';
import { areEquivalent, type Gate, identity, MAJORITY } from './gates.js';
import { claimPads } from './pads.js';
import { Signals } from './signals.js';

export interface ClaimedPositions {
  cells: Pick<Map<Cell, PadPosition>, 'get'>;
  ports: Map<string, PadPosition>;
  blocks: Map<Cell, HardBlock>;
}

interface Subject {
  signals: Signals;
  expected: Expected;
  /** The site that each LUT claims, indexed by its output net. */
  lutSites: Int32Array;
  cell: Cell;
  tile: Tile;
  slot: number;
}

const siteOf = (tile: Tile, slot: number): number => tile.id * 8 + slot;

function lutGate(expected: Expected, cell: Cell): Gate {
  const { I0, I1, I2, I3 } = cell.ports;
  const inputs = [expected.first(I0), expected.first(I1), expected.first(I2), expected.first(I3)];
  return { inputs, table: numberOf(cell.parameters, 'LUT_INIT') };
}

const globalAt = ({ signals: { die }, tile }: Subject): number =>
  die.database.globalInputs.find(([x, y]) => die.tile(x, y) === tile)![2];

function claimOutputs(subject: Subject): void {
  const { signals, cell, tile, slot } = subject;
  if (cell.type === 'SB_LUT4') {
    subject.lutSites[portBit(cell, 'O')] = siteOf(tile, slot);
    // Behind a flip-flop, a LUT's own output is on no wire.
    if (!(signals.logicCell(tile, slot) & HAS_FLIP_FLOP))
      signals.claim(signals.wiresOf(tile).output[slot], portBit(cell, 'O'));
  } else if (cell.type === 'SB_CARRY') {
    signals.claim(signals.wiresOf(tile).carryOut[slot], portBit(cell, 'CO'));
  } else if (cell.type === 'SB_GB') {
    const wire = signals.die.wire(tile, `glb_netwk_${globalAt(subject)}`);
    signals.claim(wire, portBit(cell, 'GLOBAL_BUFFER_OUTPUT'));
  } else if (FLIP_FLOPS.has(cell.type)) {
    signals.claim(signals.wiresOf(tile).output[slot], portBit(cell, 'Q'));
  } else {
    cell.ports.RDATA?.slice(0, 16).forEach((bit, index) =>
      signals.claim(signals.die.ramWire(tile, `RDATA_${index}`), bit),
    );
  }
}

function checkFlipFlop({ signals, expected, lutSites, cell, tile, slot }: Subject): void {
  const { falling, resetPort, isAsync } = FLIP_FLOPS.get(cell.type)!;
  const built = signals.logicCell(tile, slot);
  const kind = (resetPort === 'S' ? SETS_HIGH : 0) | (isAsync ? IS_ASYNC : 0);
  const isRightKind = !resetPort || (built & (SETS_HIGH | IS_ASYNC)) === kind;
  insist((built & HAS_FLIP_FLOP) !== 0 && isRightKind, cell.name, 'kind of flip-flop');
  insist(signals.configuration.isSet(tile, 'NegClk') === falling, cell.name, 'clock edge');
  const { clock, enable, reset } = signals.wiresOf(tile);
  insist(signals.onPin(clock) === expected.input(cell, 'C'), cell.name, 'clock');
  insist(signals.onPin(enable, HIGH) === expected.input(cell, 'E', 0, HIGH), cell.name, 'enable');
  insist(signals.onPin(reset) === expected.input(cell, resetPort ?? 'R'), cell.name, 'reset');
  const data = expected.input(cell, 'D');
  const before = expected.driver[data];
  // A LUT that claims this site is checked against it in its own turn.
  const holdsItsLut = before?.type === 'SB_LUT4' && lutSites[data] === siteOf(tile, slot);
  insist(holdsItsLut || areEquivalent(signals.lutAt(tile, slot), identity(data)), cell.name, 'data');
}

function checkRam({ signals, expected, cell, tile }: Subject): void {
  const { die, configuration } = signals;
  const form = RAMS.get(cell.type)!;
  const top = die.tile(tile.x, tile.y + 1);
  insist(configuration.isSet(tile, 'RamConfig.PowerUp') === (die.name !== '1k'), cell.name, 'power');
  const [reading, writing] = die.name === '1k' ? [top, tile] : [tile, top];
  insist(configuration.isSet(reading, 'NegClk') === form.readFalling, cell.name, 'read clock edge');
  insist(configuration.isSet(writing, 'NegClk') === form.writeFalling, cell.name, 'write clock edge');
  ['WRITE_MODE', 'READ_MODE'].forEach((mode, index) => {
    const bits = [0, 1].flatMap((bit) => die.setting(top, `RamConfig.CBIT_${index * 2 + bit}`));
    insist(configuration.read(top, bits) === (numberOf(cell.parameters, mode) & 3), cell.name, mode);
  });
  for (const [port, width] of Object.entries(RAM_INPUTS)) {
    const unconnected = port.endsWith('CLKE') ? HIGH : LOW;
    for (let index = 0; index < width; index++) {
      const built = signals.onPin(die.ramWire(tile, width > 1 ? `${port}_${index}` : port), unconnected);
      insist(built === expected.input(cell, ramPort(form, port), index, unconnected), cell.name, port);
    }
  }
  const valueOf = (bits = ''): bigint => BigInt.asUintN(256, BigInt(`0b0${bits.replace(/[^01]/g, '0')}`));
  RAM_INIT_NAMES.forEach((name, row) => {
    const [built, wanted] = [configuration.ramContents.get(tile.id)?.[row], cell.parameters[name]];
    insist(built === wanted || valueOf(built) === valueOf(wanted), cell.name, name);
  });
}

function checkCell(subject: Subject): void {
  const { signals, expected, cell, tile, slot } = subject;
  if (cell.type === 'SB_LUT4') {
    insist(
      areEquivalent(signals.lutAt(tile, slot), lutGate(expected, cell)),
      cell.name,
      'function or inputs',
    );
  } else if (cell.type === 'SB_CARRY') {
    const { I0, I1, CI } = cell.ports;
    const inputs = [expected.first(I0), expected.first(I1), expected.first(CI)];
    insist(areEquivalent(signals.carryAt(tile, slot), { inputs, table: MAJORITY }), cell.name, 'inputs');
  } else if (cell.type === 'SB_GB') {
    insist(
      signals.intoGlobal(globalAt(subject)) === expected.input(cell, 'USER_SIGNAL_TO_GLOBAL_BUFFER'),
      cell.name,
      'input',
    );
  } else if (FLIP_FLOPS.has(cell.type)) {
    checkFlipFlop(subject);
  } else {
    checkRam(subject);
  }
}

/** Throws at the first difference. */
export function checkConfiguration(
  configuration: Configuration,
  netlist: Netlist,
  claims: ClaimedPositions,
): void {
  const signals = new Signals(configuration);
  const expected = new Expected(netlist, LIBRARY);
  const inner = netlist.cells.filter(
    (cell) => cell.type !== '$_TBUF_' && !cell.ports.PACKAGE_PIN && !BLOCK_CELLS.has(cell.type),
  );
  const lutSites = emptyIds(netlist.bitCount);
  const subjects = inner.map((cell): Subject => {
    const position = claims.cells.get(cell) ?? reject(`${cell.name} was left out`);
    return {
      signals,
      expected,
      lutSites,
      cell,
      tile: configuration.die.tile(position[0], position[1]),
      slot: position[2],
    };
  });
  for (const cell of netlist.cells.filter(({ type }) => BLOCK_CELLS.has(type)))
    claimBlock(signals, cell, claims.blocks.get(cell) ?? reject(`${cell.name} was left out`));
  const checkPads = claimPads(signals, expected, claims.ports, claims.blocks);
  subjects.forEach(claimOutputs);
  subjects.forEach(checkCell);
  checkBlocks(signals, expected, claims.blocks);
  checkPads();
}
