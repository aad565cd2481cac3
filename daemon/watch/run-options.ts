// The options of `build` and `watch`: a project, and the callbacks that follow the run.
import type { BuildMessage, Diagnostic, Search, Verification } from '../../protocol/messages.js';
import type { Drawing } from '../compile/reports/draw.js';
import type { Project } from '../project/project.js';
import type { EarlyThread } from '../worker/thread.js';

export interface RunOptions extends Project {
  onMessage(message: BuildMessage): void;
  /** A single build is verified only if this is given. */
  onVerification?(verification: Verification): void;
  /** If given, it is called with the drawing after each result, and after each failure that has a layout. */
  onDrawing?(drawing: Drawing, isFailed?: boolean): void;
  /** Called with the background search's progress. */
  onSearch?(search: Search): void;
  /** For a fault that belongs to no revision, such as one in writing the cache after the last. */
  onWarning(warning: Diagnostic): void;
  /** A compile thread that the caller has started already. */
  thread?: EarlyThread;
  /** Stops the run, cancelling any compile. */
  signal: AbortSignal;
}

/** The user's commands around each build under `watch`, as the flags of the same names give them. */
export interface HookOptions {
  before?: string;
  beforeInput?: string[];
  test?: string;
  testInput?: string[];
  testFirst?: boolean;
}
