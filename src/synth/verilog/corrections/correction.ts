// A change to a module's text that keeps its meaning, where Yosys would otherwise misread it.
import type { Token } from '../tokens.js';

export interface Correction {
  /** A run of the module's tokens. */
  readonly tokens: readonly Token[];
  /** Text to put around them. */
  readonly before: string;
  readonly after?: string;
  /** `before` takes their place. */
  readonly isReplacement?: boolean;
}
