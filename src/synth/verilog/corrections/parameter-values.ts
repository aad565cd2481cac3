// Has Yosys work out a value that is given for a parameter at that parameter's width, as in an assignment. It would use
// the value's own width, so that `1 << 40` is 0. Before 0.60, it also gives `'1`, `'x` and `'z` just one bit.
import { fail } from '../../../base/diagnostic.js';
import { argumentOf, type Instantiation, instantiations } from '../instances.js';
import type { VerilogDesign, VerilogModule } from '../modules.js';
import { settableParameters } from '../outline.js';
import { afterSemicolon, fillAt, isName, placeOf, plainName, splitAtCommas, type Token } from '../tokens.js';
import type { Correction } from './correction.js';

const FILL = /^\(*'([1xz])\)*$/i;
/** Operators whose result may have more bits than their operands, or other upper bits once those are extended. */
const GROWS = /[-+*~]|<</;
/** Operators whose lower bits depend on the width at which they work. */
const NEEDS_EXACT_WIDTH = /[/%>]/;
/** Stands for a width that depends on other parameters. Its lower bits are those of any narrower result. */
const WIDE = 1024;
const WIDTHS = new Map(
  Object.entries({ byte: 8, shortint: 16, int: 32, integer: 32, longint: 64, time: 64 }),
);

interface Override {
  target?: VerilogModule;
  /** As `argumentOf` gives it. */
  name: string;
  value: Token[];
}

/** Undefined if the parameter has no width of its own. */
function widthOf({ target, name }: Override): number | 'depends' | undefined {
  const declared = target && settableParameters(target);
  const parameter =
    name[0] === '$' ? [...(declared?.values() ?? [])][Number(name.slice(1)) - 1] : declared?.get(name);
  const type = parameter?.type.replace(/(un)?signed(?=\[|$)/, '');
  if (!type || /^(real|realtime|shortreal|string|type)$/.test(type)) return undefined;
  const [, left, right] = /^(?:logic|bit|reg)?\[(\d+):(\d+)\]$/.exec(type) ?? [];
  return left ? Math.abs(Number(left) - Number(right)) + 1 : (WIDTHS.get(type) ?? 'depends');
}

/** Whether a token of an expression is a fill whose width matters, and is not that of something it is compared with. */
function takesContextWidth(_: Token, at: number, tokens: Token[]): boolean {
  const digit = fillAt(tokens, at);
  const [before = '', after = ''] = [tokens[at - 1]?.text, tokens[at + 2]?.text];
  return digit === '0'
    ? before === '~'
    : digit !== undefined && !/[=<>]/.test(before) && !/[=!<>]/.test(after);
}

function defparamsIn(module: VerilogModule, { modules }: VerilogDesign): Override[] {
  const { tokens } = module;
  const childOf = (parent: VerilogModule | undefined, name: string): VerilogModule | undefined => {
    const uses = parent ? instantiations(parent, (type) => modules.has(type)) : [];
    const use = uses.find(({ instances }) => instances.some((each) => each.name === name));
    // A name on the path that is no instance is a generate block's.
    return use ? modules.get(use.type) : parent;
  };
  const parts: Token[][] = [];
  for (let at = 0; at < tokens.length; at++)
    if (tokens[at].text === 'defparam')
      parts.push(...splitAtCommas(tokens.slice(at + 1, afterSemicolon(tokens, at) - 1)));
  return parts.map((part) => {
    const equals = part.findIndex(({ text }) => text === '=');
    const path = part.slice(0, equals).flatMap(({ text }) => (isName(text) ? plainName(text) : []));
    return { name: path.pop() ?? '', target: path.reduce(childOf, module), value: part.slice(equals + 1) };
  });
}

function correctionOf(override: Override): Correction | [] {
  const { value } = override;
  const text = value.map((token) => token.text).join('');
  const width = GROWS.test(text) || /'[1xz]/i.test(text) ? widthOf(override) : undefined;
  if (width === undefined) return [];
  // A signed bit is extended with copies of itself.
  if (FILL.test(text)) return { tokens: value, before: `1'sb${FILL.exec(text)![1]}`, isReplacement: true };
  const at = value.findIndex(takesContextWidth);
  if (at >= 0)
    fail(
      'unsupported',
      `Yosys would take this '${fillAt(value, at)} as one bit, not as the whole parameter.`,
      {
        ...placeOf(value[at]),
        hint: "Give it a width, as in {WIDTH{1'b1}}.",
      },
    );
  if (!GROWS.test(text) || text.includes('"') || (width === 'depends' && NEEDS_EXACT_WIDTH.test(text)))
    return [];
  // Unlike adding 0, this keeps the bits that are x.
  return { tokens: value, before: "1'b1 ? (", after: `) : ${width === 'depends' ? WIDE : width}'sd0` };
}

export function parameterValues(
  module: VerilogModule,
  uses: Instantiation[],
  design: VerilogDesign,
): Correction[] {
  const given = uses.flatMap(({ type, parameters }) =>
    parameters.map((each, index) => ({ target: design.modules.get(type), ...argumentOf(each, index) })),
  );
  return [...given, ...defparamsIn(module, design)].flatMap(correctionOf);
}
