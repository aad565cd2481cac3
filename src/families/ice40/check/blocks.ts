// Checks that each hard block has its settings, that its pins carry the right signals, and that no other is on.
import { NONE } from '../../../base/ids.js';
import { reject } from '../../../check/reject.js';
import { type Cell, HIGH, LOW, numberOf, portBit } from '../../../netlist/netlist.js';
import { BLOCK_CELLS, pinsOf } from '../blocks/library.js';
import { bitsOf, globalOf, padOf, wireOf } from '../blocks/locate.js';
import { settingsOf } from '../blocks/parameters.js';
import type { HardBlock } from '../database.js';
import { type Expected, insist } from '../../../check/expected.js';
import type { Signals } from './signals.js';

/** Claims a hard block's output wires. To be called before the pads claim theirs, some of which a PLL takes over. */
export function claimBlock(signals: Signals, cell: Cell, block: HardBlock): void {
  const { die, configuration } = signals;
  const { kind, block: type, renamed = {}, globals = {} } = BLOCK_CELLS.get(cell.type)!;
  insist(block.type === type, cell.name, 'kind of site');
  for (const { port, index, entry } of pinsOf(kind.outputs))
    signals.claim(wireOf(die, block, entry), portBit(cell, renamed[port] ?? port, index));
  for (const entry of Object.keys(renamed)) signals.takeOver(padOf(block, entry)!);
  for (const [port, entry] of Object.entries(globals)) {
    const global = globalOf(die, block, entry);
    const [x, y] = die.database.globalInputs[0];
    if (configuration.extraBits.has(`padin_glb_netwk.${global}`))
      signals.claim(die.wire(die.tile(x, y), `glb_netwk_${global}`), portBit(cell, port));
  }
}

function readSetting({ die, configuration }: Signals, block: HardBlock, name: string): number {
  return bitsOf(die, block, name).reduce(
    (sum, bit, index) => sum | (Number(configuration.isSet(...bit)) << index),
    0,
  );
}

/** A logic cell's bits when its LUT passes input 2 on, as IceStorm documents them. */
const PASS_THROUGH = 0x30cc3;

/** Whether an output's pass-through bits are set. In a hard block's tile it leaves through a vestigial logic cell. */
function passesThrough({ die, configuration }: Signals, block: HardBlock, entry: string): boolean {
  const [x, y, wire = ''] = block.entries[entry] ?? [];
  const slot = /^(?:slf_op_|mult\/O_)(\d+)$/.exec(wire)?.[1];
  if (slot === undefined) return true;
  const tile = die.tile(x, y);
  const cascade = Object.keys(die.database.tileTypes[tile.type].settings).find((name) =>
    name.includes(`_LC0${Number(slot) % 8}_`),
  );
  return (
    cascade === undefined ||
    (configuration.isSet(tile, cascade) &&
      configuration.read(tile, die.setting(tile, `LC_${Number(slot) % 8}`)) === PASS_THROUGH)
  );
}

export function checkBlocks(signals: Signals, expected: Expected, blocks: Map<Cell, HardBlock>): void {
  const used = new Set(blocks.values());
  if (used.size < blocks.size) reject('two cells share a hard block');
  for (const [cell, block] of blocks) {
    for (const [name, value] of Object.entries(settingsOf(cell)))
      insist(readSetting(signals, block, name) === value, cell.name, name);
    if (cell.type === 'SB_MAC16')
      insist(
        readSetting(signals, block, 'NEG_TRIGGER') === numberOf(cell.parameters, 'NEG_TRIGGER'),
        cell.name,
        'clock edge',
      );
    for (const { port, entry } of pinsOf(BLOCK_CELLS.get(cell.type)!.kind.outputs))
      insist(passesThrough(signals, block, entry), cell.name, `pass-through bits for ${port}`);
    for (const { port, index, entry } of pinsOf(BLOCK_CELLS.get(cell.type)!.kind.inputs)) {
      const wire = wireOf(signals.die, block, entry);
      const unconnected = port === 'CE' ? HIGH : LOW;
      const built = wire === NONE ? unconnected : signals.onPin(wire, unconnected);
      insist(built === expected.input(cell, port, index, unconnected), cell.name, port);
    }
  }
  for (const block of signals.die.database.hardBlocks) {
    if (!used.has(block) && readSetting(signals, block, 'PLLTYPE') !== 0)
      reject('a PLL is on without a cell');
  }
}
