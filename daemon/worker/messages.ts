// What the daemon and its compile thread send each other.
import type { Diagnostic } from '../../src/base/diagnostic.js';
import type { Summary } from '../../protocol/messages.js';
import type { Stage } from '../../src/base/monitor.js';
import type { Artifacts } from '../../src/families/target.js';
import type { CompileRequest } from '../compile/compilation.js';
import type { SearchProgress } from '../compile/search.js';
import type { Drawing, DrawingPart } from '../compile/reports/draw.js';
import type { EncodedDrawing } from '../compile/reports/encode-layout.js';
import type { FileTexts } from '../project/files.js';
import type { Settings } from '../project/settings-schema.js';
import type { SentArtifacts } from './chunks.js';

export interface Done<Files = Artifacts> {
  type: 'done';
  id: number;
  /** Every file that the compile asked for. */
  inputs: FileTexts;
  diagnostics: Diagnostic[];
  built?: { artifacts: Files; summary: Summary; stageMs: Record<string, number>; isImprovement: boolean };
  /** Set instead of `built` if the layout misses timing. */
  failed?: { summary: Summary; report: string };
}

export interface Drawn {
  type: 'drawn';
  id: number;
  layout?: EncodedDrawing;
  modules?: Drawing['modules'];
  /** Whether it is of a layout that misses timing, and not of the last good one. */
  isFailed: boolean;
}

export interface Searched {
  type: 'searched';
  id: number;
  progress: SearchProgress;
}

export type Reply = Done | { type: 'progress'; id: number; stage: Stage; fraction: number };

/** The check of a whole layout has found a fault that the check of its changes had not. */
export interface Refuted {
  type: 'refuted';
}

/** All that the thread sends until it is closed. */
export type FromWorker = Done<SentArtifacts> | Exclude<Reply, Done> | Drawn | Searched | Refuted;

export interface StartCompile {
  type: 'compile';
  /** Also the handle of the layout that the compile makes. */
  id: number;
  request: CompileRequest;
  /** The handle of the reference layout to start from. */
  base?: number;
  /** The cancellation flag, shared with the hot loops, which cannot wait for a message. */
  cancelled: Int32Array;
}

export type ToWorker =
  | StartCompile
  | { type: 'cancel' | 'keep'; id: number }
  | { type: 'preload'; folder: string; settings: Settings; isClean: boolean }
  | { type: 'draw'; parts: readonly DrawingPart[] }
  | { type: 'close' };
