// Applies to the user's own text the corrections that synthesis makes where Yosys would misread it. Without them, a
// correct netlist would differ from the reference reading.
import { DesignError, type SourceLocation } from '../../src/base/diagnostic.js';
import { getOrMake } from '../../src/base/maps.js';
import { lineStartsOf } from '../../src/base/text.js';
import { isRtlilFile } from '../../src/netlist/file-kinds.js';
import type { Correction, ModuleScope } from '../../src/synth/verilog/corrections/correction.js';
import { correctionsOf, sharedCorrectionsOf } from '../../src/synth/verilog/corrections/corrections.js';
import { modulesUnder } from '../../src/synth/verilog/instances.js';
import { placeOf, type Token } from '../../src/synth/verilog/tokens.js';
import { readDesign } from '../compile/synth/read-design.js';
import type { Files } from '../project/files.js';
import type { Settings } from '../project/settings-schema.js';

export interface Corrected {
  /** The corrected text of each file that has changed. */
  texts: Map<string, string>;
  /** Where a correction could not be made, because it lies inside a macro. */
  missed?: SourceLocation;
}

/** Text that replaces a range of a file. The range may be empty. */
interface Change {
  start: number;
  end: number;
  text: string;
  /** Orders the changes at one offset: ends of corrections come first, innermost first, and then starts. */
  rank: number;
}

/**
 * The text changes for a correction whose first token has the index `at`. Undefined if it covers only a part of a
 * macro's or another file's text.
 */
function changesOf(
  tokens: readonly Token[],
  at: number,
  correction: Correction,
  rank: number,
  offsetOf: (token: Token) => number,
): Change[] | undefined {
  const { tokens: run, before, after = '', isReplacement } = correction;
  const [first, last, next] = [run[0], run.at(-1)!, tokens[at + run.length]];
  const startsWithin = at > 0 && offsetOf(tokens[at - 1]) === offsetOf(first);
  if (startsWithin || next?.file !== first.file || offsetOf(next) <= offsetOf(last)) return undefined;
  const [start, end] = [offsetOf(first), offsetOf(next)];
  return [
    { start, end: isReplacement ? end : start, text: `${before} `, rank },
    { start: end, end, text: after, rank: -rank },
  ];
}

/** The text with the changes applied. Every line keeps its number. */
function applied(text: string, changes: Change[]): string {
  let [result, at] = ['', 0];
  for (const change of changes.toSorted((a, b) => a.start - b.start || a.rank - b.rank)) {
    result += text.slice(at, change.start) + change.text;
    result += text.slice(change.start, change.end).replace(/[^\n]/g, '');
    at = change.end;
  }
  return result + text.slice(at);
}

export function correctedSources(
  files: Files,
  settings: Settings,
  top: string,
  scope: Omit<ModuleScope, 'design'>,
): Corrected {
  const result: Corrected = { texts: new Map() };
  /** The changes by file, and then by offset and text, since a file may be included twice. */
  const changes = new Map<string, Map<string, Change[]>>();
  const lineStarts = new Map<string, number[]>();
  const offsetOf = ({ file, line, column }: Token): number =>
    getOrMake(lineStarts, file, () => lineStartsOf(files.readExactly(file)))[line - 1] + column;
  function add(tokens: readonly Token[], corrections: Correction[]): void {
    const indices = new Map(corrections.length > 0 ? tokens.map((token, at) => [token, at]) : []);
    for (const [index, correction] of corrections.entries()) {
      const [first] = correction.tokens;
      const own = changesOf(tokens, indices.get(first)!, correction, index + 1, offsetOf);
      if (own)
        getOrMake(changes, first.file, () => new Map()).set(`${offsetOf(first)} ${correction.before}`, own);
      else result.missed ??= placeOf(first);
    }
  }
  try {
    const design = readDesign(files, settings);
    add(design.shared, sharedCorrectionsOf(design.shared, design));
    // RTLIL may use any module.
    const isAllUsed = settings.files.some(isRtlilFile);
    for (const module of isAllUsed
      ? design.modules.values()
      : design.modules.has(top)
        ? modulesUnder(design, top)
        : [])
      add(module.tokens, correctionsOf(module, { ...scope, design }));
  } catch (thrown) {
    // A given netlist may come from sources that only Yosys can read.
    if (!(thrown instanceof DesignError)) throw thrown;
  }
  for (const [file, own] of changes)
    result.texts.set(file, applied(files.readExactly(file), [...own.values()].flat()));
  return result;
}
