// The size, wire and clock of six designs, as means over fixed seeds, and how they compare with recorded figures.
import { readFileSync } from 'node:fs';
import { Compiler } from '../../dist/daemon/compile/compiler.js';
import { decodeRouting } from '../../dist/src/families/ice40/check/decode.js';
import { generate } from '../../examples/raw/generate.js';
import { compileWith } from '../support/compile.js';
import { chipOf } from '../support/flow.js';
import { readAsc } from '../support/peer-bits.js';
import { Project } from '../support/project.js';

export const FIGURES_FILE = new URL('./figures.json', import.meta.url);

export const recordedFigures = () => JSON.parse(readFileSync(FIGURES_FILE, 'utf8'));

const example = (name) => () => Project.copyOf(`examples/${name}`);

const generated = (kind, options) => () => {
  const project = Project.of({});
  generate(kind, project.folder, options);
  return project;
};

/** Each has enough seeds that another set of them moves no mean by half of its bound. */
export const DESIGNS = {
  blinker: { open: example('blinker'), seeds: 32 },
  uart: { open: example('uart'), seeds: 32 },
  cordic: { open: example('kernels/cordic'), seeds: 16, flags: { device: 'hx8k' } },
  bubble: { open: generated('bubble', { size: 24, width: 16 }), seeds: 16 },
  fft: { open: generated('fft', { size: 8, width: 8 }), seeds: 16 },
  soc: { open: example('soc'), seeds: 8 },
};

/** How far a figure may be from its record, as a fraction, and which way is better. */
const BOUNDS = {
  logicCells: { bound: 0.02, better: -1 },
  wires: { bound: 0.03, better: -1 },
  fmaxMHz: { bound: 0.04, better: 1 },
};

/** Read back from the bitstream, so that the router does not count its own work. */
function wiresInUse({ device, artifacts }) {
  const configuration = readAsc(chipOf(device).die, Buffer.from(artifacts.asc).toString());
  return decodeRouting(configuration).driver.filter((wire) => wire >= 0).length;
}

/** `changes` are settings as in refit.json. The built-in Yosys is used, since the lockfile fixes its version. */
export async function measure(name, { seeds = DESIGNS[name].seeds, firstSeed = 1, ...changes } = {}) {
  const project = DESIGNS[name].open();
  const flags = { ...DESIGNS[name].flags, ...changes, set: { ...changes.set, yosys: 'wasm' }, clean: true };
  const compiler = new Compiler();
  const sums = { logicCells: 0, wires: 0, fmaxMHz: 0 };
  try {
    for (let seed = firstSeed; seed < firstSeed + seeds; seed++) {
      const built = await compileWith(compiler, project, { ...flags, seed });
      if (built.synth !== 'quick') throw new Error(JSON.stringify(built.diagnostics));
      sums.logicCells += built.utilization.logicCells.used;
      sums.wires += wiresInUse(built);
      sums.fmaxMHz += built.fmaxMHz;
    }
  } finally {
    await compiler.close();
  }
  return Object.fromEntries(
    Object.entries(sums).map(([key, sum]) => [key, Number((sum / seeds).toFixed(1))]),
  );
}

/** A sentence for each figure out of bounds. A gain past twice its bound counts too: unrecorded, it could be lost unseen. */
export function departures(recorded, measured) {
  return Object.entries(BOUNDS).flatMap(([key, { bound, better }]) => {
    const gain = (measured[key] / recorded[key] - 1) * better;
    if (gain >= -bound && gain <= 2 * bound) return [];
    const change = `${Math.abs(gain * 100).toFixed(1)}% ${gain > 0 ? 'better' : 'worse'}`;
    return `${key} is ${change}: ${measured[key]}, not ${recorded[key]}`;
  });
}
