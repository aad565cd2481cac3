// The timing weight of each connection. Weights are smoothed over earlier analyses, so that a path which was critical
// and has just been shortened does not lose its weight at once.
import { estimateDelays, type Positions } from '../timing/estimates.js';
import type { Problem } from '../timing/problem.js';
import { power } from '../timing/timing.js';

/** The share of a weight that survives an update. */
const MEMORY = 0.75;
/** Raising criticality to this power leaves weight only on connections near the worst path. */
const CRITICALITY_EXPONENT = 26;

export interface Weights {
  /** From 0 to 1 for each connection. */
  readonly weight: Float32Array;
  readonly delay: Float32Array;
  /** The longest of the clocks' periods in nanoseconds, and at least 1. */
  readonly period: number;
  /** The power of criticality that gives the weight. It must be a whole number. */
  exponent: number;
  update(position: Positions): void;
}

export class TimingWeights implements Weights {
  readonly weight: Float32Array;
  readonly delay: Float32Array;
  exponent = CRITICALITY_EXPONENT;
  private updates = 0;

  constructor(
    private readonly problem: Problem,
    private readonly memory = MEMORY,
  ) {
    const { count } = problem.design.connections;
    this.weight = new Float32Array(count);
    this.delay = new Float32Array(count);
  }

  get period(): number {
    return Math.max(1, ...this.problem.timing.period);
  }

  update(position: Positions): void {
    const { weight, delay, exponent } = this;
    const { timing } = this.problem;
    estimateDelays(this.problem, position, delay);

    timing.update(delay);
    const criticalities = timing.criticality;
    const memory = Math.min(this.memory, this.updates / ++this.updates);
    for (let connection = 0; connection < weight.length; connection++) {
      const criticality = criticalities[connection];
      const fresh = criticality < 0.5 && exponent >= CRITICALITY_EXPONENT ? 0 : power(criticality, exponent);
      weight[connection] = memory * weight[connection] + (1 - memory) * fresh;
    }
  }
}
