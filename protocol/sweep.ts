// The schemas of what a sweep reports about its layouts.
import { z } from 'zod';

const count = z.number().int().nonnegative();
/** The values of the settings that are varied. */
const varied = z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]));

/** One layout. Its figures are null if it failed. */
export const trialSchema = z.object({
  varied,
  seed: count,
  /** `met`, `missed` or `failed`. A design with no constraint meets them all. */
  status: z.string(),
  fmaxMHz: z.number().nullable(),
  criticalPathNs: z.number().nullable(),
  logicCells: count.nullable(),
  wires: count.nullable(),
  /** Only for a layout that misses: its least setup or hold slack. */
  slackNs: z.number().optional(),
  /** Only for an auto-sized device. */
  channelWidth: count.optional(),
  /** Only for a kernel. */
  initiationInterval: count.optional(),
  /** The time that the layout took, wherever and whenever it was made. */
  seconds: z.number(),
  /** Whether an earlier sweep had made it. */
  isResumed: z.boolean(),
  /** Why it failed. */
  reason: z.string().nullable(),
});

export const spreadSchema = z.object({
  varied,
  trials: count,
  met: count,
  failed: count,
  fmaxMHz: z.object({ least: z.number(), median: z.number(), most: z.number() }).nullable(),
});

export type Trial = z.infer<typeof trialSchema>;
export type Spread = z.infer<typeof spreadSchema>;
