// Keeps Yosys from sizing the connections of an instance array for a single instance. Yosys 0.23 does that to all of
// them but plain names, as soon as one is an element of an array, a change of sign or has a fill such as `'0`.
import { fail } from '../../base/diagnostic.js';
import { Edits } from './edits.js';
import { connectionsOf } from './instances.js';
import type { VerilogModule } from './modules.js';
import { afterBracket, fillAt, isName, placeOf, type Token } from './tokens.js';

/** For each instance array, what its ports are connected to. Nothing else in Verilog has the form `name[…](…)`. */
function connectionsIn(tokens: readonly Token[]): Token[][][] {
  const arrays: Token[][][] = [];
  for (let at = 1; at < tokens.length; at++) {
    if (tokens[at].text !== '[' || !isName(tokens[at - 1].text)) continue;
    const open = afterBracket(tokens, at);
    if (tokens[open]?.text !== '(') continue;
    const instance = { at: at - 1, end: afterBracket(tokens, open) };
    arrays.push(connectionsOf(tokens, instance).map(({ value }) => value));
  }
  return arrays;
}

function mayBeElementOrCast(value: Token[]): boolean {
  const words = value.filter(({ text }) => text !== '(' && text !== ')');
  return words.at(-1)?.text === ']' || /^\$(un)?signed$/.test(words[0]?.text);
}

/** The connections to put in braces. That keeps their bits, and an instance array extends none by its sign. */
export const connectionsToBrace = (tokens: readonly Token[]): Token[][] =>
  connectionsIn(tokens).flat().filter(mayBeElementOrCast);

/** Braces would make a fill one bit wide, so they are no help there. */
function refuseFills(connections: Token[][]): void {
  const isFill = (_: Token, at: number, value: Token[]): boolean => fillAt(value, at) !== undefined;
  const isSafe = (value: Token[]): boolean =>
    value.length === 1 ? isName(value[0].text) : value.length === 2 && fillAt(value, 0) !== undefined;
  const filled = connections.find((value) => value.some(isFill));
  if (!filled || connections.every(isSafe)) return;
  const at = filled.findIndex(isFill);
  fail(
    'unsupported',
    `Yosys may connect this instance array wrongly, because of its '${fillAt(filled, at)}.`,
    {
      ...placeOf(filled[at]),
      hint: "Give it a width, as in {WIDTH{1'b0}}.",
    },
  );
}

export function withInstanceArrays(module: VerilogModule): VerilogModule {
  const { tokens } = module;
  const arrays = connectionsIn(tokens);
  if (arrays.length === 0) return module;
  arrays.forEach(refuseFills);
  const edits = new Edits(tokens);
  for (const value of connectionsToBrace(tokens)) {
    edits.before(tokens.indexOf(value[0]), '{');
    edits.after(tokens.indexOf(value.at(-1)!), '}');
  }
  return { ...module, tokens: edits.apply() };
}
