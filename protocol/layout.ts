// A layout as clients draw it. Cells and nets are keyed by where they are, so that an edit is a small delta.
import { z } from 'zod';

const count = z.number().int().nonnegative();
const counts = z.array(count);
const source = { file: z.string().optional(), line: count.optional() };

const chipSchema = z.object({
  name: z.string(),
  /** The size in tiles. Tile `t` is at `x = t % width` and `y = floor(t / width)`, with `y` upwards. */
  width: count,
  height: count,
  /** Set if `y` runs downwards instead, so that row 0 is the top one. */
  isTopDown: z.boolean().optional(),
  siteTypes: z.array(z.object({ key: z.string(), name: z.string() })),
  /** The sites of one type in one tile: the tile, the type, the first site, and how many. */
  clusters: z.array(z.tuple([count, count, count, count])),
});

/** A name is empty where the source has none. `macro` is an index into the layout's macros. */
const cellSchema = z.object({ name: z.string(), macro: count, ...source });
/** `from` and `to` are sites. `wires` has two tiles for each straight stretch, and none for a global net. */
const netSchema = z.object({ name: z.string(), from: count, to: counts, wires: counts });

/** A declared port, wire or register, with the keys of the nets that carry it. Synthesis may have left it none. */
const signalSchema = z.object({ width: count, nets: z.array(z.string()), ...source });

const stopSchema = z.object({ site: count, name: z.string(), ns: z.number(), ...source });

const pathSchema = z.object({
  clock: z.string(),
  /** The clock's name in the SDC file, where that is not its net's. */
  sdcName: z.string().optional(),
  /** The names of its start and its end, which are empty where the source has none. */
  from: z.string().optional(),
  to: z.string().optional(),
  periodNs: z.number(),
  stops: z.array(stopSchema),
});

/** The worst path to one endpoint: a register, a block or a port. */
const worstPathSchema = z.object({
  /** `setup`, `recovery`, `hold` or `removal`. */
  check: z.string(),
  slackNs: z.number(),
  /** The names of its start and its end, which are empty where the source has none. */
  from: z.string(),
  to: z.string(),
  /** The clocks that launch and capture it. Null for a side with no clock. */
  fromClock: z.string().nullable(),
  toClock: z.string().nullable(),
  stops: z.array(stopSchema),
});

/** `counts[i]` endpoints have a slack from `(firstBin + i) * binNs` up to the next bin's. */
const slackHistogramSchema = z.object({ binNs: z.number(), firstBin: z.number().int(), counts });

/** The fields that a delta carries in full. */
const overview = {
  macros: z.array(z.object({ name: z.string(), module: z.string() })),
  /** For each tile, the percentage of the wires that reach it which are in use. */
  congestion: counts,
  /** The sites whose cell the last save placed, altered or routed to. */
  changed: counts,
  /** The critical path of each timed clock. */
  paths: z.array(pathSchema),
  /** The constrained paths with the least slack, worst first. A hold check is among them only if it is missed. */
  worstPaths: z.array(worstPathSchema).optional(),
  /** Absent if no path has a constraint. */
  slackHistogram: slackHistogramSchema.optional(),
};

export const layoutSchema = z.object({
  chip: chipSchema,
  /** By site. */
  cells: z.record(z.string(), cellSchema),
  /** By the driver's `SITE.PORT`. */
  nets: z.record(z.string(), netSchema),
  /** By full name. */
  signals: z.record(z.string(), signalSchema).optional(),
  ...overview,
});

/** Null removes an entry. */
const changes = {
  cells: z.record(z.string(), cellSchema.nullable()),
  nets: z.record(z.string(), netSchema.nullable()),
  signals: z.record(z.string(), signalSchema.nullable()).optional(),
};

export const layoutDeltaSchema = z.object({ ...changes, ...overview });

/** The fields that grow with the design. A large layout or delta can be sent in parts, each with some of their entries. */
export const LAYOUT_TABLES = ['cells', 'nets', 'signals'] as const;
export const layoutEntriesSchema = z.object(changes).partial();

export type LayoutTable = (typeof LAYOUT_TABLES)[number];
export type LayoutEntries = z.infer<typeof layoutEntriesSchema>;
export type Layout = z.infer<typeof layoutSchema>;
export type LayoutDelta = z.infer<typeof layoutDeltaSchema>;
export type LayoutCell = z.infer<typeof cellSchema>;
export type LayoutNet = z.infer<typeof netSchema>;
export type LayoutPath = z.infer<typeof pathSchema>;
export type PathStop = z.infer<typeof stopSchema>;
export type WorstPath = z.infer<typeof worstPathSchema>;
export type SlackHistogram = z.infer<typeof slackHistogramSchema>;

function patched<Entry>(
  before: Record<string, Entry> = {},
  changed: Record<string, Entry | null> = {},
): Record<string, Entry> {
  const after = { ...before };
  for (const [key, entry] of Object.entries(changed)) {
    if (entry === null) delete after[key];
    else after[key] = entry;
  }
  return after;
}

export function applyDelta({ chip, cells, nets, signals }: Layout, delta: LayoutDelta): Layout {
  return {
    ...delta,
    chip,
    cells: patched(cells, delta.cells),
    nets: patched(nets, delta.nets),
    signals: patched(signals, delta.signals),
  };
}

/** A layout or a delta that came in parts, with their entries put back. */
export function withEntries<Whole extends LayoutEntries>(
  rest: Whole,
  parts: readonly LayoutEntries[],
): Whole {
  const tables = LAYOUT_TABLES.map((table) => [
    table,
    Object.assign({}, ...parts.map((part) => part[table])),
  ]);
  return { ...rest, ...Object.fromEntries(tables) };
}
