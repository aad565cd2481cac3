// The names of the algorithms that settings can choose, apart from their code, which is slow to load.

export const PLACER_NAMES = [
  'auto',
  'heap',
  'analytic',
  'liquid',
  'anneal',
  'frontier',
  'balanced',
  'compact',
  'tree',
  'vplace',
  't-vplace',
  'depopulate',
  'independence',
  'triptych',
  'negotiate',
  'vfsr',
  'fieldplacer',
  'slack',
  'hybrid',
  'tplace',
  'cutsize',
  'pipeplace',
  'spr',
  'totem',
] as const;
export const ROUTER_NAMES = [
  'auto',
  'pathfinder',
  'breadth-first',
  'depth-first',
  'frontier',
  'parroute',
  'troute',
  'crossbar',
  'piperoute',
  'quickroute',
  'armada',
] as const;
export const PACKER_NAMES = ['auto', 't-vpack', 'multipart', 'partsa'] as const;
export const MAPPER_NAMES = [
  'auto',
  'priority',
  'flowmap',
  'kao-lai',
  'km-flow',
  'km-enumerate',
  'plamap',
  'dual-polarity',
] as const;
/** How Totem has kernels share wires. */
export const SHARINGS = ['greedy', 'clique', 'maximum'] as const;

/** What Totem can generate, and how it looks for a CPLD's size of PLA. */
export const GENERATED_KINDS = ['array', 'pla', 'pal', 'cpld'] as const;
export const SEARCHES = ['points', 'hill', 'refinement', 'regions'] as const;

export type GeneratedKind = (typeof GENERATED_KINDS)[number];
export type SearchName = (typeof SEARCHES)[number];
export type Sharing = (typeof SHARINGS)[number];
export type PlacerName = (typeof PLACER_NAMES)[number];
export type RouterName = (typeof ROUTER_NAMES)[number];
export type PackerName = (typeof PACKER_NAMES)[number];
export type MapperName = (typeof MAPPER_NAMES)[number];

/** The constants of those algorithms that `--set` can change. Each one's default stands where it is used. */
export interface Knobs {
  readonly tradeoff?: number;
  readonly limiter?: 'window' | 'weighted';
  readonly congestionWeight?: number;
  readonly pegThreshold?: number;
  readonly localWeight?: number;
  readonly forkPenalty?: 'graded' | 'binary';
  readonly sharingGrowth?: number;
  readonly vacancies?: 'distance' | 'equal' | 'left' | 'center';
  readonly morphs?: number;
  readonly lookahead?: 'measured' | 'clustered' | 'none';
  readonly preRoutedTracks?: number;
  readonly exponent?: number;
  readonly registerMoves?: boolean;
  readonly criticalThreshold?: number;
  readonly homing?: number;
  readonly maxCutWeight?: number;
  readonly spillover?: 'none' | 'half' | 'full';
  readonly freeShort?: boolean;
  readonly assumedCriticalities?: number;
  readonly scheduler?: 'modulo' | 'chains';
  readonly hardBlockWeight?: number;
  readonly padding?: 'connection' | 'operation';
  readonly clustering?: boolean;
}

/** The settings' schema holds this list and the interface to each other. */
export const KNOB_KEYS = [
  'tradeoff',
  'limiter',
  'congestionWeight',
  'pegThreshold',
  'localWeight',
  'forkPenalty',
  'sharingGrowth',
  'vacancies',
  'morphs',
  'lookahead',
  'preRoutedTracks',
  'exponent',
  'registerMoves',
  'criticalThreshold',
  'homing',
  'maxCutWeight',
  'spillover',
  'freeShort',
  'assumedCriticalities',
  'scheduler',
  'hardBlockWeight',
  'padding',
  'clustering',
] as const;
