// Looks for a difference by random simulation.
import type { Random } from '../../base/random.js';
import type { StateMachine, Setup } from './machine.js';
import type { ComparePoint } from './points.js';
import { Simulator } from './simulator.js';
import { Stimulus } from './stimulus.js';

/** A run that ends in a difference. */
export interface Witness {
  point: ComparePoint;
  setup: Setup;
  /** For each step, the value of each of the setup's free variables. */
  steps: Uint8Array[];
}

export interface DifferenceSearch {
  setup: Setup;
  points: readonly ComparePoint[];
  /** The number of runs. Each starts from power-up. */
  runs: number;
  steps: number;
  /** Called in each step. */
  observe?(simulator: Simulator): void;
}

export interface SearchBudget {
  random: Random;
  /** Lets other work run. It rejects once the answer is no longer wanted. */
  pause(): Promise<void>;
}

const STEPS_BETWEEN_PAUSES = 64;

export async function search(
  machine: StateMachine,
  task: DifferenceSearch,
  { random, pause }: SearchBudget,
): Promise<Witness | undefined> {
  const { setup, points, runs, steps } = task;
  const { free } = setup;
  const simulator = new Simulator(machine, setup);
  const differences = Int32Array.from(points, ({ differs }) => differs);
  const history = new Int32Array(steps * free.length);
  for (let run = 0; run < runs; run++) {
    const stimulus = new Stimulus(machine, free, random);
    simulator.powerUp();
    for (let step = 0; step < steps; step++) {
      if (step % STEPS_BETWEEN_PAUSES === 0) await pause();
      stimulus.apply(simulator.values);
      for (let at = 0; at < free.length; at++) history[step * free.length + at] = simulator.values[free[at]];
      simulator.settle();
      for (let at = 0; at < differences.length; at++) {
        const lanes = simulator.of(differences[at]);
        if (lanes === 0) continue;
        const lane = 31 - Math.clz32(lanes);
        const stepOf = (_: unknown, index: number): Uint8Array =>
          Uint8Array.from(free, (__, variable) => (history[index * free.length + variable] >>> lane) & 1);
        return { point: points[at], setup, steps: Array.from({ length: step + 1 }, stepOf) };
      }
      task.observe?.(simulator);
      simulator.advance();
    }
  }
  return undefined;
}
