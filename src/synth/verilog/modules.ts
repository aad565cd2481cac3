// Cuts preprocessed Verilog into its modules.
import { fail } from '../../base/diagnostic.js';
import { afterBracket, isName, plainName, type Token, tokenize } from './tokens.js';

export interface VerilogModule {
  readonly name: string;
  /** From its attributes to its end, after the `default_nettype that applies, if any. */
  readonly tokens: readonly Token[];
  /** The index of its name. */
  readonly nameAt: number;
  readonly isSystemVerilog: boolean;
}

export interface VerilogDesign {
  readonly modules: ReadonlyMap<string, VerilogModule>;
  /** All that stands outside the modules, such as packages and type definitions. */
  readonly shared: readonly Token[];
  readonly sharedIsSystemVerilog: boolean;
}

export interface PreprocessedFile {
  readonly tokens: readonly Token[];
  readonly isSystemVerilog: boolean;
}

const startsModule = ({ text }: Token): boolean => text === 'module' || text === 'macromodule';

export function splitModules(files: readonly PreprocessedFile[]): VerilogDesign {
  const modules = new Map<string, VerilogModule>();
  const shared: Token[] = [];
  let sharedIsSystemVerilog = false;
  for (const { tokens, isSystemVerilog } of files) {
    // As in Yosys, each file starts afresh.
    let isStrict = false;
    let attributesAt: number | undefined;
    for (let at = 0; at < tokens.length; at++) {
      const token = tokens[at];
      if (token.text === '`default_nettype' || token.text === '`resetall') {
        isStrict = token.text !== '`resetall' && tokens[++at]?.text === 'none';
      } else if (token.text === '(' && tokens[at + 1]?.text === '*' && isBeforeModule(tokens, at)) {
        attributesAt ??= at;
        at = afterBracket(tokens, at) - 1;
      } else if (startsModule(token)) {
        const end = endOfModule(tokens, at);
        const start = attributesAt ?? at;
        const preamble = isStrict
          ? tokenize('`default_nettype none', token.file).map((word) => ({ ...word, line: token.line }))
          : [];
        const name = plainName(tokens[at + 1].text);
        const earlier = modules.get(name)?.tokens[0];
        if (earlier)
          fail('syntax', `Module ${name} is already defined on line ${earlier.line} of ${earlier.file}.`, {
            file: token.file,
            line: token.line,
          });
        const own = [...preamble, { ...tokens[start], isSpaced: true }, ...tokens.slice(start + 1, end)];
        modules.set(name, { name, tokens: own, nameAt: preamble.length + at + 1 - start, isSystemVerilog });
        [at, attributesAt] = [end - 1, undefined];
      } else if (token.text !== ';' || shared.length > 0) {
        shared.push(token);
        sharedIsSystemVerilog ||= isSystemVerilog;
      }
    }
  }
  return { modules, shared, sharedIsSystemVerilog };
}

function isBeforeModule(tokens: readonly Token[], start: number): boolean {
  let at = start;
  while (tokens[at]?.text === '(') at = afterBracket(tokens, at);
  return at < tokens.length && startsModule(tokens[at]);
}

function endOfModule(tokens: readonly Token[], start: number): number {
  const { file, line } = tokens[start];
  if (!isName(tokens[start + 1]?.text ?? '')) fail('syntax', 'This module has no name.', { file, line });
  for (let at = start + 1; at < tokens.length && !startsModule(tokens[at]); at++) {
    if (tokens[at].text === 'endmodule') return tokens[at + 1]?.text === ':' ? at + 3 : at + 1;
  }
  return fail('syntax', `Module ${tokens[start + 1].text} has no endmodule.`, { file, line });
}
