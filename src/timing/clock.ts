// A clock, and how the edges of two clocks relate.
import type { SourceLocation } from '../base/diagnostic.js';
import type { Waveform } from '../constraints/timing.js';

export type ClockKind = 'input' | 'virtual' | 'oscillator' | 'pll' | 'divider' | 'generated' | 'logic';

export interface MadeClock {
  readonly by: 'PLL' | 'divider';
  readonly period?: number;
  /** It can rise only at `time`, and at every `step` nanoseconds from there. Unset if the constraint gives no edges. */
  readonly rises?: { readonly time: number; readonly step: number };
}

export interface TimingClock {
  /** The name of its net, where it has one to itself. */
  readonly name: string;
  /** The name by which an SDC file knows it, if that defines it. */
  readonly sdcName?: string;
  /** Its name for people: the one that `-name` gave it, or else `name`. */
  readonly title: string;
  readonly kind: ClockKind;
  /** The node at which it starts, or NONE. */
  readonly node: number;
  /** The clock that it is derived from, or NONE, and for a divider the edge of that on which it changes. */
  readonly master: number;
  readonly isOnFallingEdge?: boolean;
  /** What paths within the clock are held to. Unset if it has no constraint. */
  readonly waveform?: Waveform;
  readonly constraintMHz?: number;
  /** Whether that constraint is only the default for all clocks, which says nothing sure about the real frequency. */
  readonly isDefault?: boolean;
  /** The constraint's line, which for a derived clock is its master's. */
  readonly source?: SourceLocation;
  /** Equal for clocks that come from one source, and so are related. */
  readonly family: number;
  /** Its edges as the rest of its family sees them. They are a stand-in unless `hasKnownEdges`. */
  readonly edges: Waveform;
  readonly hasKnownEdges: boolean;
  /** The nearest PLL output in front of it whose ratio Refit read itself. */
  readonly pllNode?: number;
  /** For a constrained clock on a PLL or a divider: what that really makes, as far as Refit can work it out. */
  readonly made?: MadeClock;
  /** For a clock that logic makes of others: one of those that has no constraint. */
  readonly unknownSource?: string;
}

export const edgeTime = ({ rise, fall }: Waveform, isFalling: boolean): number => (isFalling ? fall : rise);

/** A register's output may change on any active edge of its clock, so both of its own edges are put there. */
export function edgesOfDivider(master: Waveform, isOnFallingEdge: boolean): Waveform {
  const time = edgeTime(master, isOnFallingEdge);
  return { period: master.period, rise: time, fall: time };
}

const MOST_CYCLES = 1000;
/** Times that differ by no more than this, in nanoseconds, are the same time written with different rounding. */
const SAME_TIME = 0.004;

/** Whether a time is a whole number of steps. */
export const isOnStep = (time: number, step: number): boolean =>
  Math.abs(time - Math.round(time / step) * step) <= Math.min(SAME_TIME, step / 4);

/** The greatest common divisor of two periods: the step in which one clock's edges shift against the other's. */
export function commonStep(a: number, b: number): number {
  const [fast, slow] = a < b ? [a, b] : [b, a];
  let cycles = 1;
  while (
    cycles < MOST_CYCLES &&
    Math.abs(cycles * slow - Math.round((cycles * slow) / fast) * fast) > SAME_TIME
  )
    cycles++;
  return fast / cycles;
}

/** Nanoseconds from a launching edge to the capturing edges that setup and hold are checked against. */
export interface Relation {
  readonly setup: number;
  readonly hold: number;
}

/** Setup takes the closest capture after a launch, and hold the closest at or before one. */
export function relationOf(
  launch: Waveform,
  isLaunchFalling: boolean,
  capture: Waveform,
  isCaptureFalling: boolean,
): Relation {
  const step = commonStep(launch.period, capture.period);
  const gap = edgeTime(capture, isCaptureFalling) - edgeTime(launch, isLaunchFalling);
  const setup = isOnStep(gap, step) ? step : gap - Math.floor(gap / step) * step;
  return { setup, hold: setup - step };
}

export const edgeName = (isFalling: boolean): string => (isFalling ? 'negedge' : 'posedge');
