// The names of all the algorithms that settings can choose, the standard ones first.
import {
  STANDARD_MAPPERS,
  STANDARD_PACKERS,
  STANDARD_PLACERS,
  STANDARD_ROUTERS,
} from '../flow/algorithm-names.js';

export const PLACER_NAMES = [
  ...STANDARD_PLACERS,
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
  ...STANDARD_ROUTERS,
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
export const PACKER_NAMES = [...STANDARD_PACKERS, 't-vpack', 'multipart', 'partsa'] as const;
export const MAPPER_NAMES = [
  ...STANDARD_MAPPERS,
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
