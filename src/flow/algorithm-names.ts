// The names of the standard algorithms, kept apart from their code, which is slow to load. src/research/names.ts has
// more.

export const STANDARD_PLACERS = ['auto', 'heap', 'analytic', 'liquid', 'anneal', 'frontier'] as const;
export const STANDARD_ROUTERS = ['auto', 'pathfinder'] as const;
export const STANDARD_MAPPERS = ['auto', 'priority'] as const;
export const STANDARD_PACKERS = ['auto'] as const;

export type StandardPlacer = (typeof STANDARD_PLACERS)[number];
