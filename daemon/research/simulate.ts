// `refit simulate`: runs a word-level configuration on a table of inputs.
import path from 'node:path';
import { fail, listSome } from '../../src/base/diagnostic.js';
import { checkLimit } from '../../src/base/limits.js';
import {
  type ConfiguredOperation,
  readConfiguration,
} from '../../src/research/fabrics/word/check/configuration.js';
import { type SimulationResult, simulate, type Streams } from '../../src/research/fabrics/word/simulate.js';
import { signed } from '../../src/research/kernel/opcodes.js';
import { readText } from '../project/files.js';

/** A comment line. A spreadsheet's error value, such as #REF! or #N/A, is a row and not a comment. */
const COMMENT = /^\s*#(?![A-Z/0]+[!?]|N\/A)|^sep=.$/;
/** A whole number, also as NumPy and pandas write one. 1.000 is refused, since it might mean a thousand. */
const NUMBER = /^([+-]?)(\d+(?:\.0)?|\d(?:\.\d+)?e\+?\d+|0x[\da-f]+)$/i;

/** A header of names, and then a row for each iteration. Columns that no stream has are ignored. */
function readTable(
  text: string,
  file: string,
  wanted: readonly ConfiguredOperation[],
): { streams: Streams; rows: number } {
  const lines = text
    .split('\n')
    .map((row, at) => ({ row, line: at + 1 }))
    .filter(({ row }) => /[^\s,;"]/.test(row) && !COMMENT.test(row));
  const separator = [/\t/, /;/, /,/].find((each) => each.test(lines[0]?.row ?? '')) ?? /\s+/;
  const [header, ...rows] = lines.map(({ row, line }) => ({
    line,
    fields: (separator.source === '\\s+' ? row.trim() : row).split(separator).map((field) =>
      field
        .trim()
        .replace(/^"(.*)"$/, '$1')
        .trim(),
    ),
  }));
  const streams = wanted.map(({ name, argument: bits }): [string, number[]] => {
    const column = header?.fields.indexOf(name) ?? -1;
    if (column < 0)
      fail('syntax', `The header has no column ${name}.`, {
        file,
        line: header?.line ?? 1,
        hint: `The inputs are ${listSome(
          wanted.map((each) => each.name),
          40,
        )}.`,
      });
    const words = rows.map(({ fields, line }) => {
      const [, sign, digits] = NUMBER.exec(fields[column] ?? '') ?? [];
      const value = Number(digits) * (sign === '-' ? -1 : 1);
      if (fields.slice(header.fields.length).some(Boolean))
        fail('syntax', 'This row has more fields than the header.', { file, line });
      if (Number.isInteger(value) && value >= -(2 ** (bits - 1)) && value < 2 ** bits) return value;
      return fail(
        'syntax',
        `${name} must be a whole number of ${bits} bits, not ${fields[column]?.slice(0, 40) || 'nothing'}.`,
        { file, line },
      );
    });
    return [name, words];
  });
  return { streams: new Map(streams), rows: rows.length };
}

export function simulateFile(
  folder: string,
  file: string,
  { input, iterations, signed: isSigned }: { input?: string; iterations?: number; signed?: boolean },
): SimulationResult {
  const configuration = readConfiguration(readText(path.resolve(folder, file), file), file);
  const wanted = configuration.operations.filter(({ opcode }) => opcode === 'input');
  if (input === undefined && (wanted.length > 0 || iterations === undefined))
    fail(
      'usage',
      wanted.length > 0
        ? `Give --input a CSV file with the columns ${listSome(
            wanted.map(({ name }) => name),
            40,
          )}.`
        : 'Give --iterations.',
    );
  const table =
    input === undefined ? undefined : readTable(readText(path.resolve(folder, input), input), input, wanted);
  const count = iterations ?? table!.rows;
  if (table && wanted.length > 0 && count > table.rows)
    fail('usage', `${input} has only ${table.rows} rows.`);
  checkLimit('iterations to simulate', count);
  const run = simulate(configuration, table?.streams ?? new Map(), count);
  if (!isSigned) return run;
  const outputs = configuration.operations.filter(({ opcode }) => opcode === 'output');
  return {
    ...run,
    outputs: new Map(
      outputs.map(({ name, argument: bits }) => [
        name,
        run.outputs.get(name)!.map((word) => signed(word, bits)),
      ]),
    ),
  };
}
