// A build's settings: refit.json, overridden by flags.
import { z } from 'zod';
import { DesignError, error, fail } from '../../src/base/diagnostic.js';
import { lineAt, parseJson } from '../../src/base/json.js';
import { PARTS } from '../../src/families/ice40/parts.js';
import {
  type KNOB_KEYS,
  type Knobs,
  MAPPER_NAMES,
  PACKER_NAMES,
  PLACER_NAMES,
  ROUTER_NAMES,
} from '../../src/flow/algorithm-names.js';
import { WIDEST_LUT } from '../../src/netlist/generic.js';
import { checkCompatibility } from '../../src/research/compatibility.js';
import {
  FABRIC_NAMES,
  type FabricSettings,
  isArchitectureFile,
  ISLAND_PRESETS,
  kindOf,
} from '../../src/research/fabric-settings.js';
import { LARGEST_PLA, MOST_PLAS } from '../../src/research/fabrics/cpld/chip.js';
import { isNetlistFile } from './files.js';

export const SETTINGS_FILE = 'refit.json';

const oneOf = <const Name extends string>(names: readonly Name[]): z.ZodEnum<{ [Key in Name]: Key }> =>
  z.enum(names, `must be one of ${names.join(', ')}`);
const text = z.string('must be text').min(1, 'must not be empty');
const flag = z.boolean('must be true or false');
const between = (least: number, most: number): z.ZodNumber => {
  const message = `must be a number from ${least} to ${most}`;
  return z.number(message).min(least, message).max(most, message);
};
const whole = (least: number, most: number): z.ZodNumber =>
  between(least, most).int('must be a whole number');
const lowerCase = (value: unknown): unknown => (typeof value === 'string' ? value.toLowerCase() : value);

const values = z.record(
  z.string().regex(/^[a-zA-Z_][\w$]*$/),
  z.union(
    [z.string().regex(/^[^\n\r]*(?<!\\)$/, 'must be one line'), z.number(), z.boolean()],
    'must be text, a number, true or false',
  ),
  'must map Verilog names to values',
);

const DEVICES = [...Object.keys(PARTS), ...FABRIC_NAMES];
const NO_DEVICE = `must be one of ${DEVICES.join(', ')}, a VTR file that ends in .xml, or a generated fabric that ends in .json`;
const device = z.preprocess(
  (value) => (isArchitectureFile(String(value)) ? value : lowerCase(value)),
  z.union([z.enum(DEVICES), z.string().regex(/\.([xX][mM][lL]|[jJ][sS][oO][nN])$/, NO_DEVICE)], NO_DEVICE),
);

const fabricShape = {
  channelWidth: z.union(
    [whole(1, 500), z.enum(['min', 'auto'])],
    'must be min, auto or a whole number from 1 to 500',
  ),
  columns: whole(1, 125),
  rows: whole(1, 125),
  utilization: between(0.01, 1),
  preset: oneOf([...ISLAND_PRESETS, 'max7000']),
  lutSize: whole(3, WIDEST_LUT),
  productTerms: whole(2, 512),
  andChain: whole(1, 2),
  clusterSize: whole(1, 64),
  clusterInputs: whole(3, 255),
  padsPerTile: whole(1, 64),
  fcIn: between(0.001, 1),
  fcOut: between(0.001, 1),
  segments: z.union([text, z.number()], 'must be text'),
  direction: oneOf(['one-way', 'two-way']),
  switchBox: oneOf(['subset', 'wilton', 'universal']),
  freeRegisters: flag,
  lutsPerStage: whole(1, 1000),
  pipeline: whole(0, 100),
  cSlow: whole(1, 100),
  retime: flag,
  retimeWhilePlacing: flag,
  estimateRegisters: flag,
  growth: between(0, 1),
  rlbInputs: whole(3, 4),
  forks: text,
  wordBits: whole(2, 32),
  memoryWords: whole(1, 65_536).refine((words) => (words & (words - 1)) === 0, 'must be a power of two'),
  longLength: whole(2, 64),
  connectorRegisters: whole(0, 8),
  alus: whole(1, 16),
  multipliers: whole(0, 16),
  rams: whole(0, 16),
  constants: whole(1, 16),
  streams: whole(1, 16),
  delayRegisters: whole(0, 64),
  contexts: whole(1, 255),
  interconnect: oneOf(['dynamic', 'static', 'unshared']),
  plaInputs: whole(2, LARGEST_PLA.inputs),
  plaTerms: whole(1, LARGEST_PLA.terms),
  plaOutputs: whole(1, LARGEST_PLA.outputs),
  plas: whole(1, MOST_PLAS),
  crossbarDensity: between(0.001, 1),
  plaEscapes: between(0, 1000),
} satisfies { [Key in keyof FabricSettings]-?: z.ZodType<FabricSettings[Key]> };

const knobsShape = {
  tradeoff: between(0, 1),
  limiter: oneOf(['window', 'weighted']),
  congestionWeight: between(0, 1000),
  pegThreshold: between(0, 3),
  localWeight: between(0, 1000),
  forkPenalty: oneOf(['graded', 'binary']),
  sharingGrowth: between(1, 10),
  vacancies: oneOf(['distance', 'equal', 'left', 'center']),
  morphs: whole(0, 100),
  lookahead: oneOf(['measured', 'clustered', 'none']),
  preRoutedTracks: whole(0, 1000),
  exponent: whole(1, 32),
  registerMoves: flag,
  criticalThreshold: between(0, 1),
  homing: between(0, 1),
  maxCutWeight: between(0, 1),
  spillover: oneOf(['none', 'half', 'full']),
  freeShort: flag,
  assumedCriticalities: whole(1, 20),
  scheduler: oneOf(['modulo', 'chains']),
  hardBlockWeight: between(0, 100),
  padding: oneOf(['connection', 'operation']),
  clustering: flag,
} satisfies { [Key in keyof Knobs]-?: z.ZodType<Knobs[Key]> } satisfies Record<
  (typeof KNOB_KEYS)[number],
  unknown
>;

/** What `--set KEY=VALUE` can change. */
const tuningSchema = z.strictObject({
  yosys: oneOf(['auto', 'native', 'wasm']).default('auto'),
  yosysMegabytes: between(64, 1_000_000).default(1536),
  yosysSeconds: between(1, 86_400).default(60),
  effort: between(0.05, 100).default(1),
  isolation: oneOf(['none', 'planar', 'domain']).default('none'),
  isolate: text.optional(),
  slicing: oneOf(['cluster', 'mincut']).default('cluster'),
  allowUnconstrained: flag.default(false),
  allowTimingFailure: flag.default(false),
  ignoreLoops: flag.default(false),
  promoteGlobals: flag.default(true),
  pads: oneOf(['auto', 'none']).default('auto'),
  dsp: flag.default(false),
  spram: flag.default(false),
  flashSleep: flag.default(true),
  autoVerify: flag.default(true),
  cacheMegabytes: between(1, 1_000_000).default(512),
  remap: flag.default(false),
  carryBackEdges: flag.default(false),
  ...z.object({ ...fabricShape, ...knobsShape }).partial().shape,
});

export const TUNING_KEYS = Object.keys(tuningSchema.shape);

const settingsSchema = z.strictObject({
  $schema: z.string().optional(),
  files: z.array(text, 'must be a list of files').default([]),
  include: z.array(text, 'must be a list of folders').default([]),
  define: values.default({}),
  parameters: values.default({}),
  live: values.default({}),
  top: text.optional(),
  device: device.default('hx1k'),
  package: z.preprocess(lowerCase, text).optional(),
  pcf: text.optional(),
  sdc: text.optional(),
  prePack: text.optional(),
  freq: between(0.001, 10_000).optional(),
  out: text.default('build'),
  cache: text.default('.refit'),
  seed: whole(0, 2 ** 31 - 1).default(1),
  synth: oneOf(['quick', 'yosys']).default('quick'),
  packer: oneOf(PACKER_NAMES).default('auto'),
  placer: oneOf(PLACER_NAMES).default('auto'),
  router: oneOf(ROUTER_NAMES).default('auto'),
  mapper: oneOf(MAPPER_NAMES).default('auto'),
  port: whole(0, 65_535).default(0),
  set: tuningSchema.prefault({}),
});

export type Settings = z.infer<typeof settingsSchema>;
export type SettingsInput = Omit<z.input<typeof settingsSchema>, 'device' | 'package'> & {
  device?: string;
  package?: string;
};
export type Flags = Record<string, unknown> & { set?: Record<string, unknown> };

/** The JSON Schema of refit.json, for editors. */
export const settingsJsonSchema = (): string =>
  `${JSON.stringify(z.toJSONSchema(settingsSchema, { io: 'input' }), null, 2)}\n`;

function describe(issue: z.core.$ZodIssue): { path: string[]; problem: string; hint?: string } {
  const path = issue.path.filter((part) => typeof part === 'string');
  if (issue.code !== 'unrecognized_keys') return { path, problem: issue.message };
  const known = Object.keys((path.length > 0 ? tuningSchema : settingsSchema).shape).filter(
    (key) => key !== '$schema',
  );
  return {
    path: [...path, issue.keys[0]],
    problem: 'is not a setting',
    hint: `The settings are ${known.join(', ')}.`,
  };
}

/** `json` is the text of refit.json, if there is one. */
export function parseSettings(flags: Flags, json: string | undefined): Settings {
  const stored = (json === undefined ? {} : parseJson(json, SETTINGS_FILE, 'usage')) as Flags | null;
  if (typeof stored !== 'object' || !stored || Array.isArray(stored)) {
    fail('usage', 'The settings must be a JSON object.', { file: SETTINGS_FILE, line: 1 });
  }
  const merged = Object.fromEntries(
    ['set', 'define', 'parameters', 'live'].flatMap((key) =>
      flags[key] ? [[key, { ...(stored[key] as object), ...flags[key] }]] : [],
    ),
  );
  const parsed = settingsSchema.safeParse({ ...stored, ...flags, ...merged });
  if (!parsed.success) {
    const diagnostics = parsed.error.issues.map(describe).map(({ path: [key, inner], problem, hint }) => {
      const isFlag = inner ? Object.hasOwn(flags[key] ?? {}, inner) : key in flags;
      if (isFlag) return error('usage', `--${key}${inner ? ` ${inner}` : ''} ${problem}.`, { hint });
      const line = lineAt(json!, json!.indexOf(`"${inner ?? key}"`));
      return error('usage', `"${inner ?? key}" ${problem}.`, { file: SETTINGS_FILE, line, hint });
    });
    throw new DesignError(diagnostics);
  }
  return parsed.data;
}

/** The settings, which must be enough for a build. */
export function resolveSettings(flags: Flags, json: string | undefined): Settings {
  const settings = parseSettings(flags, json);
  const { files, synth, set } = settings;
  if (files.length === 0)
    fail('usage', 'No source files were given.', {
      hint: `Name them, or list them under "files" in ${SETTINGS_FILE}.`,
    });
  if (files.length > 1 && files.some(isNetlistFile)) fail('usage', 'A netlist must be the only source file.');
  const kind = kindOf(settings.device);
  if (kind) checkCompatibility(settings, kind);
  if (set.isolation !== 'none' && (synth !== 'quick' || isNetlistFile(files[0]))) {
    fail(
      'usage',
      'Isolation needs Verilog and --synth quick: a flat netlist has lost the ports to isolate at.',
    );
  }
  return settings;
}
