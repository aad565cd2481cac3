// The settings of the fabrics that are made to measure, and which fabric takes which. docs/fabrics.md, docs/kernels.md and
// docs/product-terms.md say what they mean.

export const FABRIC_NAMES = ['island', 'hsra', 'triptych', 'rapid', 'cgra', 'cpld'] as const;
export const ISLAND_PRESETS = ['thesis', 'challenge', 'clustered', 'registered', 'gated'] as const;

/** The last three are those of fabric files. */
export type DeviceKind =
  'ice40' | 'vtr' | (typeof FABRIC_NAMES)[number] | 'totem' | 'totem-pla' | 'totem-cpld';

/** A fabric that Refit has generated. */
export const isFabricFile = (device: string): boolean => /\.json$/i.test(device);
export const isArchitectureFile = (device: string): boolean => /\.xml$/i.test(device) || isFabricFile(device);

/** Undefined for a fabric file, which says so itself. */
export function kindOf(device: string): DeviceKind | undefined {
  if (isArchitectureFile(device)) return isFabricFile(device) ? undefined : 'vtr';
  return FABRIC_NAMES.find((name) => name === device) ?? 'ice40';
}

export interface FabricSettings {
  readonly channelWidth?: number | 'min' | 'auto';
  readonly columns?: number;
  readonly rows?: number;
  readonly utilization?: number;
  readonly preset?: (typeof ISLAND_PRESETS)[number] | 'max7000';
  readonly lutSize?: number;
  readonly productTerms?: number;
  readonly andChain?: number;
  readonly clusterSize?: number;
  readonly clusterInputs?: number;
  readonly padsPerTile?: number;
  readonly fcIn?: number;
  readonly fcOut?: number;
  readonly segments?: string | number;
  readonly direction?: 'one-way' | 'two-way';
  readonly switchBox?: 'subset' | 'wilton' | 'universal';
  readonly freeRegisters?: boolean;
  readonly lutsPerStage?: number;
  readonly pipeline?: number;
  readonly cSlow?: number;
  readonly retime?: boolean;
  readonly retimeWhilePlacing?: boolean;
  readonly estimateRegisters?: boolean;
  readonly growth?: number;
  readonly rlbInputs?: number;
  readonly forks?: string;
  readonly wordBits?: number;
  readonly memoryWords?: number;
  readonly longLength?: number;
  readonly connectorRegisters?: number;
  readonly alus?: number;
  readonly multipliers?: number;
  readonly rams?: number;
  readonly constants?: number;
  readonly streams?: number;
  readonly delayRegisters?: number;
  readonly contexts?: number;
  readonly interconnect?: 'dynamic' | 'static' | 'unshared';
  readonly plaInputs?: number;
  readonly plaTerms?: number;
  readonly plaOutputs?: number;
  readonly plas?: number;
  readonly crossbarDensity?: number;
  readonly plaEscapes?: number;
}

const ARRAY = [
  'columns',
  'rows',
  'utilization',
  'lutsPerStage',
  'pipeline',
  'cSlow',
  'retime',
  'estimateRegisters',
] as const;
const ANY_ISLAND = [
  ...ARRAY,
  'channelWidth',
  'lutSize',
  'productTerms',
  'andChain',
  'clusterSize',
  'clusterInputs',
  'padsPerTile',
  'fcIn',
  'fcOut',
  'segments',
  'direction',
  'switchBox',
  'freeRegisters',
  'retimeWhilePlacing',
] as const;

const WORD_FORMAT = ['wordBits', 'memoryWords'] as const;
const ANY_WORDS = ['columns', 'channelWidth', ...WORD_FORMAT] as const;

export const FABRIC_KEYS: Readonly<Record<DeviceKind, readonly (keyof FabricSettings)[]>> = {
  ice40: [],
  vtr: ANY_ISLAND,
  island: [...ANY_ISLAND, 'preset'],
  hsra: [...ARRAY, 'channelWidth', 'growth'],
  triptych: [...ARRAY, 'rlbInputs', 'forks'],
  rapid: [...ANY_WORDS, 'utilization', 'longLength', 'connectorRegisters'],
  cgra: [
    ...ANY_WORDS,
    'rows',
    'alus',
    'multipliers',
    'rams',
    'constants',
    'streams',
    'delayRegisters',
    'contexts',
    'interconnect',
  ],
  cpld: [
    'preset',
    'plaInputs',
    'plaTerms',
    'plaOutputs',
    'plas',
    'crossbarDensity',
    'plaEscapes',
    'utilization',
  ],
  totem: WORD_FORMAT,
  'totem-pla': [],
  'totem-cpld': ['plaEscapes'],
};
