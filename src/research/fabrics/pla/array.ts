// A generated PLA or PAL, with the circuits that it was made for.
import { range } from '../../../base/arrays.js';
import type { ProductTerm } from '../../map/espresso.js';
import type { CpldChip, PlaSize } from '../cpld/chip.js';
import type { NamedTerms } from './two-level.js';

/** A circuit as it stands in the array. A line that it leaves unused is an empty string. */
export interface Personality {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  /** The terms, written as in a .pla file. */
  readonly terms: readonly string[];
}

export interface StandaloneArray extends CpldChip {
  readonly circuits: readonly Personality[];
}

/** The programmable bits that the array would have with every crosspoint. */
export const fullBitsOf = ({ size, isPal }: CpldChip): number =>
  size.terms * (2 * size.inputs + (isPal ? 0 : size.outputs));

/** The line of each of a cover's inputs, outputs and terms. */
export type Assignment = Record<'inputs' | 'outputs' | 'terms', ArrayLike<number>>;

export function personalityOf(cover: NamedTerms, size: PlaSize, lines: Assignment): Personality {
  const [inputs, outputs, terms] = (['inputs', 'outputs', 'terms'] as const).map((key) => {
    const own = Array.from(lines[key]);
    return range(size[key]).map((line) => own.indexOf(line));
  });
  const textOf = ({ literals, outputs: sums }: ProductTerm): string =>
    `${inputs.map((input) => literals[input] ?? '-').join('')} ${outputs.map((output) => Number(sums.includes(output))).join('')}`;
  return {
    inputs: inputs.map((input) => cover.inputs[input] ?? ''),
    outputs: outputs.map((output) => cover.outputs[output] ?? ''),
    terms: terms.map((term) => (term < 0 ? '' : textOf(cover.terms[term]))),
  };
}

/** The crosspoints that a product needs, as each input and 1 for its true column. */
export const literalsIn = (literals: string): [input: number, offset: number][] =>
  [...literals.matchAll(/[01]/g)].map(({ 0: literal, index }) => [index, Number(literal)]);
