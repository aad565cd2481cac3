// What the steps of one synthesis share.
import type { Cache, YosysResult } from '../../../cache/cache.js';
import type { Diagnostic } from '../../../src/base/diagnostic.js';
import { Memo } from '../../../src/base/memo.js';
import type { Monitor } from '../../../src/base/monitor.js';
import type { Mapper } from '../../../src/research/map/mappers.js';
import type { Technology } from '../../../src/synth/circuit.js';
import { PieceMemo, type SynthesisOptions } from '../../../src/synth/synthesize.js';
import type { VerilogModule } from '../../../src/synth/verilog/modules.js';
import type { Token } from '../../../src/synth/verilog/tokens.js';
import type { Files } from '../../project/files.js';
import type { Bounds } from '../yosys/bounds.js';
import type { Yosys } from '../yosys/yosys.js';
import type { Remembered } from './live.js';
import type { ElaborationPlan } from './plan.js';
import type { YosysStepResult } from './yosys-step.js';

export type Elaboration = YosysResult & YosysStepResult;

/** What a resident worker keeps from one synthesis for the next. It saves time, and changes no result. */
export class Memos {
  /** By file. */
  readonly tokens = new Memo<string, { text: string; tokens: Token[] }>();
  /** By name. A module stays the same object until its text or its place changes. */
  readonly modules = new Memo<string, VerilogModule>();
  /** By module and parameters. */
  readonly plans = new Memo<string, ElaborationPlan>();
  /** Parsed results of Yosys, by their key in the cache. */
  readonly elaborations = new Memo<string, Elaboration>();
  readonly pieces = new PieceMemo();
  live?: Remembered;

  age(): void {
    for (const memo of [this.tokens, this.modules, this.plans, this.elaborations, this.pieces]) memo.age();
  }
}

export interface Session {
  readonly files: Files;
  readonly yosys: () => Yosys;
  /** On each run of Yosys for one module. */
  readonly bounds: Bounds;
  readonly cache: Cache;
  readonly memos: Memos;
  readonly isClean: boolean;
  readonly technology: Technology;
  readonly monitor: Monitor;
  readonly signal: AbortSignal;
  readonly warnings: Diagnostic[];
  /** The modules that Yosys had to elaborate, as against those that the cache had. */
  readonly elaborated: string[];
  /** The data files that Yosys has been offered so far. */
  readonly dataNames: Set<string>;
}

export const toolsOf = (
  { technology, monitor, memos, warnings }: Session,
  mapper: Mapper,
): SynthesisOptions => ({
  technology,
  mapper,
  monitor,
  pieces: memos.pieces,
  warnings,
});
