// Has Yosys split an array into registers where its elements are driven by an instance array, or through a
// concatenation. Yosys would take it for a memory that is only read there, and drop the connection.
import type { CellLibrary } from '../../../netlist/netlist.js';
import { connectionsOf, type Instantiation } from '../instances.js';
import type { VerilogDesign, VerilogModule } from '../modules.js';
import { directionsOf } from '../outline.js';
import { afterBracket, afterDimensions, closes, isName, opens, type Token } from '../tokens.js';
import type { Correction } from './correction.js';

const BEFORE_DECLARATION = /^(;|\)|begin|generate|else|end(|function|task|case|generate))$/;
const VARIABLE_TYPE = /^(reg|logic|bit|byte|shortint|int|longint|integer|var)$/;
/** Keywords that may come before a name, and so could be mistaken for a user-defined type. */
const NO_TYPE =
  /^(wire|tri\w*|w(and|or)|input|output|inout|typedef|(local)?param\w*|assign|initial|always\w*|return|default|do|forever)$/;

/** The names that are indexed in an expression, without those inside an index. */
function indexedNames(value: Token[]): string[] {
  const names: string[] = [];
  for (let at = 1; at < value.length; at = value[at].text === '[' ? afterBracket(value, at) : at + 1)
    if (value[at].text === '[' && isName(value[at - 1].text)) names.push(value[at - 1].text);
  return names;
}

/** The first token of the statement that a name is in, unless the name is within brackets. */
function statementOf(tokens: readonly Token[], at: number): number | undefined {
  for (let start = at, depth = 0; start > 0 && depth >= 0; start--) {
    const { text } = tokens[start - 1];
    const isLabel = tokens[start - 2]?.text === ':' && /^(begin|end)/.test(tokens[start - 3].text);
    if (depth === 0 && (isLabel || BEFORE_DECLARATION.test(text))) return start;
    depth += Number(closes(text)) - Number(opens(text));
  }
  return undefined;
}

/**
 * The first token of the statement that a name is in, if the name is being declared there as what may be an array of
 * variables.
 */
function arrayDeclarationAt(tokens: readonly Token[], at: number): number | undefined {
  const end = afterDimensions(tokens, at + 1);
  if (!/^[;,=]$/.test(tokens[end]?.text) || !/^[\],]$|^[\w\\]/.test(tokens[at - 1].text)) return undefined;
  const start = statementOf(tokens, at) ?? at;
  const { text } = tokens[start];
  if (VARIABLE_TYPE.test(text)) return end > at + 1 ? start : undefined;
  const isInPackage = tokens[start + 1].text === ':' && tokens[start + 2].text === ':';
  const first = tokens[afterDimensions(tokens, start + (isInPackage ? 4 : 1))];
  return start < at && isName(text) && !NO_TYPE.test(text) && isName(first.text) ? start : undefined;
}

export function drivenArrays(
  { tokens }: VerilogModule,
  uses: Instantiation[],
  { modules }: VerilogDesign,
  library: CellLibrary,
): Correction[] {
  const drives = (type: string, port: string): boolean =>
    library.has(type)
      ? library.get(type)!.get(port)?.direction !== 'input'
      : directionsOf(modules.get(type)!).get(port) !== 'input';
  const drivenBy = ({ type, instances }: Instantiation): string[] =>
    instances
      .flatMap((instance) =>
        connectionsOf(tokens, instance).filter(
          ({ value }) => instance.isArray || value.some(({ text }) => text === '{'),
        ),
      )
      .filter(({ name, value }) => indexedNames(value).length > 0 && drives(type, name))
      .flatMap(({ value }) => indexedNames(value));
  const driven = new Set(uses.flatMap(drivenBy));
  if (driven.size === 0) return [];
  const starts = tokens.flatMap(({ text }, at) => (driven.has(text) && arrayDeclarationAt(tokens, at)) || []);
  return [...new Set(starts)].map((start) => ({ tokens: [tokens[start]], before: '(* mem2reg *)' }));
}
