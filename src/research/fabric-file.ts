// Reads and writes the file of a generated fabric. docs/research/kernels.md and docs/research/product-terms.md have the format.
import { z } from 'zod';
import { fail } from '../base/diagnostic.js';
import { lineAt, parseJson } from '../base/json.js';
import { checkLimit } from '../base/limits.js';
import { type CpldChip, LARGEST_PLA, MOST_PADS, MOST_PLAS, tracksOf } from './fabrics/cpld/chip.js';
import type { StandaloneArray } from './fabrics/pla/array.js';
import { MOST_CIRCUITS } from './fabrics/pla/crosspoints.js';
import { MOST_PINS, MOST_TERMS } from './fabrics/pla/two-level.js';
import type { TotemArray } from './fabrics/totem/array.js';
import { INPUTS_OF, MOST_PLACES } from './fabrics/word/architecture.js';
import { UNIT_KINDS } from './kernel/opcodes.js';

export const FABRIC_FORMAT = 1;

const index = z.number().int().min(0);
const header = z.object({ format: z.literal(FABRIC_FORMAT), kind: z.string() });

const totemSchema = z.object({
  kind: z.literal('totem'),
  wordBits: index.min(2).max(32),
  memoryWords: index.min(1).max(65_536),
  units: z.array(z.enum(UNIT_KINDS)).min(1).max(MOST_PLACES),
  buses: z.array(
    z.object({
      drivers: z.array(index),
      readers: z.array(z.tuple([index, index])),
      isJoined: z.boolean(),
      from: index,
      to: index,
    }),
  ),
  kernels: z
    .array(
      z.object({
        name: z.string(),
        units: z.array(z.tuple([z.string(), index])),
        routes: z.array(
          z.object({ driver: index, drives: index, readers: z.array(z.tuple([index, index, index])) }),
        ),
      }),
    )
    .min(1),
}) satisfies z.ZodType<TotemArray>;

const upTo = (most: number): z.ZodNumber => index.min(1).max(most);
const sizeWithin = (most: Record<'inputs' | 'terms' | 'outputs', number>): z.ZodType<CpldChip['size']> =>
  z.object({ inputs: upTo(most.inputs), terms: upTo(most.terms), outputs: upTo(most.outputs) });
const rows = z.array(z.string().regex(/^[01]+$/, 'it must be 0s and 1s'));
const pads = { inputs: upTo(MOST_PADS), outputs: upTo(MOST_PADS) };

const cpldSchema = z.object({
  kind: z.literal('totem-cpld'),
  size: sizeWithin(LARGEST_PLA),
  plas: upTo(MOST_PLAS),
  ...pads,
  crossbar: rows.optional(),
}) satisfies z.ZodType<CpldChip>;

const plaSchema = z.object({
  kind: z.literal('totem-pla'),
  size: sizeWithin({ inputs: MOST_PINS, terms: MOST_TERMS * MOST_CIRCUITS, outputs: MOST_PINS }),
  plas: z.literal(1),
  ...pads,
  isPal: z.boolean().optional(),
  crosspoints: rows,
  circuits: z
    .array(
      z.object({ inputs: z.array(z.string()), outputs: z.array(z.string()), terms: z.array(z.string()) }),
    )
    .min(1),
}) satisfies z.ZodType<StandaloneArray>;

const fabricSchema = z.discriminatedUnion('kind', [totemSchema, cpldSchema, plaSchema]);
export type FabricFile = z.infer<typeof fabricSchema>;

/** The JSON path of a fault, and its message. */
type Fault = [PropertyKey[], string];

function findWrongShape(
  key: string,
  found: readonly string[],
  count: number,
  width: number,
): Fault | undefined {
  const row = found.findIndex(({ length }) => length !== width);
  return found.length !== count
    ? [[key], `it must have ${count} rows`]
    : row >= 0
      ? [[key, row], `it must have ${width} columns`]
      : undefined;
}

function findInArray({ size, inputs, crosspoints, circuits }: StandaloneArray): Fault | undefined {
  if (inputs !== size.inputs) return [['size'], 'a lone array has a pad for each input'];
  const term = new RegExp(`^([01-]{${size.inputs}} [01]{${size.outputs}})?$`);
  const circuit = circuits.findIndex(
    (own) =>
      (['inputs', 'outputs', 'terms'] as const).some((key) => own[key].length !== size[key]) ||
      !own.terms.every((text) => term.test(text)),
  );
  return (
    findWrongShape('crosspoints', crosspoints!, size.terms, 2 * size.inputs + size.outputs) ??
    (circuit < 0 ? undefined : [['circuits', circuit], 'it is not of the size of the array'])
  );
}

/** The first reference to a unit, pin or bus that the array does not have. */
function findBadReference({ units, buses, kernels }: TotemArray): Fault | undefined {
  const isPin = ([unit, operand]: readonly number[]): boolean =>
    operand < (units[unit] === 'register' ? 1 : INPUTS_OF[units[unit]]);
  const bus = buses.findIndex(
    ({ drivers, readers, isJoined, from, to }, at) =>
      from > to ||
      to >= units.length ||
      (isJoined && at === 0) ||
      drivers.some((unit) => unit >= units.length || units[unit] === 'output') ||
      !readers.every(isPin),
  );
  const kernel = kernels.findIndex(({ routes }) =>
    routes.some(
      ({ driver, drives, readers }) =>
        driver >= units.length ||
        drives >= buses.length ||
        !readers.every((each) => isPin(each) && each[2] < buses.length),
    ),
  );
  const place = bus >= 0 ? ['buses', bus] : kernel >= 0 ? ['kernels', kernel] : undefined;
  return place && [place, 'it names a unit, pin or bus that the array does not have'];
}

export function readFabricFile(text: string, file: string): FabricFile {
  checkLimit('bytes in a fabric file', text.length, { file, line: 1 });
  const json = parseJson(text, file, 'bad-architecture');
  const refuse = ([key, ...rest]: PropertyKey[], problem: string): never =>
    fail('bad-architecture', `${[key, ...rest].map(String).join('.')}: ${problem}.`, {
      file,
      line: lineAt(text, text.indexOf(`"${String(key)}"`)),
    });
  if (!header.safeParse(json).success)
    fail('bad-architecture', `This is not a fabric file of format ${FABRIC_FORMAT}.`, {
      file,
      line: 1,
      hint: 'refit totem writes one.',
    });
  const { data, error } = fabricSchema.safeParse(json);
  if (error) return refuse(error.issues[0].path, error.issues[0].message);
  const fault =
    data.kind === 'totem'
      ? findBadReference(data)
      : data.kind === 'totem-pla'
        ? findInArray(data)
        : data.crossbar && findWrongShape('crossbar', data.crossbar, tracksOf(data), data.size.inputs);
  return fault ? refuse(...fault) : data;
}

/** Writes JSON in which each item of a list has its own line. */
export function writeFabricFile(fabric: object): string {
  const lines = Object.entries({ format: FABRIC_FORMAT, ...fabric })
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => {
      const isLong = Array.isArray(value) && (typeof value[0] === 'object' || /^[01]+$/.test(value[0]));
      const text = isLong
        ? `[\n${value.map((item) => `    ${JSON.stringify(item)}`).join(',\n')}\n  ]`
        : JSON.stringify(value);
      return `  ${JSON.stringify(key)}: ${text}`;
    });
  return `{\n${lines.join(',\n')}\n}\n`;
}
