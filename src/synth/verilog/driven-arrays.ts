// Has Yosys split an array into registers where an instance drives its elements through a concatenation. Yosys would
// take it for a memory that is only read there, and drop the connection.
import type { CellLibrary } from '../../netlist/netlist.js';
import { Edits } from './edits.js';
import { connectionsOf, instantiations } from './instances.js';
import type { VerilogDesign, VerilogModule } from './modules.js';
import { drivingPorts } from './outline.js';
import { afterBracket, closes, isName, opens, type Token } from './tokens.js';

const BEFORE_DECLARATION = /^(;|\)|begin|generate|else|end(|function|task|case|generate))$/;
/** Statements that declare no variable. */
const NO_VARIABLE = /^(wire|tri|input|output|inout|typedef|assign|initial|always\w*|return|default)$/;

/** The names that are indexed in a concatenation, without those inside an index. */
function indexedNames(value: Token[]): string[] {
  const names: string[] = [];
  for (let at = 1; at < value.length; at = value[at].text === '[' ? afterBracket(value, at) : at + 1)
    if (value[at].text === '[' && isName(value[at - 1].text)) names.push(value[at - 1].text);
  return value.some(({ text }) => text === '{') ? names : [];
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

export function withDrivenArrays(
  module: VerilogModule,
  { modules }: VerilogDesign,
  library: CellLibrary,
): VerilogModule {
  const { tokens } = module;
  const drives = (type: string, port: string): boolean =>
    library.has(type)
      ? library.get(type)!.get(port)?.direction !== 'input'
      : drivingPorts(modules.get(type)!).has(port);
  const driven = new Set(
    instantiations(module, (type) => modules.has(type) || library.has(type)).flatMap(({ type, instances }) =>
      instances
        .flatMap((instance) => connectionsOf(tokens, instance))
        .filter(({ name, value }) => indexedNames(value).length > 0 && drives(type, name))
        .flatMap(({ value }) => indexedNames(value)),
    ),
  );
  if (driven.size === 0) return module;
  const starts = tokens.flatMap(({ text }, at) => (driven.has(text) && arrayDeclarationAt(tokens, at)) || []);
  const edits = new Edits(tokens);
  for (const start of new Set(starts)) edits.before(start, '(* mem2reg *)');
  return { ...module, tokens: edits.apply() };
}
