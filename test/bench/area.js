// `npm run bench:area -- FOLDER… [--peer FILE] [--rows N]`: compares the LUTs of quick synthesis with synth_ice40's.
// Each Verilog file in the folders is read alone, and each module that nothing in it instantiates is a design.
// `--peer` keeps Yosys's counts in a file, for the next run.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { DesignError } from '../../dist/src/base/diagnostic.js';
import { digest } from '../../dist/src/base/hash.js';
import { NotLowerable } from '../../dist/src/synth/circuit.js';
import { Project, removeScratch, run } from '../support/project.js';
import { Synthesizer } from '../support/synth/synthesizer.js';
import { geometricMean, printTable } from './measure.js';

/** A design with fewer LUTs than this says little as a ratio. */
const LEAST_LUTS = 10;

const { values: options, positionals: folders } = parseArgs({
  allowPositionals: true,
  options: { peer: { type: 'string' }, rows: { type: 'string', default: '20' } },
});
const peerCounts = options.peer && existsSync(options.peer) ? JSON.parse(readFileSync(options.peer)) : {};

function topsIn(text) {
  const code = text.replace(/\/\/.*|\/\*[^]*?\*\//g, '');
  const names = new Set([...code.matchAll(/\bmodule\s+(\w+)/g)].map(([, name]) => name));
  const uses = (name) => new RegExp(`(?<!module\\s+)\\b${name}\\s*(#|\\s\\w+\\s*[([])`).test(code);
  return [...names].filter((name) => !uses(name));
}

/** Null if Yosys refuses the design. */
async function peerLuts(file, top) {
  const args = ['-p', `synth_ice40 -top ${top}`, file];
  const done = await run('yosys', args, { cwd: path.dirname(file) }).catch((thrown) =>
    thrown.code === 'ENOENT' ? Promise.reject(thrown) : undefined,
  );
  if (!done) return null;
  // Newer versions print the count before the type.
  const totals = done.stdout.slice(done.stdout.lastIndexOf('\n=== '));
  return Number(/SB_LUT4 +(\d+)|(\d+) +SB_LUT4/.exec(totals)?.slice(1).find(Boolean) ?? 0);
}

/** Null if quick synthesis refuses the design, or leaves it to Yosys. */
async function quickLuts(synthesizer, file, top) {
  const project = Project.of({ 'refit.json': { files: [file], top, device: 'hx8k' } });
  try {
    const { cells } = await synthesizer.synthesize(project);
    return cells.filter(({ type }) => type === 'SB_LUT4').length;
  } catch (thrown) {
    if (thrown instanceof DesignError || thrown instanceof NotLowerable) return null;
    throw thrown;
  }
}

async function measureFolder(synthesizer, folder) {
  const designs = [];
  for (const name of readdirSync(folder).filter((each) => /\.s?v$/.test(each))) {
    const file = path.resolve(folder, name);
    const text = readFileSync(file, 'latin1');
    for (const top of topsIn(text)) {
      const key = `${name} ${top} ${digest(text)}`;
      if (!(key in peerCounts)) peerCounts[key] = await peerLuts(file, top);
      if (options.peer) writeFileSync(options.peer, JSON.stringify(peerCounts));
      const peer = peerCounts[key];
      const quick = peer === null ? null : await quickLuts(synthesizer, file, top);
      designs.push({ folder, name: `${name}: ${top}`, peer, quick });
    }
  }
  return designs;
}

const isCompared = ({ peer, quick }) => peer !== null && quick !== null;
const ratio = (value) => `${value.toFixed(3)}x`;

function totalsOf(title, designs) {
  const compared = designs.filter(isCompared);
  const [peer, quick] = ['peer', 'quick'].map((tool) => compared.reduce((sum, each) => sum + each[tool], 0));
  const sizable = compared.filter((each) => Math.min(each.peer, each.quick) >= LEAST_LUTS);
  const mean = geometricMean(sizable.map((each) => each.quick / each.peer));
  const refused = designs.filter((each) => each.peer === null).length;
  const notQuick = designs.length - compared.length - refused;
  return [title, compared.length, refused, notQuick, peer, quick, ratio(quick / peer), ratio(mean)];
}

const synthesizer = new Synthesizer('native');
const designs = [];
for (const folder of folders) designs.push(...(await measureFolder(synthesizer, folder)));
await synthesizer.close();
removeScratch();

const byExcess = designs.filter(isCompared).sort((a, b) => b.quick - b.peer - (a.quick - a.peer));
const rowOf = ({ name, peer, quick }) => [name, peer, quick];
printTable([['Most above', 'synth_ice40', 'quick'], ...byExcess.slice(0, Number(options.rows)).map(rowOf)]);
printTable([
  ['Most below', 'synth_ice40', 'quick'],
  ...byExcess.toReversed().slice(0, Number(options.rows)).map(rowOf),
]);
printTable([
  ['Folder', 'compared', 'Yosys refuses', 'not quick', 'synth_ice40', 'quick', 'in all', 'geometric mean'],
  ...folders.map((folder) =>
    totalsOf(
      path.basename(folder),
      designs.filter((each) => each.folder === folder),
    ),
  ),
  totalsOf('All', designs),
]);
