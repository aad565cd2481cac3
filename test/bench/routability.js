// `npm run bench:routability -- FOLDER…`: how often the prediction after one routing iteration is right. Each project's
// placement is shaken by more and more, within the tiles that it takes, and routed until two in a row have failed.
import path from 'node:path';
import { unlessFault } from '../../dist/src/base/diagnostic.js';
import { Random } from '../../dist/src/base/random.js';
import { LOGIC } from '../../dist/src/fabric/fabric.js';
import { regionAround } from '../../dist/src/fabric/region.js';
import { legalize, putFixedCells } from '../../dist/src/place/legalize.js';
import { Placement } from '../../dist/src/place/placement.js';
import { ExistingRoutes } from '../../dist/src/route/existing-routes.js';
import { PATHFINDER } from '../../dist/src/route/parameters.js';
import { predictRoutability } from '../../dist/src/route/predict.js';
import { routerOf } from '../../dist/src/route/router.js';
import { Timing } from '../../dist/src/timing/timing.js';
import { Project, removeScratch } from '../support/project.js';
import { Resident } from '../support/resident.js';
import { printTable } from './measure.js';

/** How far a cell may be moved, in tiles. */
const SHAKES = [0, 1, 2, 3, 4, 6, 8, 12, 16, 24];

function shaken(fabric, { design, layout }, tiles, random) {
  const { left, right, bottom, top } = regionAround(
    fabric,
    layout.sites.filter((site) => fabric.sites.type[site] === LOGIC),
  );
  const moved = (column, least, most) =>
    Float32Array.from(layout.sites, (site) =>
      Math.max(least, Math.min(most, column[site] + (random.next() * 2 - 1) * tiles)),
    );
  const placement = new Placement(fabric, design);
  putFixedCells(placement);
  legalize(placement, { x: moved(fabric.sites.x, left, right), y: moved(fabric.sites.y, bottom, top) });
  return placement.siteOf;
}

/** Routes as a floorplan is routed, but with no regard for the prediction. */
function trial(fabric, design, sites, random) {
  const steps = [];
  const monitor = { poll() {}, progress() {}, trace: (_, step) => steps.push(step) };
  const problem = { fabric, design, timing: new Timing(design), random, monitor };
  const options = { existing: new ExistingRoutes(fabric), timingGoal: Infinity };
  const routes =
    unlessFault(['unroutable'], () => routerOf(PATHFINDER)(problem, sites, options)) !== undefined;
  const [{ overused, nets }] = steps;
  return {
    routes,
    share: overused / nets,
    isHopeless: predictRoutability(fabric, overused, nets) === 'impossible',
  };
}

async function trialsOf(folder) {
  const resident = new Resident(Project.copyOf(path.resolve(process.env.INIT_CWD ?? '.', folder)));
  await resident.save().finally(() => resident.close());
  const { fabric, resident: laidOut } = resident.checkpoint;
  const [random, trials] = [new Random(1), []];
  for (const tiles of SHAKES) {
    const sites = unlessFault(['unplaceable'], () => shaken(fabric, laidOut, tiles, random));
    if (sites) trials.push(trial(fabric, laidOut.design, sites, random));
    console.error(`${folder}, shaken by ${tiles}: ${JSON.stringify(trials.at(-1))}`);
    if (trials.length > 1 && trials.slice(-2).every(({ routes }) => !routes)) break;
  }
  return trials;
}

try {
  const rows = [['design', 'placements', 'right', 'overused wires for each net: routed', 'not routed']];
  for (const folder of process.argv.slice(2)) {
    const trials = await trialsOf(folder);
    const sharesIf = (wanted) =>
      trials.flatMap(({ routes, share }) => (routes === wanted ? share.toFixed(2) : [])).join(' ');
    const right = trials.filter(({ routes, isHopeless }) => routes !== isHopeless).length;
    rows.push([path.basename(folder), trials.length, right, sharesIf(true), sharesIf(false)]);
  }
  printTable(rows);
} finally {
  removeScratch();
}
