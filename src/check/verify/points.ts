// The points at which the netlist must do what the sources say.
import type { SourceLocation } from '../../base/diagnostic.js';
import { FALSE, type Literal, TRUE } from './graph.js';
import { type Level, ONE, ZERO } from './levels.js';
import type { StateMachine } from './machine.js';

export interface Place {
  /** The user's name for the signal. */
  name: string;
  source?: SourceLocation;
}

export interface ComparePoint extends Place {
  /** What is compared, as the start of a sentence. */
  subject: string;
  /** Set for a difference in structure, which holds in every step. */
  fault?: string;
  expected: Level;
  actual: Level;
  differs: Literal;
}

export class ComparePoints {
  readonly list: ComparePoint[] = [];
  private readonly seen = new Set<Literal>();

  constructor(private readonly machine: StateMachine) {}

  /** Adds a point, unless the sources always give x there or it duplicates another. */
  add(place: Place & { subject: string }, expected: Level, actual: Level): void {
    const differs = this.machine.gates.differ(expected, actual);
    if (expected.unknown === TRUE || (differs !== FALSE && this.seen.has(differs))) return;
    this.seen.add(differs);
    this.list.push({ ...place, expected, actual, differs });
  }

  addFault(place: Place, fault: string): ComparePoint {
    this.list.push({ ...place, subject: place.name, fault, expected: ONE, actual: ZERO, differs: TRUE });
    return this.list.at(-1)!;
  }
}
