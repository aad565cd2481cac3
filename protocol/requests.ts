// What a client may ask of the daemon, and what each answer holds. No request carries a path or a command.
import { z } from 'zod';
import { messageSchemas, outcomeSchema, PROTOCOL_VERSION, requestIdSchema } from './messages.js';

export const TOPICS = [
  'outcomes',
  'progress',
  'layout',
  'modules',
  'verification',
  'search',
  'hooks',
] as const;
export type Topic = (typeof TOPICS)[number];
export const DEFAULT_TOPICS: readonly Topic[] = ['outcomes', 'progress'];

const count = z.number().int().nonnegative();
const base = { id: requestIdSchema, protocol: z.literal(PROTOCOL_VERSION).optional() };

export const requestSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('ping'), ...base }),
  z.strictObject({ type: z.literal('status'), ...base }),
  z.strictObject({ type: z.literal('subscribe'), ...base, topics: z.array(z.enum(TOPICS)) }),
  z.strictObject({
    type: z.literal('build'),
    ...base,
    clean: z.boolean().optional(),
    fromCache: z.boolean().optional(),
  }),
  z.strictObject({
    type: z.literal('set'),
    ...base,
    values: z.record(z.string(), z.union([z.string(), z.number()])),
  }),
  z.strictObject({ type: z.literal('cancel'), ...base }),
  z.strictObject({ type: z.literal('wait'), ...base }),
  z.strictObject({ type: z.literal('verify'), ...base }),
  z.strictObject({ type: z.literal('hooks'), ...base }),
  z.strictObject({ type: z.literal('fetch'), ...base, artifact: z.string() }),
]);

/** The `value` of the reply to each request. */
export const answerSchemas = {
  ping: z.object({}),
  status: z.object({
    version: z.string(),
    pid: count,
    folder: z.string(),
    viewerUrl: z.string(),
    subscribers: count,
    revision: count,
    /** The state of that revision: `building`, `built`, `failed` or `cancelled`. */
    state: z.string(),
    /** The current stage, while building. */
    stage: z.string().optional(),
    latest: outcomeSchema.optional(),
    /** The verification of that revision, once it has one. */
    verification: messageSchemas.verification.optional(),
    /** The background search for that revision, once it has begun. */
    search: messageSchemas.search.optional(),
    /** The state of each hook that has begun. It is only there if the daemon has hooks. */
    hooks: z.array(messageSchemas.hook).optional(),
  }),
  subscribe: z.object({ topics: z.array(z.string()) }),
  build: z.object({ revision: count }),
  set: z.object({ revision: count }),
  /** Null if nothing was being built. */
  cancel: z.object({ revision: count.nullable() }),
  wait: outcomeSchema,
  /**
   * The last verification is of the outcome, if that is a result. An earlier one found a difference, and so led to the
   * rebuild.
   */
  verify: z.object({ outcome: outcomeSchema, verifications: z.array(messageSchemas.verification) }),
  /** Once the hooks have ended for the files as they are now. */
  hooks: z.object({ hooks: z.array(messageSchemas.hook) }),
  fetch: z.object({ revision: count, name: z.string(), base64: z.string() }),
};

export type Request = z.infer<typeof requestSchema>;
export type RequestOf<Type extends Request['type']> = Extract<Request, { type: Type }>;
export type Answer<Type extends Request['type']> = z.infer<(typeof answerSchemas)[Type]>;

/** What an `error` message says. */
export class RequestError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}
