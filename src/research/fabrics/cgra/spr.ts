// SPR (Friedman and others) at one initiation interval: schedule, place, pad what is broken, and repeat. Before each
// repeat it also tries to schedule the placement as it stands, cluster by cluster, which repairs all but tight
// recurrences.
import { fail } from '../../../base/diagnostic.js';
import { anneal } from '../../../place/anneal.js';
import { coolAdaptively, coolGeometrically, movesInStepOf } from '../../../place/schedules.js';
import type { Problem } from '../../../timing/problem.js';
import { scheduleByChains } from '../../schedule/chains.js';
import { scheduleIteratively } from '../../schedule/modulo.js';
import { latenciesOf } from '../../schedule/times.js';
import { knobsIn } from '../../settings.js';
import type { ScheduledPlacement } from '../target.js';
import { MuxCost } from './cost.js';
import { SlackMoves } from './moves.js';
import { Resources } from './resources.js';
import { Timetable } from './timetable.js';

const SCHEDULERS = { modulo: scheduleIteratively, chains: scheduleByChains };
const MOST_ROUNDS = 4;
const MOVES_FACTOR = 4;
/** The first temperature, in standard deviations. Any hotter only scatters the cycles. */
const DEVIATIONS = 1;
/** The final anneal, which shortens the waits in a legal placement. Temperatures are in multiplexers. */
const FINAL_COOLING = { from: 0.6, to: 0.05, steps: 16, range: 1 };

class Spr {
  readonly table: Timetable;
  private readonly moves: SlackMoves;
  /** The cycles that the scheduler allows each dependence beyond its one. */
  private padding: number[];

  constructor(private readonly problem: Problem) {
    this.table = new Timetable(problem.fabric, problem.design);
    this.moves = new SlackMoves(this.table, problem.random, knobsIn(problem).clustering ?? true);
    this.padding = this.table.dependences.map(() => 0);
  }

  /** Schedules and places. False if no schedule is found, or the rounds run out. */
  run(): boolean {
    const { problem, table } = this;
    if (!this.schedule(new Resources(problem), this.padding)) return false;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      this.place();
      const sites = table.placement.siteOf.slice();
      const needed = table.dependences.map((_, at) => table.needOf(at) - 1);
      const shortfalls = needed.map((hops, at) => Math.max(0, hops + 1 - table.latencyOf(at)));
      problem.monitor.trace?.('pad', { round, broken: shortfalls.filter(Boolean).length });
      if (!shortfalls.some(Boolean) || this.schedule(new Resources(problem, sites, true), needed))
        return true;
      // If the recurrences have no room for their padding, they are placed again without any.
      const padded = this.padded(shortfalls);
      const spared = padded.map((cycles, at) => (table.isRecurrent[at] ? 0 : cycles));
      const found = [padded, spared].find((each) => this.schedule(new Resources(problem, sites), each));
      this.padding = found ?? this.padding;
    }
    return false;
  }

  refine(): void {
    const { problem, table, moves } = this;
    const schedule = coolGeometrically({
      ...FINAL_COOLING,
      movesInStep: movesInStepOf(problem, 2 * MOVES_FACTOR),
    });
    anneal(problem, table.placement, { cost: new MuxCost(table, false), moves, schedule });
  }

  /**
   * The padding for the next schedule. In a recurrence it grows by one cycle, on the broken connection or on all that
   * leave its operation. Elsewhere it grows by the whole shortfall.
   */
  private padded(shortfalls: number[]): number[] {
    const { from, isRecurrent } = this.table;
    const isByOperation = knobsIn(this.problem).padding === 'operation';
    const late = new Set(from.filter((_, at) => isByOperation && isRecurrent[at] && shortfalls[at] > 0));
    return this.padding.map(
      (cycles, at) =>
        cycles +
        Math.max(Number(late.has(from[at])), isRecurrent[at] ? Math.min(1, shortfalls[at]) : shortfalls[at]),
    );
  }

  private schedule(resources: Resources, padding: number[]): boolean {
    const { table } = this;
    const knobs = knobsIn(this.problem);
    const dependences = table.dependences.map((each, at) => ({ ...each, delay: 1 + padding[at] }));
    const { options, capacity } = resources;
    const schedule = SCHEDULERS[knobs.scheduler ?? 'modulo'](
      { options, capacity, dependences },
      table.phases,
      knobs,
    );
    if (schedule) table.set(resources.sitesFor(schedule), schedule.time);
    return schedule !== undefined;
  }

  private place(): void {
    const { problem, table, moves } = this;
    const cost = new MuxCost(table, true);
    const schedule = coolAdaptively(problem, {
      cost,
      moves,
      movesFactor: MOVES_FACTOR,
      deviations: DEVIATIONS,
    });
    anneal(problem, table.placement, { cost, moves, schedule });
  }
}

export function placeBySpr(problem: Problem): ScheduledPlacement {
  const spr = new Spr(problem);
  const { placement, time, phases, isRecurrent, to } = spr.table;
  if (!spr.run()) {
    const cell = to[Math.max(0, isRecurrent.indexOf(1))];
    const { name, source } = problem.design.cells;
    fail('unplaceable', `The recurrence through ${name[cell]} cannot be closed in ${phases} cycles.`, {
      ...source[cell],
      hint: 'Shorten it, or set more contexts.',
    });
  }
  spr.refine();
  return { sites: placement.siteOf, latency: latenciesOf(problem.design, time, phases) };
}
