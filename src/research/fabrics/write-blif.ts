// Writes LUTs and flip-flops as BLIF.
import type { SumOfProducts, WideLut } from '../../netlist/generic.js';

export interface NamedNetlist {
  readonly model: string;
  readonly inputs: readonly string[];
  /** Each port, and the net on it. */
  readonly outputs: readonly (readonly [port: string, net: string])[];
  readonly luts: readonly (WideLut<string> & { readonly output: string; readonly sum?: SumOfProducts })[];
  readonly registers: readonly { data: string; output: string; clock: string; init: string }[];
}

const NAMES_IN_LINE = 8;

/** A name as one word that starts no comment and continues no line. */
export const asWord = (name: string): string => name.replace(/[\s#\\"\p{Cc}]/gu, '_') || '_';

function listing(command: string, names: readonly string[]): string[] {
  const lines = Array.from({ length: Math.ceil(names.length / NAMES_IN_LINE) }, (_, line) =>
    names.slice(line * NAMES_IN_LINE, (line + 1) * NAMES_IN_LINE).join(' '),
  );
  return names.length > 0 ? [`${command} ${lines.join(' \\\n')}`] : [];
}

/** The rows that are 1, or else those that are 0 if they are fewer. */
function coverOf(inputs: number, table: string): string {
  const ones = table.slice(0, 1 << inputs).replace(/[^1]/g, '').length;
  // Some readers mishandle a cover with inputs and no rows. A cover with no inputs and no rows is 0.
  if (ones === 0 || ones === 1 << inputs)
    return inputs === 0 ? '\n1'.repeat(ones) : `\n${'-'.repeat(inputs)} ${Math.min(1, ones)}`;
  const value = 2 * ones > 1 << inputs ? '0' : '1';
  let cover = '';
  for (let row = 0; row < 1 << inputs; row++) {
    if ((table[row] === '1') !== (value === '1')) continue;
    cover += '\n';
    for (let input = 0; input < inputs; input++) cover += (row >> input) & 1;
    cover += ` ${value}`;
  }
  return cover;
}

function rowsOf(inputs: number, { cubes, isInverted }: SumOfProducts): string {
  if (inputs === 0) return coverOf(0, String(Number(cubes.length > 0 !== isInverted)));
  if (cubes.length === 0) return `\n${'-'.repeat(inputs)} ${Number(isInverted)}`;
  return cubes.map((cube) => `\n${cube} ${Number(!isInverted)}`).join('');
}

export function writeBlif({ model, inputs, outputs, luts, registers }: NamedNetlist): string {
  const covers = new Map<string, string>();
  const cover = (count: number, table: string): string =>
    covers.get(table) ?? covers.set(table, coverOf(count, table)).get(table)!;
  return [
    `.model ${asWord(model)}`,
    ...listing('.inputs', inputs),
    ...listing(
      '.outputs',
      outputs.map(([port]) => port),
    ),
    ...registers.map(({ data, output, clock, init }) => `.latch ${data} ${output} re ${clock} ${init}`),
    ...luts.map(
      ({ inputs, output, table, sum }) =>
        `.names ${[...inputs, output].join(' ')}${sum ? rowsOf(inputs.length, sum) : cover(inputs.length, table)}`,
    ),
    ...outputs.flatMap(([port, net]) => (port === net ? [] : `.names ${net} ${port}\n1 1`)),
    '.end\n',
  ].join('\n');
}
