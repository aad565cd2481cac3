// Finds the wires, pads and bits behind a hard block's entries in the die's database.
import { NONE, type WireId } from '../../../base/ids.js';
import type { HardBlock, PadPosition } from '../database.js';
import type { Die, Tile } from '../die.js';
import { type BlockKind, pinsOf } from './library.js';

/** The pad that an entry names, if it names one. */
export function padOf({ entries }: HardBlock, entry: string): PadPosition | undefined {
  const [x, y, name] = entries[entry] ?? [];
  return /^[01]$/.test(name) ? [x, y, Number(name)] : undefined;
}

/** The wire of an entry, or NONE where this die lacks the port. A PLL's output takes over a pad's input wire. */
export function wireOf(die: Die, block: HardBlock, entry: string): WireId {
  if (!block.entries[entry]) return NONE;
  const [x, y, name] = block.entries[entry];
  return die.wire(die.tile(x, y), padOf(block, entry) ? `io_${name}/D_IN_0` : name);
}

/** The number of the global net that an entry drives. */
export function globalOf({ database }: Die, block: HardBlock, entry: string): number {
  const pad = padOf(block, entry);
  if (!pad) return Number(block.entries[entry][2].at(-1));
  return database.globalPads.find((row) => pad.every((value, index) => row[index] === value))![3];
}

/** A setting's bits, the lowest first; none if this die lacks it. */
export function bitsOf(die: Die, { entries }: HardBlock, setting: string): [tile: Tile, name: string][] {
  // A clock is inverted in the tile that holds its pin.
  if (setting === 'NEG_TRIGGER') return [[die.tile(entries.CLK[0], entries.CLK[1]), 'NegClk']];
  const keys = setting in entries ? [setting] : [];
  if (keys.length === 0)
    while (`${setting}_${keys.length}` in entries) keys.push(`${setting}_${keys.length}`);
  return keys.map((key) => {
    const [x, y, name] = entries[key];
    return [die.tile(x, y), `${name.startsWith('PLL') ? 'PLL' : 'IpConfig'}.${name}`];
  });
}

/** A kind's blocks in the order of their sites. Each counts as being where its first pin is. */
export function blocksOf(die: Die, kind: BlockKind): { block: HardBlock; x: number; y: number }[] {
  return die.database.hardBlocks
    .filter(({ type }) => kind.types.includes(type))
    .map((block) => {
      const [x, y] = block.entries[pinsOf(kind.inputs).find(({ entry }) => entry in block.entries)!.entry];
      return { block, x, y };
    })
    .sort((a, b) => a.x - b.x || a.y - b.y);
}

/** The block that switches a pad's pull-ups. Only an I3C pad has one. */
export function i3cBlockOf({ database }: Die, pad: PadPosition): HardBlock | undefined {
  return database.hardBlocks.find(
    (block) => block.type === 'IO_I3C' && padOf(block, 'PACKAGE_PIN')!.join() === pad.join(),
  );
}
