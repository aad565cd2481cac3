// The kinds of research fabric, and which `--set` keys each takes.

export const FABRIC_NAMES = ['island', 'hsra', 'triptych', 'rapid', 'cgra', 'cpld'] as const;
export const ISLAND_PRESETS = ['thesis', 'challenge', 'clustered', 'registered', 'gated'] as const;

/** A `chip` is a part of a real family. The last three kinds are read from fabric files. */
export type DeviceKind =
  'chip' | 'vtr' | (typeof FABRIC_NAMES)[number] | 'totem' | 'totem-pla' | 'totem-cpld';

/** Whether the device is the file of a fabric that Refit has generated. */
export const isFabricFile = (device: string): boolean => /\.json$/i.test(device);
export const isArchitectureFile = (device: string): boolean => /\.xml$/i.test(device) || isFabricFile(device);

/** The kind of a device. Undefined for a fabric file, which states its own kind. */
export function kindOf(device: string): DeviceKind | undefined {
  if (isArchitectureFile(device)) return isFabricFile(device) ? undefined : 'vtr';
  return FABRIC_NAMES.find((name) => name === device) ?? 'chip';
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

export const FABRIC_KEYS: Readonly<Record<DeviceKind, readonly string[]>> = {
  chip: [],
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

/** The keys of all kinds of fabric. Their order is part of the cache's keys. */
export const ALL_FABRIC_KEYS = [...new Set(Object.values(FABRIC_KEYS).flat())];
