// Annealing at no temperature, in rounds, for as long as it pays: the last step of placers that avoid annealing.
import { anneal, type TemperatureStep } from '../../place/anneal.js';
import type { Placement } from '../../place/placement.js';
import { movesInStepOf, nextRange, spanOf } from '../../place/schedules.js';
import type { TimingWeights } from '../../place/weights.js';
import { WireTimingCost } from '../../place/wire-timing-cost.js';
import type { Problem } from '../../timing/problem.js';
import { plainSwaps } from './vplace.js';

const LEAST_GAIN = 0.01;
const MOST_ROUNDS = 100;

/** `tradeoff` is the share of timing in the cost, and `movesFactor` scales a round. */
export function quench(
  problem: Problem,
  placement: Placement,
  weights: TimingWeights,
  { tradeoff = 0, movesFactor = 1 },
): void {
  const cost = new WireTimingCost(problem, placement, weights, { tradeoff, isExact: true });
  function* rounds(): Generator<TemperatureStep, void, number> {
    const moves = movesInStepOf(problem, movesFactor);
    // The window takes a few rounds to close, and until then little is gained.
    for (let round = 0, range = spanOf(problem) / 4; round < MOST_ROUNDS; round++) {
      const acceptance = yield { temperature: 0, moves, range: Math.ceil(range) };
      const before = cost.wire;
      cost.refresh();
      if (range <= 1 && cost.wire > (1 - LEAST_GAIN) * before) return;
      range = nextRange(problem, range, acceptance);
    }
  }
  anneal(problem, placement, { cost, moves: plainSwaps(problem, placement), schedule: rounds() });
}
