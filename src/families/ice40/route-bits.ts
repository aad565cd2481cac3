// The configuration bits of a layout's switches. Looking a switch up is slow and an edit changes few, so the last
// layout's bits are kept and patched. The checker reads the result back whole, as it does any other.
import { getOrMake } from '../../base/maps.js';
import type { Routes } from '../../design/design.js';
import { positionX, positionY } from '../../fabric/fabric.js';
import type { Ice40Chip } from './chip.js';
import type { Configuration } from './configuration.js';
import type { TileShape } from './database.js';
import { PATTERN_STRIDE } from './fabric.js';

/** Each multiplexer's bits, by the address of the first. */
function multiplexerBits({ multiplexers }: TileShape): number[][] {
  const byFirst: number[][] = [];
  for (const { bits } of multiplexers) byFirst[bits[0]] = bits;
  return byFirst;
}

export class RouteBits {
  private readonly bitsByShape = new Map<TileShape, number[][]>();
  /** One bit for each switch that is on. */
  private isOn: Int32Array;
  private last?: Int32Array;

  /** `configuration` has no switch on. */
  constructor(
    private readonly chip: Ice40Chip,
    private readonly configuration: Configuration,
  ) {
    this.isOn = new Int32Array((chip.fabric.switches.count >> 5) + 1);
  }

  /** A copy of the configuration, with the switches of `routes` on. */
  of({ paths: { items } }: Routes): Configuration {
    if (items === this.last) return this.configuration.copy();
    this.last = items;
    const wasOn = this.isOn;
    const isOn = (this.isOn = new Int32Array(wasOn.length));
    for (let index = 0; index < items.length; index++) isOn[items[index] >> 5] |= 1 << items[index];
    this.writeAll(wasOn, isOn, 0);
    this.writeAll(isOn, wasOn, PATTERN_STRIDE - 1);
    return this.configuration.copy();
  }

  /** Writes the pattern, under `mask`, of each switch that is in `set` and not in `but`. */
  private writeAll(set: Int32Array, but: Int32Array, mask: number): void {
    const { die, fabric } = this.chip;
    const { info, pattern } = fabric.switches;
    for (let word = 0; word < set.length; word++) {
      for (let rest = set[word] & ~but[word]; rest !== 0; rest &= rest - 1) {
        const id = word * 32 + 31 - Math.clz32(rest & -rest);
        const tile = die.tile(positionX(info[id]), positionY(info[id]));
        const bits = getOrMake(this.bitsByShape, tile.shape, () => multiplexerBits(tile.shape));
        this.configuration.write(tile, bits[Math.floor(pattern[id] / PATTERN_STRIDE)], pattern[id] & mask);
      }
    }
  }
}
