// The steps of a round of analytic placement, as tasks for a large design.
import { Random } from '../base/random.js';
import type { Replica, ReplicaKind } from '../base/team.js';
import { type Positions, wireLength } from '../timing/estimates.js';
import { type DesignOnFabric, fromPortable, type Portable } from '../timing/portable.js';
import { MovableObjects, type SpreadScope } from './global.js';
import { Placement } from './placement.js';
import { type Pulls, SpringModel } from './spring-model.js';

/** Cells as they were solved for, and as they were then spread. */
export type Points = Record<'solved' | 'spread', Positions>;

export type Step = Points & (({ type: 'solve' } & Pulls) | { type: 'spread'; scope: SpreadScope });

/**
 * The tasks of `solve` give the new solved x and y, and then the wirelengths of the points that it started from, solved
 * and spread. The one task of `spread` gives the new points.
 */
export type StepResult = Float32Array | number | Points;

export class AnalyticTasks implements Replica<Step, StepResult> {
  private readonly objects: MovableObjects;
  private readonly model: SpringModel;
  private step!: Step;

  /** `sites` has those of the cells that are placed already. */
  constructor(
    private readonly problem: DesignOnFabric,
    sites: Int32Array,
  ) {
    const placement = new Placement(problem.fabric, problem.design);
    placement.restore(sites);
    // Each step brings the points, so the random start is never used.
    this.objects = new MovableObjects({ ...problem, random: new Random(0) }, placement);
    this.model = new SpringModel(problem.design, this.objects);
  }

  begin(step: Step): void {
    this.step = step;
  }

  runTask(task: number): StepResult {
    const { step, objects } = this;
    if (step.type === 'spread') {
      objects.startFrom(step);
      objects.spreadOut(step.scope);
      return { solved: objects.solved, spread: objects.spread };
    }
    if (task > 1) return wireLength(this.problem.design, task === 2 ? step.solved : step.spread);
    const axis = task === 0 ? 'x' : 'y';
    const at = step.solved[axis].slice();
    this.model.solve(at, step.spread[axis], step);
    return at;
  }
}

export const ANALYTIC_TASKS: ReplicaKind<Portable & { sites: Int32Array }, Step, StepResult> = {
  name: 'analytic placer',
  make: (setup) => new AnalyticTasks(fromPortable(setup), setup.sites),
};
