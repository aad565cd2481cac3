// Very fast simulated re-annealing, from patent publication CN103886137A: the temperature decays after every move, and
// what is left of the budget after a quench goes to a reheat. Its formulas are damaged in print. Here the budget is
// the one that matches its exit test, and every move cools, accepted or not.
import { anneal, type TemperatureStep } from '../../place/anneal.js';
import type { FlatPlacer } from '../../place/flat.js';
import { scatter } from '../../place/global.js';
import type { Placement } from '../../place/placement.js';
import {
  firstTemperature,
  movesInStepOf,
  nextRange,
  spanOf,
  TARGET_ACCEPTANCE,
} from '../../place/schedules.js';
import { TimingWeights } from '../../place/weights.js';
import { WireTimingCost } from '../../place/wire-timing-cost.js';
import type { Problem } from '../../timing/problem.js';
import { knobsIn } from '../settings.js';
import { LAST_EXPONENT, MOVES_FACTOR, plainSwaps, TRADEOFF } from './vplace.js';

/** The budget is as many chains as cooling by this factor would take to reach the exit. */
const BUDGET_COOLING = 0.8;
/** Over the whole budget the temperature would fall by this factor. */
const WHOLE_DECAY = 1e-9;
/** A pass ends at this share of an average net's cost. */
const EXIT_SHARE = 0.05;

function reanneal(problem: Problem, placement: Placement): void {
  const weights = new TimingWeights(problem, 0);
  weights.exponent = LAST_EXPONENT;
  const { tradeoff = TRADEOFF } = knobsIn(problem);
  const cost = new WireTimingCost(problem, placement, weights, { tradeoff, isExact: true });
  const swaps = plainSwaps(problem, placement);
  const first = firstTemperature(problem, { cost, moves: swaps });
  const exit = EXIT_SHARE / problem.design.nets.count;
  const moves = movesInStepOf(problem, MOVES_FACTOR);
  const chains = Math.max(2, Math.ceil(Math.log(exit / first) / Math.log(BUDGET_COOLING)));
  const decay = WHOLE_DECAY ** (1 / (chains * moves));
  let best = { sites: placement.siteOf.slice(), wire: Infinity, period: Infinity };

  function keepIfBest(): void {
    cost.refresh();
    const period = problem.timing.worstPeriodRatio || 1;
    const isBetter = ((1 - tradeoff) * cost.wire) / best.wire + (tradeoff * period) / best.period < 1;
    if (isBetter) best = { sites: placement.siteOf.slice(), wire: cost.wire, period };
  }

  function* schedule(): Generator<TemperatureStep, void, number> {
    let reheat = { temperature: first, range: spanOf(problem) };
    for (let left = chains; left > 0; left--) {
      let { temperature, range } = reheat;
      for (let isHot = true; temperature > exit && left > 1; left--) {
        problem.monitor.progress('place', 1 - left / chains);
        const acceptance = yield { temperature, decay, moves, range: Math.round(range) };
        if (isHot && acceptance < TARGET_ACCEPTANCE) [reheat, isHot] = [{ temperature, range }, false];
        temperature *= decay ** moves;
        range = nextRange(problem, range, acceptance);
      }
      yield { temperature: 0, moves, range: Math.round(range) };
      keepIfBest();
    }
  }

  if (first === 0) return;
  anneal(problem, placement, { cost, moves: swaps, schedule: schedule() });
  placement.restore(best.sites);
}

export const VFSR: FlatPlacer = { start: scatter, finish: reanneal };
