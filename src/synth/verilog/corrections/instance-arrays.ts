// Keeps Yosys from sizing the connections of an instance array for a single instance. Yosys 0.23 does that to all of
// them but plain names, as soon as one is an element of an array, a change of sign or has a fill such as `'0`.
import { fail } from '../../../base/diagnostic.js';
import { connectionsOf, type Instantiation } from '../instances.js';
import type { VerilogModule } from '../modules.js';
import { fillAt, isName, placeOf, type Token } from '../tokens.js';
import type { Correction } from './correction.js';

function mayBeElementOrCast(value: Token[]): boolean {
  const words = value.filter(({ text }) => text !== '(' && text !== ')');
  return words.at(-1)?.text === ']' || /^\$(un)?signed$/.test(words[0]?.text);
}

/** Refuses a fill that Yosys may connect wrongly. Braces cannot correct it, since they would make it one bit wide. */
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

/** Wraps the affected connections in braces. That keeps their bits, and an instance array never sign-extends them. */
export function instanceArrays({ tokens }: VerilogModule, uses: Instantiation[]): Correction[] {
  const arrays = uses.flatMap(({ instances }) => instances).filter(({ isArray }) => isArray);
  return arrays.flatMap((array) => {
    const connections = connectionsOf(tokens, array).map(({ value }) => value);
    refuseFills(connections);
    return connections
      .filter(mayBeElementOrCast)
      .map((value) => ({ tokens: value, before: '{', after: '}' }));
  });
}
