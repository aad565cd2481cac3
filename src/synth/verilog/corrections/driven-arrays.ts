// Has Yosys split an array into registers where its elements are driven by an instance array, or through a
// concatenation. Yosys would take it for a memory that is only read there, and drop the connection.
import type { CellLibrary } from '../../../netlist/netlist.js';
import { connectionsOf, type Instantiation } from '../instances.js';
import type { VerilogDesign, VerilogModule } from '../modules.js';
import { drivingPorts } from '../outline.js';
import { afterBracket, closes, isName, opens, type Token } from '../tokens.js';
import type { Correction } from './correction.js';

const BEFORE_DECLARATION = /^(;|\)|begin|generate|else|end(|function|task|case|generate))$/;
/** Statements that declare no variable. */
const NO_VARIABLE = /^(wire|tri|input|output|inout|typedef|assign|initial|always\w*|return|default)$/;

/** The names that are indexed in an expression, without those inside an index. */
function indexedNames(value: Token[]): string[] {
  const names: string[] = [];
  for (let at = 1; at < value.length; at = value[at].text === '[' ? afterBracket(value, at) : at + 1)
    if (value[at].text === '[' && isName(value[at - 1].text)) names.push(value[at - 1].text);
  return names;
}

/** The first token of the statement that a name is in, if the name is being declared there as an array of variables. */
function arrayDeclarationAt(tokens: readonly Token[], at: number): number | undefined {
  if (tokens[at + 1]?.text !== '[' || !/^[;,=[]$/.test(tokens[afterBracket(tokens, at + 1)]?.text))
    return undefined;
  let start = at;
  for (let depth = 0; start > 0; start--) {
    const { text } = tokens[start - 1];
    const isLabel = tokens[start - 2]?.text === ':' && /^(begin|end)/.test(tokens[start - 3].text);
    if (depth === 0 && (isLabel || BEFORE_DECLARATION.test(text))) break;
    depth += Number(closes(text)) - Number(opens(text));
    if (depth < 0 || (depth === 0 && text === '=')) return undefined;
  }
  const hasType = start < at && /^[\],]$|^\w/.test(tokens[at - 1].text);
  return hasType && !NO_VARIABLE.test(tokens[start].text) ? start : undefined;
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
      : drivingPorts(modules.get(type)!).has(port);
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
