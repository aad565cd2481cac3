// Makes Yosys evaluate a parameter override at that parameter's width, as in an assignment. It would use the value's
// own width, so that `1 << 40` is 0. Before 0.60, it also gives `'1`, `'x` and `'z` just one bit.
import { fail, warning } from '../../../base/diagnostic.js';
import { getOrMake } from '../../../base/maps.js';
import { argumentOf, type Instantiation, instantiations } from '../instances.js';
import type { VerilogModule } from '../modules.js';
import { settableParameters } from '../outline.js';
import { afterSemicolon, isName, placeOf, plainName, splitAtCommas, type Token } from '../tokens.js';
import type { Correction, ModuleScope } from './correction.js';
import { signedBit } from './fills.js';
import { GROWS, joined, NEEDS_EXACT_WIDTH, widened, type Width, widthOfType, zeroOf } from './widths.js';

const FILL = /^\(*'([1xz])\)*$/i;
/** Of the operators that may grow, the ones that are often used to reach past 32 bits. */
const GROWS_FAR = /~|\*\*|<</;

interface Override {
  /** The types that the instance may have. A defparam may name instances in several generate blocks. */
  types: string[];
  /** The parameter's name, as `argumentOf` gives it. */
  name: string;
  value: Token[];
}

/** A parameter's declared width. Undefined if it has none. */
function widthOf(owner: string, name: string, { design, technology }: ModuleScope): Width | undefined {
  if (technology.library.has(owner)) return technology.parameterWidths?.get(name);
  const declared = settableParameters(design.modules.get(owner)!);
  const parameter = name[0] === '$' ? [...declared.values()][Number(name.slice(1)) - 1] : declared.get(name);
  return widthOfType(parameter?.type ?? '');
}

function defparamsIn({ tokens, name: own }: VerilogModule, { design, technology }: ModuleScope): Override[] {
  const known = new Map<string, Map<string, string[]>>();
  function typesByInstance(parent: string): Map<string, string[]> {
    const types = new Map<string, string[]>();
    const module = design.modules.get(parent);
    const isKnown = (type: string): boolean => design.modules.has(type) || technology.library.has(type);
    for (const { type, instances } of module ? instantiations(module, isKnown) : [])
      for (const { name } of instances) getOrMake(types, name, () => []).push(type);
    return types;
  }
  // A name on the path that is no instance is a generate block's.
  const childrenOf = (parents: string[], name: string): string[] =>
    parents.flatMap((parent) => getOrMake(known, parent, typesByInstance).get(name) ?? parent);
  const parts: Token[][] = [];
  for (let at = 0; at < tokens.length; at++)
    if (tokens[at].text === 'defparam')
      parts.push(...splitAtCommas(tokens.slice(at + 1, afterSemicolon(tokens, at) - 1)));
  return parts.map((part) => {
    const equals = part.findIndex(({ text }) => text === '=');
    const path = part.slice(0, equals).flatMap(({ text }) => (isName(text) ? plainName(text) : []));
    return { name: path.pop() ?? '', types: path.reduce(childrenOf, [own]), value: part.slice(equals + 1) };
  });
}

function correctionOf({ types, name, value }: Override, scope: ModuleScope): Correction | [] {
  const text = joined(value);
  const digit = FILL.exec(text)?.[1];
  if (!digit && (!GROWS.test(text) || text.includes('"'))) return [];
  const widths = new Set(types.map((type) => widthOf(type, name, scope)));
  const [width] = widths;
  if (widths.size > 1 || (width === 'depends' && NEEDS_EXACT_WIDTH.test(text))) {
    const message = `Yosys works out this value for parameter ${name.replace('$', 'number ')} at its own width, not at the parameter's.`;
    const details = { ...placeOf(value[0]), hint: "Put it in a localparam of the parameter's width." };
    if (/'[1xz]|~'0/i.test(text)) fail('unsupported', message, details);
    if (GROWS_FAR.test(text)) scope.warnings?.push(warning('width-mismatch', message, details));
    return [];
  }
  // A parameter without a type takes one bit from a fill.
  const isOwn = types.every((type) => scope.design.modules.has(type));
  if (width === undefined)
    return digit && isOwn ? { tokens: value, before: `1'b${digit}`, isReplacement: true } : [];
  if (digit) {
    const before = width === 'depends' ? signedBit(digit) : `{${width}{1'b${digit}}}`;
    return { tokens: value, before, isReplacement: true };
  }
  return widened(value, zeroOf(width));
}

export function parameterValues(
  module: VerilogModule,
  uses: Instantiation[],
  scope: ModuleScope,
): Correction[] {
  const given = uses.flatMap(({ type, parameters }) =>
    parameters.map((each, index) => ({ types: [type], ...argumentOf(each, index) })),
  );
  return [...given, ...defparamsIn(module, scope)].flatMap((each) => correctionOf(each, scope));
}
