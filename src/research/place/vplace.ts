// VPlace and T-VPlace (Betz, Marquardt and Rose), and Eguro's uniform depopulation on top of them.
import { LOGIC } from '../../fabric/fabric.js';
import { anneal, type TotalledCost } from '../../place/anneal.js';
import { type FlatPlacer, placeFlat } from '../../place/flat.js';
import { scatter } from '../../place/global.js';
import { DistanceLimiter } from '../../place/limiter.js';
import type { Placement } from '../../place/placement.js';
import { coolAdaptively, spanOf } from '../../place/schedules.js';
import { SwapMoves } from '../../place/swap-moves.js';
import { TimingWeights } from '../../place/weights.js';
import { WireTimingCost } from '../../place/wire-timing-cost.js';
import type { Problem } from '../../timing/problem.js';
import { knobsIn } from '../settings.js';

/** VPR's defaults. */
export const MOVES_FACTOR = 10;
export const TRADEOFF = 0.5;
/** The power of criticality rises to this as the range shrinks. */
export const LAST_EXPONENT = 8;

export function exponentAt(problem: Problem, range: number, last: number): number {
  const shrunk = 1 - (range - 1) / Math.max(1, spanOf(problem) - 1);
  return Math.round(1 + (last - 1) * shrunk);
}

/** Random swaps, within a window or by distance as `limiter` says. */
export function plainSwaps(problem: Problem, placement: Placement, usualLimiter = 'window'): SwapMoves {
  const { fabric, random } = problem;
  const knobs = knobsIn(problem);
  const isWindow = (knobs.limiter ?? usualLimiter) === 'window';
  const limiter =
    isWindow && fabric.metric.isGrid ? undefined : new DistanceLimiter(random, fabric.metric, isWindow);
  return new SwapMoves(problem, placement, { limiter });
}

/** VPlace's annealer, for any cost. */
export function annealAsVplace(
  problem: Problem,
  placement: Placement,
  cost: TotalledCost,
  options: {
    movesFactor?: number;
    deviations?: number;
    limiter?: string;
    onRange?: (range: number) => void;
  } = {},
): void {
  const moves = plainSwaps(problem, placement, options.limiter);
  const { movesFactor = MOVES_FACTOR, deviations } = options;
  anneal(problem, placement, {
    cost,
    moves,
    schedule: coolAdaptively(problem, { cost, moves, movesFactor, deviations }, options.onRange),
  });
}

function vplaceWith(usualTradeoff: number, limiter?: string): FlatPlacer {
  return {
    start: scatter,
    finish(problem, placement) {
      const weights = new TimingWeights(problem, 0);
      const { tradeoff = usualTradeoff, exponent = LAST_EXPONENT } = knobsIn(problem);
      const onRange = (range: number): number => (weights.exponent = exponentAt(problem, range, exponent));
      onRange(spanOf(problem));
      const cost = new WireTimingCost(problem, placement, weights, { tradeoff, isExact: true });
      annealAsVplace(problem, placement, cost, { limiter, onRange });
    },
  };
}

export const VPLACE = vplaceWith(0);
export const T_VPLACE = vplaceWith(TRADEOFF);

/** Bits of `x` and `y` in turn, the lowest first. Taking tiles in this order spreads them evenly (Bayer's dither). */
function ditherRank(x: number, y: number): number {
  let rank = 0;
  for (let bit = 0; bit < 7; bit++) rank = rank * 4 + 2 * (((x ^ y) >> bit) & 1) + ((y >> bit) & 1);
  return rank;
}

/**
 * Locks the logic that the design does not need, evenly, and anneals on the rest. A window might find no site there.
 */
export function depopulate(problem: Problem): Int32Array {
  const { fabric, design } = problem;
  const { type, x, y } = fabric.sites;
  const logic = [...type.keys()].filter((site) => type[site] === LOGIC && !design.reservedSites[site]);
  const needed = design.cells.type.filter((each) => each === 0).length;
  const reservedSites = design.reservedSites.slice();
  logic.sort((a, b) => ditherRank(x[a], y[a]) - ditherRank(x[b], y[b]) || a - b);
  for (const site of logic.slice(needed)) reservedSites[site] = 1;
  return placeFlat({ ...problem, design: { ...design, reservedSites } }, vplaceWith(0, 'weighted'));
}
