// Tells whether two small truth tables give the same function of the signals on their inputs.
import { lookUp, PATTERNS } from '../../../check/look-up.js';
import { type Bit, isNet } from '../../../netlist/netlist.js';

/** A truth table over up to four signals, or the constants LOW and HIGH. */
export interface Gate {
  inputs: Bit[];
  table: number;
}

export const MAJORITY = 0b11101000;
export const identity = (bit: Bit): Gate => ({ inputs: [bit], table: 0b10 });

const signals = new Int32Array(8);
const values = new Int32Array(4);

/** Adds a gate's signals to the first `known`, and returns how many there are now. */
function collect({ inputs }: Gate, known: number): number {
  let count = known;
  for (let input = 0; input < inputs.length; input++) {
    if (!isNet(inputs[input])) continue;
    signals[count] = inputs[input];
    if (placeOf(inputs[input]) === count) count++;
  }
  return count;
}

function placeOf(bit: Bit): number {
  let place = 0;
  while (signals[place] !== bit) place++;
  return place;
}

/** The signals that have no pattern vary from word to word. */
function evaluate({ inputs, table }: Gate, word: number): number {
  for (let input = 0; input < values.length; input++) {
    const bit = input < inputs.length ? inputs[input] : 0;
    if (!isNet(bit)) {
      values[input] = -bit;
      continue;
    }
    const place = placeOf(bit);
    values[input] = place < PATTERNS.length ? PATTERNS[place] : -((word >> (place - PATTERNS.length)) & 1);
  }
  return lookUp(table, values[0], values[1], values[2], values[3]);
}

export function areEquivalent(a: Gate, b: Gate): boolean {
  const words = 1 << Math.max(0, collect(b, collect(a, 0)) - PATTERNS.length);
  for (let word = 0; word < words; word++) if (evaluate(a, word) !== evaluate(b, word)) return false;
  return true;
}
