// `npm run bench:drop-in -- FOLDER`: `refit nextpnr` beside nextpnr, in a Makefile's flow after a one-line edit.
import path from 'node:path';
import { CLI, Project, removeScratch } from '../support/project.js';
import { proposals } from '../support/saves.js';
import { netlistOf, nextpnrFlags, synthesize, usualFlow } from './cold.js';
import { measure, median, printTable } from './measure.js';

const [folder, count = 3] = process.argv.slice(2);
if (!folder) throw new Error('Name a folder with a refit.json.');

const dropIn = (project) =>
  measure(process.execPath, [CLI, 'nextpnr', ...nextpnrFlags(project, 1, 'own.out')], project.folder);

/** Makes the next edit that Yosys takes and that changes its netlist. Gives it, with what Yosys took. */
async function makeEdit(project, edits, isFirst) {
  const netlist = project.read(netlistOf(project));
  for (let next = edits.next(!isFirst); !next.done; next = edits.next(false)) {
    const { file, text } = next.value;
    const before = project.read(file);
    project.write(file, text);
    const synthesis = await synthesize(project).catch(() => undefined);
    if (synthesis && project.read(netlistOf(project)) !== netlist) return { edit: next.value, synthesis };
    project.write(file, before);
  }
  throw new Error('The design has no more to edit.');
}

try {
  const project = Project.copyOf(path.resolve(process.env.INIT_CWD ?? '.', folder));
  const edits = proposals(project, { seed: 1 });
  await synthesize(project);
  await dropIn(project);
  const rows = [];
  while (rows.length < count) {
    const { edit, synthesis } = await makeEdit(project, edits, rows.length === 0);
    const own = (await dropIn(project)).seconds;
    const peer = (await usualFlow(project, synthesis, 1)).layoutSeconds;
    rows.push([`${edit.file}:${edit.line}`, peer, own, peer / own]);
  }
  printTable([
    ['edit', 'nextpnr s', 'Refit s', 'speed'],
    ...rows.map(([name, ...figures]) => [name, ...figures.map((figure) => figure.toFixed(1))]),
  ]);
  console.log(`The median: ${median(rows.map((row) => row[3])).toFixed(1)}x.`);
} finally {
  removeScratch();
}
