// Macros and parameter values that come from the settings, turned into Verilog.
import { type Diagnostic, fail, listSome, warning } from '../../base/diagnostic.js';
import { signedBit } from './corrections/fills.js';
import type { VerilogModule } from './modules.js';
import { settableParameters } from './outline.js';
import { afterBracket, closes, opens, placeOf, type Token, wordsAt } from './tokens.js';

export type Values = Readonly<Record<string, string | number | boolean>>;

const NUMBER = /^[-+]?(\d[\d_]*(\.\d[\d_]*)?(e[-+]?\d+)?|[\d_]*'s?[bodh][\da-fxz_?]+)$|^'0$/i;

/** `true` defines a macro as 1, as Yosys's -D does, and `false` leaves it undefined. */
export function definitionsOf(macros: Values): string {
  const defined = Object.entries(macros).filter(([, value]) => value !== false);
  return defined.map(([name, value]) => `\`define ${name} ${value === true ? 1 : value}\n`).join('');
}

/** A value as a Verilog literal. Anything but a number becomes a string. */
export function literalOf(value: Values[string]): string {
  const text = String(typeof value === 'boolean' ? Number(value) : value);
  if (/^'[1xz]$/i.test(text)) return signedBit(text[1]);
  return NUMBER.test(text) ? text : JSON.stringify(text.replace(/^"(.*)"$/, '$1'));
}

/** Where the default value of a declared name starts and ends, with its equals sign. */
function defaultAt(tokens: readonly Token[], name: Token): [start: number, end: number] {
  const start = tokens.indexOf(name) + 1;
  let end = start;
  while (end < tokens.length && !/^[,;]$/.test(tokens[end].text) && !closes(tokens[end].text))
    end = opens(tokens[end].text) ? afterBracket(tokens, end) : end + 1;
  return [start, end];
}

/** The top module with other defaults for its parameters. */
export function withParameters(top: VerilogModule, values: Values, warnings: Diagnostic[]): VerilogModule {
  const declared = settableParameters(top);
  let { tokens } = top;
  for (const [name, value] of Object.entries(values)) {
    const hint = `It has ${listSome([...declared.keys()], 12) || 'none'}.`;
    const token =
      declared.get(name)?.token ??
      fail('usage', `Module ${top.name} has no parameter ${name}.`, { ...placeOf(tokens[top.nameAt]), hint });
    const [start, end] = defaultAt(tokens, token);
    const literal = literalOf(value);
    const isText = ({ text }: Token): boolean => text[0] === '"';
    if (literal[0] === '"' && String(value)[0] !== '"' && !tokens.slice(start, end).some(isText)) {
      const hint = "Write a number as in Verilog (12000, 12e6, 8'h1f), and text in double quotes.";
      const message = `The value ${value} of parameter ${name} is not a number, so it is taken as text.`;
      warnings.push(warning('usage', message, { ...placeOf(token), hint }));
    }
    tokens = tokens.toSpliced(start, end - start, ...wordsAt(token, `= ${literal}`));
  }
  return { ...top, tokens };
}
