// A Verilog macro, and its text once arguments are put in.
import { fail } from '../../base/diagnostic.js';
import { checkLimit } from '../../base/limits.js';
import { afterBracket, placeOf, splitAtCommas, type Token } from './tokens.js';

export interface TextMacro {
  parameters?: { name: string; fallback?: Token[] }[];
  body: Token[];
}

/** The token-pasting operator. It also holds the place of an empty argument, and so keeps its spacing. */
export const PASTE = '``';

/** Parses a macro. `rest` is what follows the name in a `define. */
export function macroOf(rest: Token[]): TextMacro {
  if (rest[0]?.text !== '(' || rest[0].gap) return { body: rest };
  const end = afterBracket(rest, 0);
  const parameters = splitAtCommas(rest.slice(1, end - 1))
    .filter((part) => part.length > 0)
    .map(([first, equals, ...fallback]) => ({ name: first.text, fallback: equals && fallback }));
  return { parameters, body: rest.slice(end) };
}

function valuesOf({ parameters = [] }: TextMacro, use: Token, given: Token[][]): Map<string, Token[]> {
  if (given.length > Math.max(1, parameters.length))
    fail('syntax', `Too many arguments for ${use.text}.`, placeOf(use));
  return new Map(
    parameters.map(({ name, fallback }, index) => {
      const value = given[index]?.length ? given[index] : (fallback ?? given[index]);
      return [
        name,
        value ?? fail('syntax', `The macro ${use.text} needs a value for ${name}.`, placeOf(use)),
      ];
    }),
  );
}

/** The macro's text, standing where `use` does. `spent` is the count of words so far, towards the limit. */
export function substitute(macro: TextMacro, use: Token, given: Token[][], spent: number): Token[] {
  const values = valuesOf(macro, use, given);
  const count = macro.body.reduce((sum, { text }) => sum + (values.get(text)?.length || 1), 0);
  checkLimit('words of Verilog', spent + count, placeOf(use));
  const { file, line, column } = use;
  const result: Token[] = [];
  const add = (text: string, gap: string): void =>
    void result.push({ text, file, line, column, gap, startsLine: gap.includes('\n') });
  for (const [at, part] of macro.body.entries()) {
    const value = values.get(part.text) ?? [part];
    const gap = at === 0 ? '' : part.gap;
    if (value.length === 0) add(PASTE, gap);
    value.forEach((word, index) => add(word.text, index === 0 ? gap : word.gap));
  }
  return result;
}
