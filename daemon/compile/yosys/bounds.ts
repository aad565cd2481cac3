// How much memory and time a run of Yosys may take, and what the user is told when it takes more.
import { type Diagnostic, error, type SourceLocation } from '../../../src/base/diagnostic.js';

export interface Bounds {
  /** Memory for Yosys and the programs that it starts, together. */
  megabytes: number;
  /** Wall-clock time, from when the job starts to run. */
  seconds: number;
}

export type Bound = keyof Bounds;

interface BoundSettings {
  yosysMegabytes: number;
  yosysSeconds: number;
}

export const MEGABYTE = 2 ** 20;
/** What C++ says when it is refused memory. */
export const OUT_OF_MEMORY = /\b(?:bad_alloc|length_error|bad_array_new_length)\b/;
/** A whole design gets these multiples of a module's bounds. A full iCE40 needs a fifth of that memory. */
const WHOLE_DESIGN: Bounds = { megabytes: 1, seconds: 10 };
/** Yosys keeps at least half a kilobyte for each round of a loop that it unrolls. */
const LOOP_ROUNDS_PER_MEGABYTE = 2048;
const SETTING = { megabytes: 'yosysMegabytes', seconds: 'yosysSeconds' } as const;

export const moduleBounds = (set: BoundSettings): Bounds => ({
  megabytes: set.yosysMegabytes,
  seconds: set.yosysSeconds,
});

export const wholeDesignBounds = ({ megabytes, seconds }: Bounds): Bounds => ({
  megabytes: megabytes * WHOLE_DESIGN.megabytes,
  seconds: seconds * WHOLE_DESIGN.seconds,
});

export const mostLoopRounds = ({ megabytes }: Bounds): number => megabytes * LOOP_ROUNDS_PER_MEGABYTE;

/** `subject` is what Yosys was working on, such as "module top". */
export function boundError(
  bound: Bound,
  bounds: Bounds,
  subject: string,
  where?: SourceLocation,
): Diagnostic {
  const amount = `${bounds[bound].toLocaleString('en')} ${bound === 'seconds' ? 's' : 'MB of memory'}`;
  return error('limit', `Yosys needs more than ${amount} for ${subject}.`, {
    ...where,
    hint: `Look for a loop, a memory or a vector far larger than you meant, or raise --set ${SETTING[bound]}.`,
  });
}
