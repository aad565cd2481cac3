// `npm run bench:macros [-- KIND… | FOLDER…]`: the floorplanner with a warm library beside the flat placer, on
// generated designs or on projects. Fmax is icetime's on an iCE40, and otherwise Refit's own.
import path from 'node:path';
import { Compiler } from '../../dist/daemon/compile/compiler.js';
import { generate, KINDS } from '../../examples/raw/generate.js';
import { valueOfRun } from '../support/compile.js';
import { icetime } from '../support/icestorm.js';
import { Project, removeScratch } from '../support/project.js';
import { layoutTimer, median, printTable } from './measure.js';

const SEEDS = [1, 2, 3];
const kinds = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(KINDS);

/** Placing and routing in a process that has done so before, as the daemon's has. No layout is kept. */
async function resident(compiler, project, flags) {
  const { monitor, elapsedMs } = layoutTimer();
  const { summary, artifacts } = await valueOfRun(compiler, project, flags, { monitor });
  await compiler.flush();
  return { ms: elapsedMs(), summary, artifacts };
}

/** The same in a new `refit build`, which also pays for compiling its JavaScript. */
async function fresh(project, { placer, seed }) {
  const { stageMs } = await project.built('--placer', placer, '--seed', String(seed));
  return stageMs.place + stageMs.route;
}

async function compare(compiler, kind) {
  const project =
    kind in KINDS ? Project.of({}) : Project.copyOf(path.resolve(process.env.INIT_CWD ?? '.', kind));
  if (kind in KINDS) generate(kind, project.folder);
  const runs = [];
  for (const seed of SEEDS) {
    const building = await resident(compiler, project, { placer: 'frontier', seed });
    const run = { building };
    for (const placer of ['heap', 'frontier']) {
      const { ms, summary, artifacts } = await resident(compiler, project, { placer, seed });
      if (artifacts.asc) project.write('result.asc', artifacts.asc);
      run[placer] = {
        ms,
        summary,
        fmax: artifacts.asc ? await icetime(project.path('result.asc'), summary.device) : summary.fmaxMHz,
        freshMs: await fresh(project, { placer, seed }),
      };
    }
    runs.push(run);
  }
  const of = (placer, key) => median(runs.map((run) => run[placer][key]));
  const ratio = (key) => of('heap', key) / of('frontier', key);
  const { macros, utilization } = runs[0].frontier.summary;
  const sizes = [
    macros.length,
    runs[0].building.summary.work.builtMacros,
    runs[0].heap.summary.utilization.logicCells.used,
    utilization.logicCells.used,
  ];
  const times = ['heap', 'building', 'frontier'].map((placer) => of(placer, 'ms').toFixed(0));
  return [
    path.basename(kind),
    ...sizes,
    ...times,
    `${ratio('ms').toFixed(1)}x`,
    `${ratio('freshMs').toFixed(1)}x`,
    of('heap', 'fmax').toFixed(1),
    `${(1 / ratio('fmax')).toFixed(2)}x`,
  ];
}

const compiler = new Compiler();
try {
  const rows = [];
  for (const kind of kinds) rows.push(await compare(compiler, kind));
  const head = [
    'design',
    'macros',
    'built',
    'cells flat',
    'stamped',
    'flat ms',
    'cold library',
    'warm',
    'speed',
    'in a new process',
    'flat MHz',
    'clock',
  ];
  printTable([head, ...rows]);
} finally {
  await compiler.close();
  removeScratch();
}
