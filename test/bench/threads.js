// `npm run bench:threads -- FOLDER [SEEDS]`: a cold layout on one thread and on two, which must give the same bytes.
import path from 'node:path';
import { CLI, Project, removeScratch } from '../support/project.js';
import { measure, median, printTable } from './measure.js';

const [folder, seeds = 3] = process.argv.slice(2);
if (!folder) throw new Error('Name a folder with a refit.json.');

async function layOut(project, seed, threads) {
  const flags = ['--clean', '--json', '--placer', 'heap', '--seed', `${seed}`, '--set', `threads=${threads}`];
  const { output, megabytes } = await measure(process.execPath, [CLI, 'build', ...flags], project.folder);
  const { stageMs, files } = JSON.parse(output.trim().split('\n').at(-1));
  return { ...stageMs, both: stageMs.place + stageMs.route, megabytes, bytes: project.read(files.bit, null) };
}

try {
  const project = Project.copyOf(path.resolve(process.env.INIT_CWD ?? '.', folder));
  const pairs = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const [one, two] = [await layOut(project, seed, 1), await layOut(project, seed, 2)];
    if (!one.bytes.equals(two.bytes)) throw new Error(`With seed ${seed}, the bitstreams differ.`);
    pairs.push([one, two]);
  }
  const rowOf = ([name, key]) => [
    name,
    ...[0, 1].map((run) => median(pairs.map((pair) => pair[run][key])).toFixed(0)),
    median(pairs.map(([one, two]) => one[key] / two[key])).toFixed(2),
  ];
  const figures = { 'place ms': 'place', 'route ms': 'route', 'both ms': 'both', MB: 'megabytes' };
  printTable([['medians', 'one thread', 'two', 'ratio'], ...Object.entries(figures).map(rowOf)]);
} finally {
  removeScratch();
}
