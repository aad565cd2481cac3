// Makes the corrections that synthesis makes to what Yosys would misread, but in the user's own text. Without them, a
// right netlist would differ from this reading.
import { getOrMake } from '../../src/base/columns.js';
import { DesignError, type SourceLocation } from '../../src/base/diagnostic.js';
import type { CellLibrary } from '../../src/netlist/netlist.js';
import type { Correction } from '../../src/synth/verilog/corrections/correction.js';
import { correctionsOf } from '../../src/synth/verilog/corrections/corrections.js';
import { modulesUnder } from '../../src/synth/verilog/instances.js';
import type { VerilogModule } from '../../src/synth/verilog/modules.js';
import type { Files } from '../files.js';
import type { Settings } from '../settings.js';
import { readDesign } from '../synth/read-design.js';

export interface Corrected {
  /** By file, for those that have changed. */
  texts: Map<string, string>;
  /** Where a correction could not be made, because it lies inside a macro. */
  missed?: SourceLocation;
}

interface Span extends Correction {
  end: number;
}

/** The offset at which a correction ends in its file, unless it has only a part of a macro's or another file's text. */
function endOf({ tokens }: VerilogModule, { tokens: run }: Correction): number | undefined {
  const start = tokens.indexOf(run[0]);
  const [before, first, last, next] = [tokens[start - 1], run[0], run.at(-1)!, tokens[start + run.length]];
  const isWhole = before.offset !== first.offset && next.offset > last.offset;
  return isWhole && next.file === first.file ? next.offset : undefined;
}

/** Every line keeps its number. */
function applied(text: string, spans: Map<number, Span>): string {
  return [...spans]
    .sort(([a], [b]) => b - a)
    .reduce((rest, [start, { end, before, after = '', isReplacement }]) => {
      const kept = isReplacement ? rest.slice(start, end).replace(/[^\n]/g, '') : rest.slice(start, end);
      return `${rest.slice(0, start)}${before} ${kept}${after}${rest.slice(end)}`;
    }, text);
}

export function correctedSources(
  files: Files,
  settings: Settings,
  top: string,
  library: CellLibrary,
): Corrected {
  const result: Corrected = { texts: new Map() };
  const spans = new Map<string, Map<number, Span>>();
  try {
    const design = readDesign(files, settings);
    for (const module of design.modules.has(top) ? modulesUnder(design, top) : []) {
      for (const correction of correctionsOf(module, design, library)) {
        const [{ file, line, offset }] = correction.tokens;
        const end = endOf(module, correction);
        if (end === undefined) result.missed ??= { file, line };
        else getOrMake(spans, file, () => new Map()).set(offset, { ...correction, end });
      }
    }
  } catch (thrown) {
    // A given netlist may come from sources that only Yosys can read.
    if (!(thrown instanceof DesignError)) throw thrown;
  }
  for (const [file, own] of spans) result.texts.set(file, applied(files.readExactly(file), own));
  return result;
}
