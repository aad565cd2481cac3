// Timing constraints, as an SDC file gives them. Times are in nanoseconds, and clocks go by their names.
import type { SourceLocation } from '../base/diagnostic.js';

export type ObjectKind = 'port' | 'net' | 'cell' | 'pin' | 'clock';

/** Something in the design that a query found. Only the `SdcDesign` that gave it knows what its `id` means. */
export interface DesignObject {
  readonly kind: ObjectKind;
  readonly name: string;
  readonly id: number;
}

/** A clock's period, and when it rises and falls. */
export interface Waveform {
  readonly period: number;
  readonly rise: number;
  readonly fall: number;
}

export const squareWave = (period: number): Waveform => ({ period, rise: 0, fall: period / 2 });

export interface ClockDefinition {
  readonly name: string;
  /** Whether `-name` gave the name. If not, it is the first target's. */
  readonly hasOwnName: boolean;
  /** Empty for a virtual clock. */
  readonly targets: readonly DesignObject[];
  /** Whether the earlier clocks on its targets stay. */
  readonly isAdded: boolean;
  readonly source: SourceLocation;
  /** One of these two is set. */
  readonly waveform?: Waveform;
  readonly generated?: {
    readonly from: DesignObject;
    readonly master?: string;
    waveformOf(master: Waveform): Waveform;
  };
}

/** The time that a signal takes outside the chip, before an input or after an output. */
export interface PortDelay {
  readonly clock: string;
  readonly isFalling: boolean;
  min?: number;
  max?: number;
  /** The line that gave each bound, and the first line that still gives one. */
  readonly sources: { min?: SourceLocation; max?: SourceLocation };
  source: SourceLocation;
}

export interface PathEnd {
  readonly objects: readonly DesignObject[];
  /** Set if only one edge of its clocks is meant. */
  readonly isFalling?: boolean;
}

/** Which checks a constraint is for. Recovery goes with setup, and removal with hold. */
export interface Checks {
  readonly setup: boolean;
  readonly hold: boolean;
}

export interface PathException extends Checks {
  readonly kind: 'false' | 'delay' | 'multicycle';
  /** The delay, or the number of cycles. */
  readonly value: number;
  /** Whether the cycles are the launching clock's, not the capturing one's. */
  readonly countsLaunchCycles?: boolean;
  /** Whether a delay leaves out the clock network, and whether it also turns the hold check off. */
  readonly ignoresLatency?: boolean;
  readonly waivesHold?: boolean;
  readonly from?: PathEnd;
  /** A path must pass one object of each list, in this order. */
  readonly through: readonly (readonly DesignObject[])[];
  readonly to?: PathEnd;
  readonly source: SourceLocation;
}

export interface ClockGroups {
  /** No path is timed between two groups. A single group stands against all other clocks. */
  readonly groups: readonly (readonly string[])[];
  /** Whether the groups' clocks never run at once, as opposed to being asynchronous. */
  readonly isExclusive: boolean;
  readonly source: SourceLocation;
}

export interface Uncertainty extends Checks {
  readonly value: number;
  /** Unset for paths from any clock. */
  readonly from?: PathEnd;
  readonly to: PathEnd;
  readonly source: SourceLocation;
}

export interface TimingConstraints {
  readonly clocks: ClockDefinition[];
  /** By the port's name. */
  readonly inputDelays: Map<string, PortDelay[]>;
  readonly outputDelays: Map<string, PortDelay[]>;
  readonly exceptions: PathException[];
  readonly clockGroups: ClockGroups[];
  readonly uncertainties: Uncertainty[];
}

export const noTimingConstraints = (): TimingConstraints => ({
  clocks: [],
  inputDelays: new Map(),
  outputDelays: new Map(),
  exceptions: [],
  clockGroups: [],
  uncertainties: [],
});

/** What the queries of an SDC file can ask of a design. The clocks depend on the definitions that were read so far. */
export interface SdcDesign {
  /** The objects of a kind that a name with the wildcards `*` and `?` matches. */
  find(kind: ObjectKind, pattern: string, definitions: readonly ClockDefinition[]): DesignObject[];
  /** A name of that kind that `pattern` may be a slip for. */
  nearest(kind: ObjectKind, pattern: string, definitions: readonly ClockDefinition[]): string | undefined;
  ports(direction: 'input' | 'output'): DesignObject[];
  /** The registers and clocked blocks, or those of some clocks. */
  registers(
    clocks: readonly DesignObject[] | undefined,
    definitions: readonly ClockDefinition[],
  ): DesignObject[];
  /** The clocks that reach an object, or that are derived from a clock. */
  clocksOf(object: DesignObject, definitions: readonly ClockDefinition[]): DesignObject[];
}
