// Yosys as a function from files to files, whichever build of it runs.
import type { Bound, Bounds } from './bounds.js';

export interface YosysJob {
  /** Only fixed words and names of ours go in here, never the user's text. */
  script: string;
  /** Input files, by a name with no folder. */
  files: Record<string, string>;
  /** Files that the design reads, by the name that it gives, which may be any path. */
  data: Record<string, string | Uint8Array>;
  outputs: string[];
  bounds: Bounds;
}

export interface YosysOutcome {
  succeeded: boolean;
  /** It was killed, or died, instead of refusing its input. */
  hasCrashed?: boolean;
  /** The bound at which Yosys was stopped. That is not a crash, and trying again would not help. */
  exceeded?: Bound;
  /** Warnings and errors. */
  log: string;
  outputs: Record<string, string | undefined>;
}

export interface Yosys {
  /** Differs between builds that may give different results. */
  readonly version: string;
  /** Rejects with Cancelled once the signal fires. */
  run(job: YosysJob, signal: AbortSignal): Promise<YosysOutcome>;
  /** Gets ready for the next job, as far as that can be done without it. */
  prepare(): void;
  close(): Promise<void>;
}

/** The version for a report, without the compiler and the paths of its build. */
export const shortVersionOf = ({ version }: Yosys): string =>
  version.replace(/^Yosys (\S+)(?! \(WebAssembly)( .*)/s, '$1').replace(/^Yosys /, '');

/** The major and minor number in a version's text. */
export const releaseOf = (version: string): number[] | undefined =>
  /^Yosys (\d+)\.(\d+)/.exec(version)?.slice(1).map(Number);

/** Whether `version` is older than a major and minor number. A version that cannot be parsed counts as older. */
export function isOlder(version: string, [major, minor]: readonly number[]): boolean {
  const own = releaseOf(version) ?? [0, 0];
  return own[0] === major ? own[1] < minor : own[0] < major;
}

/** Whether it may let a conditional assignment win over a later one. 0.69 is the first in which that has been seen. */
export const misordersAssignments = ({ version }: Yosys): boolean => !isOlder(version, [0, 69]);
