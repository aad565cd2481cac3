// The `--set` keys of the papers' fabrics and algorithms. The pages in docs/research say what they mean.
import { z } from 'zod';
import { numberBetween, oneOf, someText, trueOrFalse, wholeNumber } from '../base/schemas.js';
import type { Isolation } from '../floorplan/problem.js';
import { WIDEST_LUT } from '../netlist/generic.js';
import type { Problem } from '../timing/problem.js';
import { ALL_FABRIC_KEYS, ISLAND_PRESETS } from './fabric-settings.js';
import { LARGEST_PLA, MOST_PLAS } from './fabrics/cpld/chip.js';
import type { MapperName, PackerName, PlacerName, RouterName } from './names.js';

/** The keys that describe a fabric. */
const fabricShape = {
  channelWidth: z.union(
    [wholeNumber(1, 500), z.enum(['min', 'auto'])],
    'must be min, auto or a whole number from 1 to 500',
  ),
  columns: wholeNumber(1, 125),
  rows: wholeNumber(1, 125),
  utilization: numberBetween(0.01, 1),
  preset: oneOf([...ISLAND_PRESETS, 'max7000']),
  lutSize: wholeNumber(3, WIDEST_LUT),
  productTerms: wholeNumber(2, 512),
  andChain: wholeNumber(1, 2),
  clusterSize: wholeNumber(1, 64),
  clusterInputs: wholeNumber(3, 255),
  padsPerTile: wholeNumber(1, 64),
  fcIn: numberBetween(0.001, 1),
  fcOut: numberBetween(0.001, 1),
  segments: z.union([someText, z.number()], 'must be text'),
  direction: oneOf(['one-way', 'two-way']),
  switchBox: oneOf(['subset', 'wilton', 'universal']),
  freeRegisters: trueOrFalse,
  lutsPerStage: wholeNumber(1, 1000),
  pipeline: wholeNumber(0, 100),
  cSlow: wholeNumber(1, 100),
  retime: trueOrFalse,
  retimeWhilePlacing: trueOrFalse,
  estimateRegisters: trueOrFalse,
  growth: numberBetween(0, 1),
  rlbInputs: wholeNumber(3, 4),
  forks: someText,
  wordBits: wholeNumber(2, 32),
  memoryWords: wholeNumber(1, 65_536).refine(
    (words) => (words & (words - 1)) === 0,
    'must be a power of two',
  ),
  longLength: wholeNumber(2, 64),
  connectorRegisters: wholeNumber(0, 8),
  alus: wholeNumber(1, 16),
  multipliers: wholeNumber(0, 16),
  rams: wholeNumber(0, 16),
  constants: wholeNumber(1, 16),
  streams: wholeNumber(1, 16),
  delayRegisters: wholeNumber(0, 64),
  contexts: wholeNumber(1, 255),
  interconnect: oneOf(['dynamic', 'static', 'unshared']),
  plaInputs: wholeNumber(2, LARGEST_PLA.inputs),
  plaTerms: wholeNumber(1, LARGEST_PLA.terms),
  plaOutputs: wholeNumber(1, LARGEST_PLA.outputs),
  plas: wholeNumber(1, MOST_PLAS),
  crossbarDensity: numberBetween(0.001, 1),
  plaEscapes: numberBetween(0, 1000),
};

/**
 * The constants of the algorithms. Each one's default stands where it is used. Their order is part of the cache's keys.
 */
const knobsShape = {
  tradeoff: numberBetween(0, 1),
  limiter: oneOf(['window', 'weighted']),
  congestionWeight: numberBetween(0, 1000),
  pegThreshold: numberBetween(0, 3),
  localWeight: numberBetween(0, 1000),
  forkPenalty: oneOf(['graded', 'binary']),
  sharingGrowth: numberBetween(1, 10),
  vacancies: oneOf(['distance', 'equal', 'left', 'center']),
  morphs: wholeNumber(0, 100),
  lookahead: oneOf(['measured', 'clustered', 'none']),
  preRoutedTracks: wholeNumber(0, 1000),
  exponent: wholeNumber(1, 32),
  registerMoves: trueOrFalse,
  criticalThreshold: numberBetween(0, 1),
  homing: numberBetween(0, 1),
  maxCutWeight: numberBetween(0, 1),
  spillover: oneOf(['none', 'half', 'full']),
  freeShort: trueOrFalse,
  assumedCriticalities: wholeNumber(1, 20),
  scheduler: oneOf(['modulo', 'chains']),
  hardBlockWeight: numberBetween(0, 100),
  padding: oneOf(['connection', 'operation']),
  clustering: trueOrFalse,
};

const fabricSchema = z.object(fabricShape).partial();
const knobsSchema = z.object(knobsShape).partial();

export const RESEARCH_KEYS = {
  remap: trueOrFalse.default(false),
  carryBackEdges: trueOrFalse.default(false),
  ...fabricSchema.shape,
  ...knobsSchema.shape,
};

export type FabricSettings = Readonly<z.infer<typeof fabricSchema>>;
export type Knobs = Readonly<z.infer<typeof knobsSchema>>;

/** As much of a build's settings as the research code reads. */
export interface ResearchSettings {
  readonly files: readonly string[];
  readonly device: string;
  readonly synth: string;
  readonly live: object;
  readonly packer: PackerName;
  readonly placer: PlacerName;
  readonly router: RouterName;
  readonly mapper: MapperName;
  readonly set: FabricSettings &
    Knobs & { effort: number; isolation: Isolation; ignoreLoops: boolean; remap: boolean };
}

const picked = ({ set }: ResearchSettings, keys: readonly string[]): Record<string, unknown> => {
  const values: Record<string, unknown> = set;
  return Object.fromEntries(keys.flatMap((key) => (values[key] === undefined ? [] : [[key, values[key]]])));
};

export const knobsOf = (settings: ResearchSettings): Knobs => picked(settings, Object.keys(knobsShape));
export const fabricSettingsOf = (settings: ResearchSettings): FabricSettings =>
  picked(settings, ALL_FABRIC_KEYS);

/** The algorithm constants that `researchAlgorithms` put into a problem. */
export const knobsIn = ({ knobs }: Pick<Problem, 'knobs'>): Knobs => knobs;
