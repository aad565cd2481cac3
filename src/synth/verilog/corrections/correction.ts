// A change to a module's text that keeps its meaning, where Yosys would otherwise misread it.
import type { Diagnostic } from '../../../base/diagnostic.js';
import type { Technology } from '../../technology.js';
import type { VerilogDesign } from '../modules.js';
import type { Token } from '../tokens.js';

export interface Correction {
  /** A run of the module's tokens. */
  readonly tokens: readonly Token[];
  /** Text to put around them. */
  readonly before: string;
  readonly after?: string;
  /** Whether `before` replaces the tokens. */
  readonly isReplacement?: boolean;
}

/** What a module's text refers to. */
export interface ModuleScope {
  readonly design: VerilogDesign;
  readonly technology: Pick<Technology, 'library' | 'parameterWidths'>;
  /** Whether the Yosys in use has the fault that `overridingAssignments` corrects. */
  readonly misordersAssignments?: boolean;
  /** Collects warnings for what cannot be corrected. */
  readonly warnings?: Diagnostic[];
}
