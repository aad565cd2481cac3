// What a scheduler is given: a loop's operations, what they wait for, and the resources that can run them.
import { NONE } from '../../base/ids.js';
import { Arcs } from '../base/longest-paths.js';
import type { Knobs } from '../settings.js';

/** `to` starts at least `delay` cycles after `from` did, `distance` iterations before. */
export interface Dependence {
  readonly from: number;
  readonly to: number;
  readonly delay: number;
  readonly distance: number;
}

export interface Loop {
  /** For each operation, the resources that can run it. Those before the last are hard blocks. */
  readonly options: readonly (readonly number[])[];
  /** For each resource, the operations that it can start in a cycle. */
  readonly capacity: readonly number[];
  /** Within one iteration, dependences lead to later operations. */
  readonly dependences: readonly Dependence[];
}

export interface Schedule {
  readonly time: Int32Array;
  readonly resource: Int32Array;
}

/** A new iteration starts every `interval` cycles. Undefined if it finds no way. */
export type Scheduler = (loop: Loop, interval: number, knobs: Knobs) => Schedule | undefined;

/** A loop's dependences as arcs. Relaxing them gives earliest times, or if they lead backwards the latest, negated. */
export function arcsOf({ dependences }: Loop, interval: number, isBackwards = false): Arcs {
  const arcs = new Arcs();
  for (const { from, to, delay, distance } of dependences)
    arcs.add(isBackwards ? to : from, isBackwards ? from : to, delay - distance * interval);
  return arcs;
}

/** A partial schedule, with its modulo reservation table. An operation that is not in it has the resource NONE. */
export class Reservations implements Schedule {
  readonly time: Int32Array;
  readonly resource: Int32Array;
  private readonly occupants: number[][];

  constructor(
    private readonly loop: Loop,
    private readonly interval: number,
  ) {
    this.time = new Int32Array(loop.options.length);
    this.resource = new Int32Array(loop.options.length).fill(NONE);
    this.occupants = Array.from({ length: loop.capacity.length * interval }, () => []);
  }

  has(operation: number): boolean {
    return this.resource[operation] !== NONE;
  }

  occupantsOf(resource: number, time: number): number[] {
    return this.occupants[resource * this.interval + (time % this.interval)];
  }

  isFree(resource: number, time: number): boolean {
    return this.occupantsOf(resource, time).length < this.loop.capacity[resource];
  }

  put(operation: number, resource: number, time: number): void {
    [this.resource[operation], this.time[operation]] = [resource, time];
    this.occupantsOf(resource, time).push(operation);
  }

  remove(operation: number): void {
    const occupants = this.occupantsOf(this.resource[operation], this.time[operation]);
    occupants.splice(occupants.indexOf(operation), 1);
    this.resource[operation] = NONE;
  }
}
