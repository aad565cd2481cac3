// `npm run bench:drop-in -- FOLDER`: `refit nextpnr` beside nextpnr, in a Makefile's flow after a one-line edit.
import path from 'node:path';
import { CLI, Project, removeScratch } from '../support/project.js';
import { proposals } from '../support/saves.js';
import { netlistOf, nextpnrFlags, synthesize, usualFlow } from './cold.js';
import { measure, median, printTable } from './measure.js';

const [folder, count = 5] = process.argv.slice(2);
if (!folder) throw new Error('Name a folder with a refit.json.');

const dropIn = (project) =>
  measure(process.execPath, [CLI, 'nextpnr', ...nextpnrFlags(project, 1, 'own.out')], project.folder);

/** Makes the next edit that Yosys takes and that changes its netlist. */
async function makeEdit(project, edits, isFirst) {
  const netlist = project.read(netlistOf(project));
  for (let next = edits.next(!isFirst); !next.done; next = edits.next(false)) {
    const { file, text } = next.value;
    const before = project.read(file);
    project.write(file, text);
    const isTaken = await synthesize(project).catch(() => false);
    if (isTaken && project.read(netlistOf(project)) !== netlist) return next.value;
    project.write(file, before);
  }
  throw new Error('The design has no more to edit.');
}

try {
  const project = Project.copyOf(path.resolve(process.env.INIT_CWD ?? '.', folder));
  const edits = proposals(project, { seed: 1 });
  const synthesis = await synthesize(project);
  const rows = [['no cache', (await dropIn(project)).seconds]];
  while (rows.length <= count) {
    const { file, line } = await makeEdit(project, edits, rows.length === 1);
    rows.push([`${file}:${line}`, (await dropIn(project)).seconds]);
  }
  // nextpnr has no cache, so one edit stands for all.
  const peer = (await usualFlow(project, synthesis, 1)).layoutSeconds;
  rows.push(['the median edit', median(rows.slice(1).map(([, seconds]) => seconds))], ['nextpnr', peer]);
  printTable([
    ['', 'seconds', 'speed'],
    ...rows.map(([name, seconds]) => [name, seconds.toFixed(1), `${(peer / seconds).toFixed(1)}x`]),
  ]);
} finally {
  removeScratch();
}
