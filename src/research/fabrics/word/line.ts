// Movable objects on sites along one line, and the moves that swap them. Some objects are planned registers, not cells.
import { largest } from '../../../base/arrays.js';
import { groupBy, type Groups, members } from '../../../base/columns.js';
import { emptyIds, NONE } from '../../../base/ids.js';
import type { Random } from '../../../base/random.js';
import type { Fabric } from '../../../fabric/fabric.js';
import { gridMetric } from '../../../fabric/grid-metric.js';
import { anneal, type AnnealerContext, type MoveSet, type TotalledCost } from '../../../place/anneal.js';
import type { Move } from '../../../place/placement.js';
import { coolAdaptively } from '../../../place/schedules.js';
import type { Problem } from '../../../timing/problem.js';
import { MOVES_FACTOR } from '../../place/vplace.js';
import { placeAt } from './architecture.js';

/** Sites of one type come in the order of their places. */
export interface LineSites {
  readonly type: readonly number[];
  readonly place: readonly number[];
}

export const lineSitesOf = ({ sites }: Fabric): LineSites => ({
  type: [...sites.type],
  place: Array.from(sites.x, (x, site) => placeAt(x, sites.y[site])),
});

export class Line {
  readonly siteOf: Int32Array;
  readonly objectAt: Int32Array;
  readonly sitesOfType: Groups;
  /** Where each site is among those of its type. */
  readonly rank: Int32Array;

  constructor(
    readonly sites: LineSites,
    readonly typeOf: readonly number[],
  ) {
    this.siteOf = emptyIds(typeOf.length);
    this.objectAt = emptyIds(sites.type.length);
    this.sitesOfType = groupBy(sites.type, 1 + largest([...sites.type, ...typeOf]));
    this.rank = new Int32Array(sites.type.length);
    this.sitesOfType.items.forEach((site, at) => (this.rank[site] = at));
  }

  put(object: number, site: number): void {
    this.siteOf[object] = site;
    this.objectAt[site] = object;
  }

  /** Puts each object that has no site on a free one, of which there must be enough. */
  scatter({ random }: Pick<AnnealerContext, 'random'>): void {
    this.typeOf.forEach((type, object) => {
      if (this.siteOf[object] !== NONE) return;
      const free = members(this.sitesOfType, type).filter((site) => this.objectAt[site] === NONE);
      this.put(object, free[random.below(free.length)]);
    });
  }

  tryMove({ cell, from, to, count }: Move): boolean {
    for (let index = 0; index < count; index++) this.objectAt[from[index]] = NONE;
    for (let index = 0; index < count; index++) this.put(cell[index], to[index]);
    return true;
  }

  /**
   * Proposes to swap an object with the contents of a site that is at most the fraction `share` of its type's sites
   * away.
   */
  proposeSwap(move: Move, object: number, share: number, random: Random): boolean {
    const { first, items } = this.sitesOfType;
    const from = this.siteOf[object];
    const type = this.typeOf[object];
    const reach = Math.ceil(share * (first[type + 1] - first[type]));
    const low = Math.max(first[type], this.rank[from] - reach);
    const to = items[low + random.below(Math.min(first[type + 1] - 1, this.rank[from] + reach) - low + 1)];
    return this.swap(move, object, to);
  }

  swap(move: Move, object: number, to: number): boolean {
    const from = this.siteOf[object];
    if (to === from) return false;
    move.add(object, from, to);
    if (this.objectAt[to] !== NONE) move.add(this.objectAt[to], to, from);
    return true;
  }
}

export interface LineAnnealing {
  readonly nets: number;
  readonly deviations?: number;
  readonly movesFactor?: number;
  /** A move generator to replace the usual swap within the range. The range is in places. */
  propose?(move: Move, object: number, range: number): boolean;
}

/** Anneals a line on VPR's schedule. */
export function annealLine(
  { random, monitor, effort }: Pick<Problem, 'random' | 'monitor' | 'effort'>,
  line: Line,
  cost: TotalledCost,
  { nets, deviations, movesFactor = MOVES_FACTOR, propose }: LineAnnealing,
): void {
  const { length: count } = line.typeOf;
  const places = 1 + largest(line.sites.place);
  const context = {
    random,
    monitor,
    effort,
    fabric: { metric: gridMetric({ width: places, height: 1 }) },
    design: { cells: { count }, nets: { count: nets } },
  };
  const moves: MoveSet = {
    propose: (move, range) =>
      propose
        ? propose(move, random.below(count), range)
        : line.proposeSwap(move, random.below(count), range / places, random),
  };
  anneal(context, line, {
    cost,
    moves,
    schedule: coolAdaptively(context, { cost, moves, movesFactor, deviations }),
  });
}
