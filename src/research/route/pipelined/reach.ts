// The least cost, registers and delay from each of a chip's wires to a pin in one tile. Each table is made when first
// needed.
import { groupBy } from '../../../base/columns.js';
import { getOrMake, memoized } from '../../../base/maps.js';
import type { Fabric } from '../../../fabric/fabric.js';
import { searchBack } from '../../../fabric/lookahead.js';
import { type WordChip, unrollingOf } from '../../fabrics/word/unroll.js';

export interface Reach {
  readonly cost: Float32Array;
  readonly registers: Float32Array;
  /** All 0 on a chip with a schedule, whose clock is fixed. */
  readonly delay: Float32Array;
}

const tablesOf = memoized(({ fabric }: WordChip) => ({
  incoming: groupBy(fabric.switches.target, fabric.wires.count),
  tiles: new Map<number, Reach>(),
}));

export function reachOf(unrolled: Fabric, site: number): Reach {
  const { sites, width } = unrolled;
  const { chip, isRegister } = unrollingOf(unrolled);
  const { fabric } = chip;
  const { incoming, tiles } = tablesOf(chip);
  const [x, y] = [sites.x[site], sites.y[site]];
  return getOrMake(tiles, y * width + x, () => {
    const units = [...fabric.sites.x.keys()].filter(
      (unit) => fabric.sites.x[unit] === x && fabric.sites.y[unit] === y,
    );
    return {
      cost: searchBack(fabric, incoming, units, false),
      registers: searchBack(fabric, incoming, units, false, isRegister),
      delay: chip.isScheduled
        ? new Float32Array(fabric.wires.count)
        : searchBack(fabric, incoming, units, true),
    };
  });
}
