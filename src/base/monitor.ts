// How long-running work reports progress and learns that it is no longer wanted.

export type Stage = 'elaborate' | 'map' | 'pack' | 'place' | 'route' | 'check';

export class Cancelled extends Error {}

export interface Monitor {
  /** Throws Cancelled once a newer save has arrived. Cheap enough for hot loops. */
  poll(): void;
  /** `fraction` runs from 0 to 1 within a stage. */
  progress(stage: Stage, fraction: number): void;
  /** Receives the figures of each round of a placer or a router, for studying the algorithms. */
  trace?(
    event: 'solve' | 'bid' | 'anneal' | 'pad' | 'retime' | 'route',
    figures: Record<string, number>,
  ): void;
}

export const unmonitored: Monitor = { poll: () => undefined, progress: () => undefined };

/** A monitor that polls but reports no progress, for a small part of a stage whose own progress would mislead. */
export const quiet = ({ poll }: Monitor): Monitor => ({ poll, progress: poll });
