// The keys of refit.json and their values. The research code adds more, in research/settings.ts.
import { z } from 'zod';
import { memoized } from '../../src/base/maps.js';
import {
  lowerCase,
  numberBetween,
  oneOf,
  someText,
  trueOrFalse,
  wholeNumber,
} from '../../src/base/schemas.js';
import { placementSchema } from '../../src/constraints/placement.js';
import {
  DEFAULT_FAMILY,
  FAMILY_INFOS,
  type FamilyFlagName,
  type FamilyOptionName,
  PART_NAMES,
  PIN_FILE_SETTINGS,
  type PinFileSetting,
} from '../../src/families/infos.js';
import {
  STANDARD_MAPPERS,
  STANDARD_PACKERS,
  STANDARD_PLACERS,
  STANDARD_ROUTERS,
} from '../../src/flow/algorithm-names.js';
import { isGraphFile } from '../../src/netlist/file-kinds.js';

const verilogValues = z.record(
  z.string().regex(/^[a-zA-Z_][\w$]*$/),
  z.union(
    [z.string().regex(/^[^\n\r]*(?<!\\)$/, 'must be one line'), z.number(), z.boolean()],
    'must be text, a number, true or false',
  ),
  'must map Verilog names to values',
);

const familyFlags = Object.fromEntries(
  FAMILY_INFOS.flatMap(({ flags }) => Object.entries(flags)).map(([key, usual]) => [
    key,
    trueOrFalse.default(usual),
  ]),
) as Record<FamilyFlagName, z.ZodDefault<z.ZodBoolean>>;

const familyOptions = Object.fromEntries(
  FAMILY_INFOS.flatMap(({ options }) => Object.entries(options)).map(([key, values]) => [
    key,
    (typeof values === 'number'
      ? wholeNumber(0, values)
      : z.literal(values, `must be one of ${values.join(', ')}`)
    ).optional(),
  ]),
) as unknown as Record<FamilyOptionName, z.ZodOptional<z.ZodType<string | number, string | number>>>;

const someFiles = z.union([someText, z.array(someText)], 'must be a file, or a list of files').optional();

const pinFiles = Object.fromEntries(PIN_FILE_SETTINGS.map((key) => [key, someFiles])) as Record<
  PinFileSetting,
  typeof someFiles
>;

const VERSION_FORM = 'must be a version as text, such as "0.52"';

/** What `--set KEY=VALUE` can change on a real chip. */
export const STANDARD_KEYS = {
  yosys: oneOf(['auto', 'native', 'wasm']).default('auto'),
  yosysVersion: z
    .string(VERSION_FORM)
    .regex(/^\d+\.\d+$/, VERSION_FORM)
    .optional(),
  frontEnd: oneOf(['auto', 'yosys', 'slang']).default('auto'),
  yosysMegabytes: numberBetween(64, 1_000_000).default(1536),
  yosysSeconds: numberBetween(1, 86_400).default(60),
  effort: numberBetween(0.05, 100).default(1),
  threads: wholeNumber(1, 1_000_000).optional(),
  fragmentSize: wholeNumber(0, 1_000_000).default(1500),
  partitionSize: wholeNumber(0, 1_000_000).default(8000),
  isolation: oneOf(['none', 'planar', 'domain']).default('none'),
  isolate: someText.optional(),
  slicing: oneOf(['cluster', 'mincut']).default('cluster'),
  allowUnconstrained: trueOrFalse.default(false),
  allowTimingFailure: trueOrFalse.default(false),
  ignoreLoops: trueOrFalse.default(false),
  ignoreRamStyle: trueOrFalse.default(false),
  promoteGlobals: trueOrFalse.default(true),
  pads: oneOf(['auto', 'none']).default('auto'),
  ...familyFlags,
  ...familyOptions,
  delta: someText.optional(),
  autoVerify: trueOrFalse.default(true),
  cacheMegabytes: numberBetween(1, 1_000_000).default(512),
};

export const standardSchema = z.strictObject({
  $schema: z.string().optional(),
  target: someText.optional(),
  files: z.array(someText, 'must be a list of files').default([]),
  include: z.array(someText, 'must be a list of folders').default([]),
  libraries: z.array(someText, 'must be a list of folders').default([]),
  define: verilogValues.default({}),
  parameters: verilogValues.default({}),
  live: verilogValues.default({}),
  top: someText.optional(),
  device: z.preprocess(lowerCase, oneOf(PART_NAMES)).default(DEFAULT_FAMILY.defaultPart),
  package: z.preprocess(lowerCase, someText).optional(),
  speed: wholeNumber(1, 9).optional(),
  ...pinFiles,
  sdc: someText.optional(),
  sdf: trueOrFalse.default(false),
  prePack: someFiles,
  placement: placementSchema.optional(),
  freq: numberBetween(0.001, 10_000).optional(),
  boardFreq: numberBetween(0.001, 10_000).optional(),
  out: someText.default('build'),
  cache: someText.default('.refit'),
  seed: wholeNumber(0, 2 ** 31 - 1).default(1),
  synth: oneOf(['quick', 'yosys']).default('quick'),
  packer: oneOf(STANDARD_PACKERS).default('auto'),
  placer: oneOf(STANDARD_PLACERS).default('auto'),
  router: oneOf(STANDARD_ROUTERS).default('auto'),
  mapper: oneOf(STANDARD_MAPPERS).default('auto'),
  port: wholeNumber(0, 65_535).default(0),
  set: z.strictObject(STANDARD_KEYS).prefault({}),
});

type Research = typeof import('./research/settings.js');
type SetSchema = z.ZodObject<typeof STANDARD_KEYS & Research['RESEARCH_KEYS'], z.core.$strict>;
type FullShape = Omit<typeof standardSchema.shape, keyof Research['RESEARCH_CHOICES'] | 'set'> &
  Research['RESEARCH_CHOICES'] & { set: z.ZodPrefault<SetSchema> };
export type FullSchema = z.ZodObject<FullShape, z.core.$strict>;

export const fullSchemaWith = ({ RESEARCH_CHOICES, RESEARCH_KEYS }: Research): FullSchema =>
  standardSchema.extend({
    ...RESEARCH_CHOICES,
    set: z.strictObject({ ...STANDARD_KEYS, ...RESEARCH_KEYS }).prefault({}),
  });

export type Settings = z.infer<FullSchema>;

/** Whether the settings name a research fabric, algorithm or key, so that the research code must be loaded. */
export const usesResearch = memoized(
  (settings: Settings): boolean =>
    !standardSchema.safeParse(settings).success || settings.files.some(isGraphFile),
);

export type SettingsInput = Omit<z.input<FullSchema>, 'device' | 'package'> & {
  device?: string;
  package?: string;
};

/** The settings with the front end that a build took, if that was not the usual one. */
export const withFrontEndSet = (settings: Settings, frontEnd?: string): Settings =>
  frontEnd === 'slang' ? { ...settings, set: { ...settings.set, frontEnd } } : settings;
