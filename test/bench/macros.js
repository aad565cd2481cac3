// `npm run bench:macros [-- KIND…]`: the floorplanner with a warm library beside the flat placer, on generated
// designs. The kind `routability` instead counts how often the prediction of that is right.
import { Compiler } from '../../dist/daemon/compile/compiler.js';
import { legalize, putFixedCells } from '../../dist/src/place/legalize.js';
import { Placement } from '../../dist/src/place/placement.js';
import { ExistingRoutes } from '../../dist/src/route/existing-routes.js';
import { generate, KINDS } from '../../examples/raw/generate.js';
import { valueOfRun } from '../support/compile.js';
import { implement } from '../support/flow.js';
import { icetime } from '../support/icestorm.js';
import { randomNetlist } from '../support/netlists.js';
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
  const project = Project.of({});
  generate(kind, project.folder);
  const runs = [];
  for (const seed of SEEDS) {
    const building = await resident(compiler, project, { placer: 'frontier', seed });
    const run = { building };
    for (const placer of ['heap', 'frontier']) {
      const { ms, summary, artifacts } = await resident(compiler, project, { placer, seed });
      project.write('result.asc', artifacts.asc);
      run[placer] = {
        ms,
        summary,
        fmax: await icetime(project.path('result.asc'), summary.device),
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
    kind,
    ...sizes,
    ...times,
    `${ratio('ms').toFixed(1)}x`,
    `${ratio('freshMs').toFixed(1)}x`,
    of('heap', 'fmax').toFixed(1),
    `${(1 / ratio('fmax')).toFixed(2)}x`,
  ];
}

/** Shakes good placements of dense random logic by more and more, and routes each with and without the prediction. */
function calibrate() {
  const verdicts = [];
  for (const seed of SEEDS) {
    const {
      job: problem,
      router,
      layout,
    } = implement(
      randomNetlist(
        [1, 2, 3, 4, 5, 6].map((block) => block * seed),
        { size: 88 },
      ),
    );
    const { fabric, design, random } = problem;
    for (const tiles of [0, 2, 4, 6, 8, 12, 24]) {
      const shaken = (column) =>
        Float32Array.from(layout.sites, (site) => column[site] + (random.next() * 2 - 1) * tiles);
      const placement = new Placement(fabric, design);
      putFixedCells(placement);
      legalize(placement, { x: shaken(fabric.sites.x), y: shaken(fabric.sites.y) });
      const routes = (trustsPrediction) => {
        const earlier = new ExistingRoutes(fabric);
        let iterations = 0;
        const monitor = { poll() {}, progress: () => iterations++ };
        try {
          return Boolean(
            router({ ...problem, monitor }, placement.siteOf, {
              existing: earlier,
              trustsPrediction,
              timingGoal: Infinity,
            }),
          );
        } catch {
          return trustsPrediction && iterations > 0;
        }
      };
      verdicts.push({ predicted: routes(true), actual: routes(false) });
    }
  }
  const count = (holds) => verdicts.filter(holds).length;
  const right = count(({ predicted, actual }) => predicted === actual);
  console.log(
    `\nRoutability: ${right} of ${verdicts.length} predictions were right; ${count(({ actual }) => !actual)} placements did not route.`,
  );
}

const compiler = new Compiler();
try {
  const rows = [];
  for (const kind of kinds.filter((name) => name !== 'routability')) rows.push(await compare(compiler, kind));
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
  if (rows.length > 0) printTable([head, ...rows]);
  if (kinds.includes('routability')) calibrate();
} finally {
  await compiler.close();
  removeScratch();
}
