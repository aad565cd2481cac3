// Macros and parameter values that come from the settings, turned into Verilog.
import { fail, listSome } from '../../base/diagnostic.js';
import type { PreprocessedFile, VerilogModule } from './modules.js';
import { settableParameters } from './outline.js';
import { afterBracket, closes, opens, type Token, tokenize } from './tokens.js';

export type Values = Readonly<Record<string, string | number | boolean>>;

const NUMBER = /^-?(\d[\d_]*(\.\d+)?|\d*'s?[bodh][\da-fxz_]+)$/i;

/** `true` defines a macro as 1, as Yosys's -D does, and `false` leaves it undefined. */
export function definitionsOf(macros: Values): string {
  const defined = Object.entries(macros).filter(([, value]) => value !== false);
  return defined.map(([name, value]) => `\`define ${name} ${value === true ? 1 : value}\n`).join('');
}

/** Anything but a number is a string. */
function literalOf(value: Values[string]): string {
  const text = String(typeof value === 'boolean' ? Number(value) : value);
  return NUMBER.test(text) ? text : JSON.stringify(text.replace(/^"(.*)"$/, '$1'));
}

function withValue(tokens: readonly Token[], name: Token, literal: string): readonly Token[] {
  const start = tokens.indexOf(name) + 1;
  if (start === 0) return tokens;
  let end = start;
  while (end < tokens.length && !/^[,;]$/.test(tokens[end].text) && !closes(tokens[end].text))
    end = opens(tokens[end].text) ? afterBracket(tokens, end) : end + 1;
  const value = tokenize(` = ${literal}`, name.file).map((token) => ({
    ...token,
    line: name.line,
    startsLine: false,
  }));
  return tokens.toSpliced(start, end - start, ...value);
}

/** The files with other defaults for the top module's parameters. */
export function withParameters(
  files: PreprocessedFile[],
  top: VerilogModule,
  values: Values,
): PreprocessedFile[] {
  if (Object.keys(values).length === 0) return files;
  const declared = settableParameters(top);
  return Object.entries(values).reduce((edited, [name, value]) => {
    const { file, line } = top.tokens[top.nameAt];
    const hint = `It has ${listSome([...declared.keys()], 12) || 'none'}.`;
    const token =
      declared.get(name) ??
      fail('usage', `Module ${top.name} has no parameter ${name}.`, { file, line, hint });
    return edited.map((each) => ({ ...each, tokens: withValue(each.tokens, token, literalOf(value)) }));
  }, files);
}
