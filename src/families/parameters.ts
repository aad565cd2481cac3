// Reads the parameters and attributes of Lattice's library cells, which give numbers and words in several ways.
import { fail } from '../base/diagnostic.js';
import { type Cell, describeCell, numberOf, type Properties } from '../netlist/netlist.js';

export function refuseParameter(cell: Cell, name: string, wanted: string): never {
  const value = cell.parameters[name].trim();
  const shown = /^[01xz]+$/.test(cell.parameters[name]) ? numberOf(cell.parameters, name) : value;
  return fail(
    'bad-netlist',
    `${name} of ${describeCell(cell)} is ${shown}, and must be ${wanted}.`,
    cell.source,
  );
}

/** A property as text. Yosys writes a string that has passed through an expression as bits. */
export function textIn(properties: Properties, name: string): string | undefined {
  const value = properties[name];
  if (value === undefined || !/^([01]{8})+$/.test(value)) return value?.trim();
  return String.fromCharCode(...value.match(/.{8}/g)!.map((byte) => parseInt(byte, 2))).replaceAll('\0', '');
}

export const textOf = (cell: Cell, name: string): string | undefined => textIn(cell.parameters, name);

/** A parameter as a number of `width` bits. Lattice's library writes some numbers as text, such as "0b01" or "12". */
export function valueOf(cell: Cell, name: string, width: number, otherwise = 0): number {
  const given = cell.parameters[name];
  if (given === undefined) return otherwise;
  const text = textOf(cell, name)!;
  const isBits = /^[01xz]+$/.test(given);
  const value =
    /^0b[01]+$/.test(text) || (!isBits && /^(\d+|0x[\da-f]+)$/i.test(text))
      ? Number(text)
      : isBits
        ? numberOf(cell.parameters, name)
        : Infinity;
  return value < 2 ** width
    ? value
    : refuseParameter(cell, name, `a number of ${width} bit${width > 1 ? 's' : ''}`);
}

/** A text parameter, which must be one of `words`. The first is the default. A word that is a number may be given as one. */
export function wordOf<Word extends string>(cell: Cell, name: string, words: readonly Word[]): Word {
  const given = cell.parameters[name];
  if (given === undefined) return words[0];
  const text = textOf(cell, name);
  const number = /^[01]+$/.test(given) ? `${numberOf(cell.parameters, name)}` : undefined;
  return (
    words.find((word) => word === text) ??
    words.find((word) => word === number) ??
    refuseParameter(cell, name, `one of ${words.join(', ')}`)
  );
}
