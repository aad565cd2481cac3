// Fits a circuit on a generated array. A circuit that the array was made for is recognised by its function. Any other
// is tried with the pin assignment of each stored circuit, and its terms are matched to rows that have their
// crosspoints.
import { fail } from '../../../base/diagnostic.js';
import { NONE } from '../../../base/ids.js';
import type { Monitor } from '../../../base/monitor.js';
import { matchPlaces } from '../../base/matching.js';
import type { CpldNetwork, Programmed } from '../cpld/network.js';
import {
  type Assignment,
  literalsIn,
  type StandaloneArray,
  type Personality,
  personalityOf,
} from './array.js';
import { type NamedTerms, TwoLevel } from './two-level.js';

/** Each name's line: the stored line with the same name, or else the first that is free. */
function linesOf(names: readonly string[], stored: readonly string[]): number[] {
  const free = [...stored.keys()].filter((line) => !names.includes(stored[line]));
  return names.map((name) => (stored.includes(name) ? stored.indexOf(name) : free.shift()!));
}

const rowsOf = ({ terms }: Personality): { row: number; literals: string; sums: string }[] =>
  terms.flatMap((text, row) =>
    text === '' ? [] : { row, literals: text.split(' ')[0], sums: text.split(' ')[1] },
  );

function isSame(circuit: TwoLevel, stored: Personality): boolean {
  const { bdd, inputs, outputs, functions } = circuit;
  const names = inputs.map((node) => circuit.nameOf(node));
  const operands = stored.inputs.map((name, line) =>
    bdd.variable(names.includes(name) ? names.indexOf(name) : names.length + line),
  );
  const rows = rowsOf(stored);
  const isOwn =
    stored.inputs.every((name) => name === '' || names.includes(name)) &&
    stored.outputs.filter(Boolean).length === outputs.length;
  return (
    isOwn &&
    outputs.every((node, at) => {
      const line = stored.outputs.indexOf(circuit.nameOf(node));
      return (
        line >= 0 &&
        bdd.sumOf(
          rows.flatMap(({ literals, sums }) => (sums[line] === '1' ? literals : [])),
          operands,
        ) === functions[at]
      );
    })
  );
}

function matchRows(
  { size, crosspoints }: StandaloneArray,
  cover: NamedTerms,
  stored: Personality,
): Assignment & { terms: Int32Array } {
  const [inputs, outputs] = [linesOf(cover.inputs, stored.inputs), linesOf(cover.outputs, stored.outputs)];
  const options = cover.terms.map(({ literals, outputs: sums }) => {
    const columns = literalsIn(literals).map(([input, offset]) => 2 * inputs[input] + offset);
    columns.push(...sums.map((output) => 2 * size.inputs + outputs[output]));
    return [...crosspoints!.keys()].filter((row) =>
      columns.every((column) => crosspoints![row][column] === '1'),
    );
  });
  return { inputs, outputs, terms: matchPlaces(options, size.terms) };
}

function personalityFor(array: StandaloneArray, circuit: TwoLevel, monitor: Monitor): Personality {
  const extra = circuit.outputs.at(array.size.outputs);
  if (extra !== undefined) {
    const { name, source } = circuit.network.blockAt(extra);
    fail('does-not-fit', `This array has ${array.size.outputs} sums, and so none for ${name}.`, source);
  }
  const own = array.circuits.find((stored) => isSame(circuit, stored));
  if (own) return own;
  const cover = circuit.minimize(array.isPal ?? false, monitor);
  const leftOver = ({ terms }: { terms: Int32Array }): number => terms.filter((row) => row === NONE).length;
  const lines = array.circuits
    .map((stored) => matchRows(array, cover, stored))
    .reduce((a, b) => (leftOver(b) < leftOver(a) ? b : a));
  if (leftOver(lines) === 0) return personalityOf(cover, array.size, lines);
  const { name, source } = circuit.network.blockAt(
    circuit.outputs[cover.terms[lines.terms.indexOf(NONE)].outputs[0]],
  );
  return fail(
    'does-not-fit',
    `No row of this array has the crosspoints for a term of ${name}; ${leftOver(lines)} of ${cover.terms.length} terms are left over.`,
    {
      ...source,
      hint: 'Generate it again with refit totem, with this circuit among the others.',
    },
  );
}

/** Programs the array with a network. The array must have enough pads for it. */
export function fitOnArray(array: StandaloneArray, network: CpldNetwork, monitor: Monitor): Programmed[] {
  const circuit = new TwoLevel(network);
  if (circuit.outputs.length === 0) return [];
  const personality = personalityFor(array, circuit, monitor);
  const rows = rowsOf(personality);
  const pinOf = (node: number): number => personality.inputs.indexOf(circuit.nameOf(node));
  const inputs = circuit.inputs.filter(
    (node) => pinOf(node) >= 0 && rows.some(({ literals }) => literals[pinOf(node)] !== '-'),
  );
  const pins = inputs.map(pinOf);
  const outputs = circuit.outputs.map((root) => ({
    root,
    port: personality.outputs.indexOf(circuit.nameOf(root)),
    isInverted: false,
    cut: circuit.inputs,
  }));
  const terms = rows.map(({ row, literals, sums }) => ({
    row,
    literals: pins.map((pin) => literals[pin]).join(''),
    outputs: [...outputs.keys()].filter((at) => sums[outputs[at].port] === '1'),
  }));
  return [{ inputs, pins, terms, outputs }];
}
