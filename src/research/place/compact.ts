// The placers for fabrics whose wires are scarce: an anneal on a close estimate of routed wire, which a congestion map
// makes dearer where it is crowded. `compact` is for the narrowest channels, and `balanced` is quicker and minds timing
// more.
import { LOGIC } from '../../fabric/fabric.js';
import { heap } from '../../place/analytic.js';
import { anneal, sumOf } from '../../place/anneal.js';
import type { FlatPlacer } from '../../place/flat.js';
import type { Placement } from '../../place/placement.js';
import { coolGeometrically } from '../../place/schedules.js';
import { SwapMoves } from '../../place/swap-moves.js';
import { TimingWeights } from '../../place/weights.js';
import { WireTimingCost } from '../../place/wire-timing-cost.js';
import { treeFactor } from '../../timing/estimates.js';
import type { Problem } from '../../timing/problem.js';
import { CongestionMap } from './congestion-map.js';
import { CoverageCost, MOST_SCANNED_PINS } from './coverage-cost.js';

/** Temperatures are in tiles of wire. */
const COOLING = { from: 6, to: 0.15, steps: 100, range: 2 };
/**
 * Prices in tiles of wire: for each cluster that a net enters, and for each square that a large net enters, per tile of
 * the square's side.
 */
const PIN_PRICE = 2;
const SQUARE_PRICE = 0.25;
const SCALES = 4;
/** The share of a large net's excess over its half perimeter that is still put down to its box. */
const BOX_SHARE = 0.3;

function netWeight(pins: number): number {
  const scanned = treeFactor(Math.min(pins, MOST_SCANNED_PINS));
  return scanned + BOX_SHARE * (treeFactor(pins) - scanned);
}

/** `timingWeight` is a factor on timing's usual worth. */
function finish(
  problem: Problem,
  placement: Placement,
  movesForEachCell: number,
  timingWeight: number,
): void {
  const { fabric, effort, monitor } = problem;
  const boxes = new WireTimingCost(problem, placement, new TimingWeights(problem), {
    timingWeight,
    isExact: true,
    netWeight,
    congestion: new CongestionMap(fabric),
  });
  const pinPrice = fabric.sites.types[LOGIC].hasCrossbar ? PIN_PRICE : 0;
  const prices = Array.from({ length: SCALES }, (_, scale) =>
    scale === 0 ? pinPrice : SQUARE_PRICE * 2 ** scale,
  );
  const moves = new SwapMoves(problem, placement, { guide: boxes });
  const schedule = coolGeometrically({
    ...COOLING,
    movesInStep: (effort * movesForEachCell * moves.movers.length) / COOLING.steps,
    onStep: (fraction) => monitor.progress('place', fraction),
  });
  anneal(problem, placement, { cost: sumOf(boxes, new CoverageCost(placement, prices)), moves, schedule });
}

export const COMPACT: FlatPlacer = {
  start: heap,
  finish: (problem, placement) => finish(problem, placement, 1000, 0.4),
};
export const BALANCED: FlatPlacer = {
  start: heap,
  finish: (problem, placement) => finish(problem, placement, 400, 0.8),
};
