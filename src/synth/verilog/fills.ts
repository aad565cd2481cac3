// Makes `'1`, `'x` and `'z` fill a parameter that has a size. Yosys before 0.60 gives it just one such bit.
import { fail } from '../../base/diagnostic.js';
import { Edits } from './edits.js';
import { type Instantiation, instantiations, argumentOf } from './instances.js';
import type { VerilogDesign, VerilogModule } from './modules.js';
import { settableParameters } from './outline.js';
import {
  afterSemicolon,
  fillAt,
  isName,
  placeOf,
  plainName,
  splitAtCommas,
  textOf,
  type Token,
} from './tokens.js';

const FILL = /^\(*'([1xz])\)*$/i;

/** A signed bit is extended with copies of itself. */
export const signedBit = (digit: string): string => `1'sb${digit}`;

/** `name` is as `argumentOf` gives it. */
function hasSize(module: VerilogModule, name: string): boolean {
  const { tokens } = module;
  const declared = settableParameters(module);
  const token = name[0] === '$' ? [...declared.values()][Number(name.slice(1)) - 1] : declared.get(name);
  const at = token ? tokens.indexOf(token) : 0;
  const start = tokens.findLastIndex(
    ({ text }, index) => index < at && (text === 'parameter' || text === '#'),
  );
  const isPlain = ({ text }: { text: string }): boolean => /^(parameter|#|\(|signed|unsigned)$/.test(text);
  const first = tokens.findIndex((each, index) => index > start && !isPlain(each));
  // The names of a list share the type before its first, unless they have one of their own.
  return (
    at > 0 &&
    (!/^[=,;)]$/.test(tokens[first + 1].text) || (tokens[at - 1].text !== ',' && !isPlain(tokens[at - 1])))
  );
}

/** Whether a token of an expression is a fill whose width matters, and is not that of something it is compared with. */
function takesContextWidth(_: Token, at: number, tokens: Token[]): boolean {
  const digit = fillAt(tokens, at);
  const [before = '', after = ''] = [tokens[at - 1]?.text, tokens[at + 2]?.text];
  return digit === '0'
    ? before === '~'
    : digit !== undefined && !/[=<>]/.test(before) && !/[=!<>]/.test(after);
}

export function withFills(module: VerilogModule, { modules }: VerilogDesign): VerilogModule {
  const { tokens } = module;
  if (!tokens.some(({ text }) => text[0] === "'")) return module;
  const edits = new Edits(tokens);
  const usesOf = (parent: VerilogModule): Instantiation[] =>
    instantiations(parent, (name) => modules.has(name));
  const overrides = usesOf(module).flatMap(({ type, parameters }) =>
    parameters.map((each, index) => ({ target: modules.get(type), ...argumentOf(each, index) })),
  );
  const childOf = (parent: VerilogModule | undefined, name: string): VerilogModule | undefined => {
    const use =
      parent && usesOf(parent).find(({ instances }) => instances.some((each) => each.name === name));
    // A name on the path that is no instance is a generate block's.
    return use ? modules.get(use.type) : parent;
  };
  tokens.forEach(({ text }, at) => {
    for (const part of text === 'defparam'
      ? splitAtCommas(tokens.slice(at + 1, afterSemicolon(tokens, at) - 1))
      : []) {
      const equals = part.findIndex((token) => token.text === '=');
      const path = part
        .slice(0, equals)
        .filter((token) => isName(token.text))
        .map((token) => plainName(token.text));
      overrides.push({
        name: path.pop() ?? '',
        target: path.reduce(childOf, module),
        value: part.slice(equals + 1),
      });
    }
  });
  for (const { target, name, value } of overrides) {
    const digit = FILL.exec(textOf(value).replaceAll(' ', ''))?.[1];
    const inner = digit ? undefined : value.find(takesContextWidth);
    if (!(digit || inner) || !target || !hasSize(target, name)) continue;
    if (!digit)
      fail(
        'unsupported',
        `Yosys would take this '${fillAt(value, value.indexOf(inner!))} as one bit, not as the whole parameter.`,
        {
          ...placeOf(inner!),
          hint: "Give it a width, as in {WIDTH{1'b1}}.",
        },
      );
    value.forEach((token, index) =>
      edits.replace(tokens.indexOf(token), index === 0 ? signedBit(digit) : ''),
    );
  }
  return { ...module, tokens: edits.apply() };
}
