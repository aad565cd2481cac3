// Refuses text that cannot stand outside a module. Yosys is given nothing after the last module that it needs, so a
// statement after an early `endmodule`, or a file that is not Verilog, would otherwise be dropped in silence.
import path from 'node:path';
import { fail } from '../../../src/base/diagnostic.js';
import type { VerilogDesign } from '../../../src/synth/verilog/modules.js';
import {
  afterBracket,
  afterSemicolon,
  isName,
  placeOf,
  type Token,
} from '../../../src/synth/verilog/tokens.js';

/** Declarations that end with `end` and their own keyword. */
const BLOCK =
  /^(package|interface|function|task|primitive|config|program|class|checker|property|sequence|covergroup)$/;
/** Those that end with a semicolon. */
const DECLARATION = /^(parameter|localparam|typedef|import|export|bind|timeunit|timeprecision)$/;
/** In SystemVerilog any other name may be a type, which starts a declaration. */
const ONLY_IN_MODULE =
  /^(assign|always(_comb|_ff|_latch)?|initial|generate|defparam|input|output|inout|if|else|for|case|begin|end(module|case|generate)?)$/;

const HINTS: readonly [extension: RegExp, hint: string][] = [
  [/^\.(pcf|lpf|sdc)$/, 'Constraints are not sources. Give this file with --EXTENSION.'],
  [/^\.vhdl?$/, 'Refit reads no VHDL. Convert it to Verilog first, such as with GHDL.'],
  [/^\.(f|ys)$/, 'Name the sources themselves, or have refit init take them from this file.'],
  [/^\.(hex|mem)$/, 'Data files are not sources. Refit finds those that $readmemh names.'],
];

function hintFor(file: string): string {
  const extension = path.extname(file).toLowerCase();
  const [, hint] = HINTS.find(([pattern]) => pattern.test(extension)) ?? [];
  return hint?.replace('EXTENSION', extension.slice(1)) ?? 'Look for an endmodule that comes too early.';
}

/** The first token that starts no declaration. Where it cannot tell a block's end, it passes over the most. */
function strayIn(tokens: readonly Token[], isSystemVerilog: boolean): Token | undefined {
  const lastAt = new Map(tokens.map(({ text }, at) => [text, at]));
  for (let at = 0; at < tokens.length;) {
    const { text } = tokens[at];
    const isPragma = /^\/[/*]/.test(text);
    if (text === ';' || text === 'virtual' || isPragma) at++;
    else if (text === '(' && tokens[at + 1]?.text === '*') at = afterBracket(tokens, at);
    else if (BLOCK.test(text)) {
      const end = lastAt.get(text === 'covergroup' ? 'endgroup' : `end${text}`) ?? -1;
      if (end < at) return undefined;
      at = end + (tokens[end + 1]?.text === ':' ? 3 : 1);
    } else if (DECLARATION.test(text) || (isSystemVerilog && isName(text) && !ONLY_IN_MODULE.test(text)))
      at = afterSemicolon(tokens, at);
    else return tokens[at];
  }
  return undefined;
}

export function refuseStrayText({ sections }: VerilogDesign): void {
  for (const { content, isSystemVerilog } of sections) {
    const stray = typeof content === 'string' ? undefined : strayIn(content, isSystemVerilog);
    if (stray)
      fail('syntax', `Syntax error, unexpected ${stray.text} outside a module.`, {
        ...placeOf(stray),
        hint: hintFor(stray.file),
      });
  }
}
