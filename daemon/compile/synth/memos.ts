// What a resident worker keeps from one synthesis for the next.
import type { YosysResult } from '../../../cache/cache.js';
import type { Diagnostic } from '../../../src/base/diagnostic.js';
import { Memo } from '../../../src/base/memo.js';
import { PieceMemo, type Tunable } from '../../../src/synth/synthesize.js';
import type { VerilogModule } from '../../../src/synth/verilog/modules.js';
import type { Tokenized } from '../../../src/synth/verilog/retokenize.js';
import type { Token } from '../../../src/synth/verilog/tokens.js';
import type { FileTexts } from '../../project/files.js';
import type { YosysOutcome } from '../yosys/yosys.js';
import type { ElaborationPlan, YosysStepResult } from './steps.js';

export type Elaboration = YosysResult & YosysStepResult;

/** The programs that read a design's sources. */
export interface Readers {
  /** The version of Yosys, if it was used. */
  yosys?: string;
  frontEnd?: 'slang';
}

/** A mapped design with live inputs, and what it was made from. */
export interface RememberedTunable {
  readonly key: string;
  readonly seen: FileTexts;
  readonly warnings: readonly Diagnostic[];
  readonly readers: Readers;
  readonly tunable: Tunable;
}

/** The memos of synthesis. They save time, and change no result. */
export class Memos {
  /** Each file's tokens, by file name. */
  readonly tokens = new Memo<string, Tokenized>();
  /**
   * Modules by name, as they were read and as they were corrected. A module stays the same object until its text or its
   * position changes.
   */
  readonly readModules = new Memo<string, VerilogModule>();
  readonly modules = new Memo<string, VerilogModule>();
  /** The text outside the modules, which likewise stays the same object. */
  shared: readonly Token[] = [];
  /** Elaboration plans, by module and parameters. */
  readonly plans = new Memo<string, ElaborationPlan>();
  /** Parsed results of Yosys, by their key in the cache. */
  readonly elaborations = new Memo<string, Elaboration>();
  /** The runs that wrote Verilog from RTLIL or through slang, by a digest of their inputs. */
  readonly translations = new Memo<string, YosysOutcome>();
  readonly pieces = new PieceMemo();
  live?: RememberedTunable;

  age(): void {
    for (const memo of [
      this.tokens,
      this.readModules,
      this.modules,
      this.plans,
      this.elaborations,
      this.translations,
      this.pieces,
    ])
      memo.age();
  }
}
