// The messages that the daemon sends, over WebSocket or as lines of `--json`. Later releases may add fields,
// message types and values of the open lists (stages, scopes, codes) under the same version.
import { z } from 'zod';
import { layoutDeltaSchema, layoutEntriesSchema, layoutSchema } from './layout.js';
import { spreadSchema, trialSchema } from './sweep.js';

export const PROTOCOL_VERSION = 1;

const count = z.number().int().nonnegative();
const share = z.number().min(0).max(1);
const base = { protocol: z.literal(PROTOCOL_VERSION) };
/** Counts the saves that the daemon has seen and the builds that it was asked for, from 1. */
const revised = { ...base, revision: count };

/** `parts` is set if the entries came first, in that many `layoutPart` messages. The message itself then has none. */
const drawn = { ...revised, parts: count.optional() };

export const diagnosticSchema = z.object({
  severity: z.enum(['error', 'warning']),
  code: z.string(),
  message: z.string(),
  file: z.string().optional(),
  line: count.optional(),
  hint: z.string().optional(),
  /** Other lines that take part, such as those along a path that is too slow. */
  related: z.array(z.object({ file: z.string(), line: count, message: z.string() })).optional(),
});

export const clockSchema = z.object({
  name: z.string(),
  /** Null where no path runs from the clock back to it. */
  fmaxMHz: z.number().nullable(),
  constraintMHz: z.number().nullable(),
  /** The least slack of the paths that it captures, or launches to a port. Null if none of them has a constraint. */
  slackNs: z.number().nullable().optional(),
  holdSlackNs: z.number().nullable().optional(),
  /** Its name in the SDC file, where that is not its net's. */
  sdcName: z.string().optional(),
  /** The clock that it is derived from. */
  master: z.string().optional(),
});

/** The paths from one clock to another, or between a clock and the ports. A side with no clock is null. */
const crossingSchema = z.object({
  from: z.string().nullable(),
  to: z.string().nullable(),
  isFromPort: z.boolean(),
  isToPort: z.boolean(),
  /** The longest path's delay, with its setup time and without the clock network. */
  delayNs: z.number(),
  /** Whether that path starts, and ends, on a falling edge. */
  isFromFalling: z.boolean(),
  isToFalling: z.boolean(),
  slackNs: z.number().nullable(),
  holdSlackNs: z.number().nullable(),
  /** Why some or all of them have no setup check: `unrelated`, `asynchronous`, `false` or `unconstrained`. */
  untimed: z.array(z.string()),
});

export const macroSchema = z.object({
  name: z.string(),
  module: z.string(),
  key: z.string(),
  cells: count,
  /** The macro's region in tiles, inclusive. Under isolation it is the macro's partition. */
  region: z.object({ left: count, bottom: count, right: count, top: count }),
  /** `kept`, `restored`, `stamped` or `rebuilt`. */
  status: z.string(),
  reason: z.string(),
});

/** What a result and the report file have in common. */
export const summarySchema = z.object({
  top: z.string(),
  device: z.string(),
  package: z.string(),
  /** `quick`, `yosys`, or `none` for a netlist. */
  synth: z.string(),
  /** The target of refit.json that was built, if it has any. */
  target: z.string().optional(),
  /** Yosys's is there if Yosys read the sources. */
  versions: z.object({ refit: z.string(), yosys: z.string().optional() }).optional(),
  /** `slang`, if that read the sources in place of Yosys's own front end. */
  frontEnd: z.string().optional(),
  scope: z.string(),
  reason: z.string(),
  /** The Fmax of the slowest clock. */
  fmaxMHz: z.number().nullable(),
  clocks: z.array(clockSchema),
  /** Whether every constraint is met. */
  isTimingMet: z.boolean().optional(),
  /** Only on a real chip. */
  crossings: z.array(crossingSchema).optional(),
  utilization: z.record(z.string(), z.object({ used: count, available: count })),
  reuse: z.object({ cells: share, routes: share }),
  work: z.object({
    elaboratedModules: z.array(z.string()),
    placedCells: count,
    routedConnections: count,
    builtMacros: count,
  }),
  macros: z.array(macroSchema),
  /** Only where there are live inputs. Each value is in decimal. */
  live: z.record(z.string(), z.object({ value: z.string(), bits: count })).optional(),
  // Only for an auto-sized device.
  columns: count.optional(),
  rows: count.optional(),
  channelWidth: count.optional(),
  /** LUTs or macrocells on the longest path. */
  depth: count.optional(),
  /** The total wirelength, in tiles. */
  wirelength: count.optional(),
  /** The layout interleaves `cSlow` runs of the design, whose inputs come `pipelineStages` cycles late. */
  retiming: z.object({ cSlow: count, pipelineStages: count, registers: count }).optional(),
  registerEstimates: z
    .object({
      elements: z.record(z.string(), count),
      switchBoxRegisters: z.object({ wires: count, delayFactor: z.number() }),
    })
    .optional(),
  /** Only for a chip of PLAs: the size of one, what is in use, and what the chip has. */
  plas: z
    .object({
      inputs: count,
      terms: count,
      outputs: count,
      macrocells: count,
      usedTerms: count,
      tracks: count,
      programmableBits: count,
    })
    .optional(),
  // Only for a kernel.
  /** The registers in the routing, over all phases. */
  pipelineRegisters: count.optional(),
  /** Cycles from one iteration to the next, and the fewest that its units and recurrences allow. */
  initiationInterval: count.optional(),
  initiationIntervalBound: count.optional(),
  /** Cycles that one iteration takes. */
  scheduleLength: count.optional(),
});

/** A module's figures over all its instances. `cells` counts logic cells, and like the slack includes its children. */
const moduleFiguresSchema = z.object({
  name: z.string(),
  instances: count,
  cells: count,
  ownCells: count,
  /**
   * The worst slack, against each clock's constraint or else the period that it reaches. Null if no timed path touches
   * the module.
   */
  slackNs: z.number().nullable(),
});

/**
 * Counts of the points at which a netlist is compared with its sources: port bits, registers and hard blocks' inputs.
 */
const coverageSchema = z.object({
  points: count,
  /** The points that are proved equal in every state. */
  proved: count,
  /** Of the other points, how many are proved for `boundedSteps` steps, and how many simulation compared at 0 and 1. */
  bounded: count,
  boundedSteps: count,
  toggled: count,
  simulatedSteps: count,
  /** Latches and loops of logic. What they hold is not compared. */
  loops: count,
});

const verdictSchema = z.object({
  /** `proved`, `simulated`, `differs`, or `unverified` where there could be no comparison. */
  verdict: z.string(),
  top: z.string().optional(),
  /** For `proved` and `simulated`. */
  coverage: coverageSchema.optional(),
  /** For `differs`: the user's name for the signal. */
  signal: z.string().optional(),
  /** The difference, or the reason why there was no comparison. */
  diagnostics: z.array(diagnosticSchema),
});

export const requestIdSchema = z.union([z.number(), z.string()]);

export const messageSchemas = {
  listening: z.object({ type: z.literal('listening'), ...base, url: z.string(), viewerUrl: z.string() }),
  /** `instance` is new each time that a daemon starts. */
  hello: z.object({ type: z.literal('hello'), ...base, instance: z.string(), folder: z.string() }),
  started: z.object({ type: z.literal('started'), ...revised, changed: z.array(z.string()) }),
  progress: z.object({ type: z.literal('progress'), ...revised, stage: z.string(), fraction: share }),
  result: z.object({
    type: z.literal('result'),
    ...revised,
    ...summarySchema.shape,
    /** Absolute paths, by suffix. */
    files: z.record(z.string(), z.string()),
    elapsedMs: z.number(),
    stageMs: z.record(z.string(), z.number()),
    /** Whether the background optimiser found this result, for a revision whose first outcome missed a constraint. */
    isImprovement: z.boolean(),
    diagnostics: z.array(diagnosticSchema),
  }),
  failure: z.object({
    type: z.literal('failure'),
    ...revised,
    diagnostics: z.array(diagnosticSchema),
    /** Only if the build made a layout that misses timing: its figures, and its report's absolute path by suffix. */
    summary: summarySchema.optional(),
    files: z.record(z.string(), z.string()).optional(),
  }),
  /** How far the background search for a layout that meets timing has come. */
  search: z.object({
    type: z.literal('search'),
    ...revised,
    /** The layouts that it has tried so far. */
    tries: count,
    /** The worst setup or hold slack of the best layout so far. */
    bestSlackNs: z.number(),
    hasEnded: z.boolean(),
  }),
  /** The state of a command that `watch` runs around its builds. */
  hook: z.object({
    type: z.literal('hook'),
    ...base,
    /** `before` or `test`. */
    hook: z.string(),
    /** `running`, `passed` or `failed`. */
    state: z.string(),
    /** For `failed`: the lines that its output blames, and then how it ended. */
    diagnostics: z.array(diagnosticSchema),
    /** Once it has ended: the end of what it printed, and the time that it took. */
    output: z.string().optional(),
    elapsedMs: z.number().optional(),
  }),
  cancelled: z.object({ type: z.literal('cancelled'), ...revised }),
  /** Whether a revision's netlist does what its sources say. */
  verification: z.object({
    type: z.literal('verification'),
    ...revised,
    ...verdictSchema.shape,
    /** For `differs`: the absolute path of a Value Change Dump that shows it. */
    waveform: z.string().optional(),
    /** For `differs`: the revision that builds the same sources again, by flat synthesis. */
    rebuild: count.optional(),
    elapsedMs: z.number(),
  }),
  layout: z.object({ type: z.literal('layout'), ...drawn, layout: layoutSchema }),
  layoutDelta: z.object({ type: z.literal('layoutDelta'), ...drawn, delta: layoutDeltaSchema }),
  /** Only for a subscriber that asks for parts. `index` counts from 0, up to below `parts`. */
  layoutPart: z.object({
    type: z.literal('layoutPart'),
    ...revised,
    index: count,
    parts: count,
    entries: layoutEntriesSchema,
  }),
  modules: z.object({ type: z.literal('modules'), ...revised, modules: z.array(moduleFiguresSchema) }),
  /** A layout that misses timing, and its modules. Each holds until the next `layout`, `layoutDelta` or `modules`. */
  failedLayout: z.object({ type: z.literal('failedLayout'), ...drawn, layout: layoutSchema }),
  failedModules: z.object({
    type: z.literal('failedModules'),
    ...revised,
    modules: z.array(moduleFiguresSchema),
  }),
  /** `total` is the most layouts that the sweep will make. */
  trial: z.object({ type: z.literal('trial'), ...base, total: count, ...trialSchema.shape }),
  sweep: z.object({
    type: z.literal('sweep'),
    ...base,
    /** `seeds`, `met` or `confidence`. */
    ending: z.string(),
    spreads: z.array(spreadSchema),
    winner: trialSchema.pick({ varied: true, seed: true }).nullable(),
  }),
  reply: z.object({ type: z.literal('reply'), ...base, id: requestIdSchema, value: z.unknown() }),
  /** The id is null if the request had none that could be read. */
  error: z.object({
    type: z.literal('error'),
    ...base,
    id: requestIdSchema.nullable(),
    code: z.string(),
    message: z.string(),
  }),
};

export const outcomeSchema = z.discriminatedUnion('type', [messageSchemas.result, messageSchemas.failure]);

type Schemas = typeof messageSchemas;
export type MessageOf<Type extends keyof Schemas> = z.infer<Schemas[Type]>;
export type Message = MessageOf<keyof Schemas>;
export type Outcome = MessageOf<'result' | 'failure'>;
/** The messages that report a revision's progress and outcome. */
export type BuildMessage = Outcome | MessageOf<'started' | 'progress' | 'cancelled'>;
export type ModuleFigures = z.infer<typeof moduleFiguresSchema>;
export type Verdict = z.infer<typeof verdictSchema>;
export type Verification = MessageOf<'verification'>;
export type Search = MessageOf<'search'>;
export type Hook = MessageOf<'hook'>;
export type Summary = z.infer<typeof summarySchema>;
export type Diagnostic = z.infer<typeof diagnosticSchema>;

export const isOutcome = (message: Message): message is Outcome =>
  message.type === 'result' || message.type === 'failure';

/** The figures of the layout that a build made, whether or not it meets timing. */
export const summaryOf = (outcome: Outcome): Summary | undefined =>
  outcome.type === 'result' ? outcome : outcome.summary;

/** Undefined for a type that this release does not know. Throws on a malformed message or another version. */
export function parseMessage(text: string): Message | undefined {
  const json = JSON.parse(text);
  if (json?.protocol !== PROTOCOL_VERSION) {
    throw new Error(`The daemon speaks protocol ${json?.protocol}, and this client ${PROTOCOL_VERSION}.`);
  }
  return Object.hasOwn(messageSchemas, json.type)
    ? messageSchemas[json.type as keyof Schemas].parse(json)
    : undefined;
}
