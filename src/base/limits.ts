// The limits on the size of inputs, each far above real use. Input past a limit is refused at once.
import { fail, type SourceLocation } from './diagnostic.js';

export const LIMITS = {
  'bytes in a file': 256 * 2 ** 20,
  'names to search for a pattern': 200_000,
  'characters of preprocessed Verilog': 64 * 2 ** 20,
  'words of Verilog': 8_000_000,
  'macro expansions': 2_000_000,
  'nested includes or macros': 64,
  'levels of module hierarchy': 64,
  'module instances': 100_000,
  cells: 1_000_000,
  'bits of signals': 20_000_000,
  'logic gates': 2_000_000,
  'gates to verify': 8_000_000,
  'bits of a memory to verify': 2 ** 23,
  'characters in an SDC file': 2_000_000,
  'characters of work in an SDC file': 20_000_000,
  'names compared for an SDC file': 200_000_000,
  'placement constraints': 10_000,
  'names compared for placement constraints': 200_000_000,
  'clock definitions': 500,
  'timing exceptions': 10_000,
  'timing states': 10_000_000,
  'characters of work in build scripts': 200_000_000,
  'nested build scripts': 32,
  'nested references in a Makefile': 200,
  'columns in a .pla file': 10_000,
  'literals in a .pla file': 10_000_000,
  'bytes in an architecture file': 2 ** 20,
  'bytes in a fabric file': 16 * 2 ** 20,
  'bytes in a graph': 2 ** 20,
  'edges in a graph': 50_000,
  'operations in a kernel': 20_000,
  'iterations to simulate': 1_000_000,
  'switches in a fabric': 40_000_000,
} as const;

export function checkLimit(what: keyof typeof LIMITS, count: number, where?: Partial<SourceLocation>): void {
  if (count > LIMITS[what]) fail('limit', `More than ${LIMITS[what].toLocaleString('en')} ${what}.`, where);
}
