// Reads the user's Verilog files, preprocesses them and splits them into modules.
import type { Diagnostic } from '../../../src/base/diagnostic.js';
import { isRtlilFile, isSystemVerilogFile } from '../../../src/netlist/file-kinds.js';
import { splitModules, type VerilogDesign } from '../../../src/synth/verilog/modules.js';
import { definitionsOf } from '../../../src/synth/verilog/overrides.js';
import { preprocess, type Tokenizer } from '../../../src/synth/verilog/preprocess.js';
import { retokenize } from '../../../src/synth/verilog/retokenize.js';
import { type Token, tokenize } from '../../../src/synth/verilog/tokens.js';
import type { Files } from '../../project/files.js';
import type { Settings } from '../../project/settings-schema.js';
import type { Memos } from './memos.js';

/** A tokenizer that gives the same list for as long as a file's text stays the same. */
export const rememberingTokenizer =
  (memos: Memos): Tokenizer =>
  (text, file) => {
    const known = memos.tokens.get(file);
    if (known?.text === text) return known.tokens;
    const tokens = known ? retokenize(text, file, known) : tokenize(text, file);
    memos.tokens.set(file, { text, tokens });
    return tokens;
  };

export interface ReadingOptions {
  tokensOf?: Tokenizer;
  warnings?: Diagnostic[];
  /** The attributes that set the chip's bits, so that a comment with one gets a warning of its own. */
  attributes?: readonly string[];
  /** Further Verilog, which Yosys has written. */
  generated?: readonly Token[];
}

/** It passes over RTLIL files. */
export function readDesign(
  files: Files,
  { files: all, define }: Settings,
  { tokensOf, warnings, attributes, generated = [] }: ReadingOptions = {},
): VerilogDesign {
  const names = all.filter((name) => !isRtlilFile(name));
  // Asking for all the files first makes the daemon watch every one, even if one is missing.
  for (const name of names) files.find(name);
  const texts = names.map((file) => ({ file, text: files.readExactly(file) }));
  const definitions = { file: 'define', text: definitionsOf(define) };
  const [, ...read] = preprocess(
    [definitions, ...texts],
    (name, from) => files.findNear(name, from),
    tokensOf,
    warnings,
    attributes,
  );
  return splitModules([
    ...read.map((tokens, index) => ({ tokens, isSystemVerilog: isSystemVerilogFile(names[index]) })),
    { tokens: generated, isSystemVerilog: false },
  ]);
}
