// Yosys rounds a real parameter to six decimals as it passes it to an instance. This finds out whether that changed it.
import { type Diagnostic, fail, warning } from '../../../src/base/diagnostic.js';
import type { Edits } from '../../../src/synth/verilog/edits.js';
import { type Instantiation, argumentOf } from '../../../src/synth/verilog/instances.js';
import { plainName, textOf } from '../../../src/synth/verilog/tokens.js';
import { type Dump, sourceOf } from './dump.js';
import { type Listings, locate } from './yosys-log.js';

const ROUNDED =
  /(\w+\.s?v):(\d+)\S*: Warning: Replacing floating point parameter (\S+)\.([^.\s]+) = (\S+) with/g;
/** The prefix of an attribute whose value says how much a parameter loses. */
const LOSS = 'refit_loss_';
const [EXACT, SLIGHT, LARGE] = [0, 1, 2];
/** Below this, six decimals are fewer than four figures. */
const SMALL = 1e-3;

export interface RealParameter {
  file: string;
  line: number;
  instance: string;
  name: string;
  value: string;
}

export const realParametersIn = (log: string): RealParameter[] =>
  [...log.matchAll(ROUNDED)].map(([, file, line, instance, name, value]) => ({
    ...{ file, line: Number(line), instance, name, value },
  }));

/** Has Yosys work out each named parameter's loss: large from one part in a million, slight from one in 10^13. */
export function probeReals(
  edits: Edits,
  { at, parameters }: Instantiation,
  names: ReadonlySet<string>,
): void {
  for (const { name, value } of parameters.map(argumentOf)) {
    if (!names.has(name) || value.length === 0) continue;
    const exact = `(${textOf(value)})`;
    const loss = `(${exact} * 1e6 - $floor(${exact} * 1e6 + 0.5))`;
    const exceeds = (share: string): string => `${loss} * ${loss} > ${share} * ${exact} * ${exact}`;
    edits.before(
      at,
      `(* \\${LOSS}${name} = (${exceeds('1.0')}) ? ${LARGE} : (${exceeds('1e-14')}) ? ${SLIGHT} : ${EXACT} *)`,
    );
  }
}

/**
 * Diagnoses rounded parameters. `probed` is the dump of a run with probes. A value set by defparam has no probe, and is
 * judged by its size.
 */
export function diagnoseReals(reals: RealParameter[], probed: Dump, listings: Listings): Diagnostic[] {
  return reals.flatMap(({ instance, name, value, ...source }) => {
    const losses = probed.cells
      .filter((cell) => plainName(cell.name) === instance && sourceOf(cell)?.file === source.file)
      .flatMap(({ attributes }) => attributes.get(LOSS + name) ?? [])
      .map(Number);
    const loss = losses.length > 0 ? Math.max(...losses) : Math.abs(Number(value)) < SMALL ? LARGE : SLIGHT;
    if (loss === EXACT) return [];
    const parameter = name.replace(/^\$/, 'number ');
    const message = `Yosys keeps six decimals of a real parameter, so instance ${instance} gets ${value} for parameter ${parameter}.`;
    const details = { ...locate(listings, source), hint: 'Pass it in a smaller unit, or as an integer.' };
    return loss === SLIGHT ? warning('yosys', message, details) : fail('unsupported', message, details);
  });
}
