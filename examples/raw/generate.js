// Writes a design of many identical modules, after the RAW benchmark suite, as a folder ready for Refit:
//   node examples/raw/generate.js KIND FOLDER [SIZE [WIDTH]]
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { fft } from './designs/fft.js';
import { additivePaths, multiplicativePaths } from './designs/paths.js';
import { bubble, heap, merge } from './designs/sorters.js';

/** The default sizes take about two thirds of an HX8K. */
export const KINDS = {
  bubble: { write: bubble, size: 48, width: 32 },
  merge: { write: merge, size: 48, width: 32 },
  heap: { write: heap, size: 40, width: 20 },
  fft: { write: fft, size: 16, width: 8 },
  paths: { write: additivePaths, size: 48, width: 20 },
  'product-paths': { write: multiplicativePaths, size: 40, width: 20 },
};

export function generate(kind, folder, options = {}) {
  if (!Object.hasOwn(KINDS, kind)) throw new Error(`The kinds are ${Object.keys(KINDS).join(', ')}.`);
  const { size = KINDS[kind].size, width = KINDS[kind].width } = options;
  if (![size, width].every((value) => Number.isInteger(value) && value >= 2))
    throw new Error('The size and the width must be whole numbers from 2.');
  const { top, modules } = KINDS[kind].write({ size, width });
  const files = modules.map((name) => `${name}.v`);
  mkdirSync(folder, { recursive: true });
  for (const file of files) copyFileSync(new URL(`rtl/${file}`, import.meta.url), path.join(folder, file));
  writeFileSync(path.join(folder, 'top.v'), top);
  const settings = { files: ['top.v', ...files], top: 'top', device: 'hx8k', package: 'ct256', freq: 12 };
  writeFileSync(path.join(folder, 'refit.json'), `${JSON.stringify(settings, null, 2)}\n`);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [kind, folder, size, width] = process.argv.slice(2);
  try {
    if (!folder)
      throw new Error(`Usage: node generate.js ${Object.keys(KINDS).join('|')} FOLDER [SIZE [WIDTH]]`);
    generate(kind, folder, { size: size && Number(size), width: width && Number(width) });
  } catch ({ message }) {
    console.error(message);
    process.exitCode = 2;
  }
}
