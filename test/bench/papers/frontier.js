// The claims of Tessier's thesis, on its own fabric.
import { Compiler } from '../../../dist/daemon/compile/compiler.js';
import { sum } from '../../../dist/src/base/arrays.js';
import { ROUTERS } from '../../../dist/src/research/route/routers.js';
import { ExistingRoutes } from '../../../dist/src/route/existing-routes.js';
import { predictRoutability } from '../../../dist/src/route/predict.js';
import { generate } from '../../../examples/raw/generate.js';
import { valueOfRun } from '../../support/compile.js';
import { isolatedEdit } from '../../support/isolation.js';
import { Project } from '../../support/project.js';
import { layoutTimer, median } from '../measure.js';
import { change, MEDIUM, place, ratioOf, SEEDS, SMALL, times } from './circuits.js';

const THESIS = { placer: 'compact', set: { utilization: 1, effort: 0.3 } };
const NAMES = ['breadth-first', 'depth-first', 'frontier'];

async function* router() {
  const placed = SMALL.map((circuit) => place(circuit, THESIS));
  const [breadth, depth, ranked] = NAMES.map((name) =>
    placed.map((each) => each.narrowest(ROUTERS[name]).channelWidth),
  );
  yield [
    `least widths total ${sum(ranked)} with domains, ${sum(depth)} without, and ${sum(breadth)} breadth first`,
    sum(ranked) <= 1.03 * sum(breadth),
  ];
  const near = (name) =>
    placed.map((each, at) => each.routeAt(Math.max(depth[at], ranked[at]), ROUTERS[name]));
  const [without, withRanks] = ['depth-first', 'frontier'].map(near);
  const pairs = [...without.keys()].filter((at) => without[at] && withRanks[at]);
  const helped = ratioOf(
    pairs.map((at) => without[at]),
    pairs.map((at) => withRanks[at]),
    'expansions',
  );
  yield [
    `near the least width, the router takes ${times(helped)} the expansions without domain negotiation`,
    helped > 1,
  ];
  const roomy = MEDIUM.map((circuit) => place(circuit, THESIS)).map((each) => {
    const width = Math.round(1.4 * each.narrowest(ROUTERS.frontier).channelWidth);
    return NAMES.map((name) => each.routeAt(width, ROUTERS[name]));
  });
  const fewer = ratioOf(
    roomy.map(([first]) => first),
    roomy.map((runs) => runs[2]),
    'expansions',
  );
  yield [`at 40% more tracks it expands ${times(fewer)} fewer wires than breadth first`, fewer >= 10];
}

/** As the floorplanner asks it: after one iteration that goes round what is already there. */
async function* prediction() {
  // The thresholds were set on other circuits than these.
  const verdicts = ['s953', 'rot', 'x3', 'C2670', 'alu2', 'i8'].flatMap((circuit) => {
    const placed = place(`mcnc-gates/${circuit}`, THESIS);
    const least = placed.narrowest(ROUTERS.frontier).channelWidth;
    return [0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.4].map((share) => {
      const width = Math.round(share * least);
      const fabric = placed.job.flow.sizing.sizer.fabricOf({
        ...placed.job.fabric.size,
        channelWidth: width,
      });
      const start = placed.steps.length;
      const routes = Boolean(
        placed.routeAt(width, ROUTERS.pathfinder, {
          existing: new ExistingRoutes(fabric),
          timingGoal: Infinity,
        }),
      );
      const { overused, nets } = placed.steps[start];
      return { routes, isHopeless: predictRoutability(fabric, overused, nets) === 'impossible' };
    });
  });
  const right = verdicts.filter(({ routes, isHopeless }) => routes !== isHopeless).length;
  const failing = verdicts.filter(({ routes }) => !routes).length;
  yield [
    `${right} of ${verdicts.length} verdicts are right, where ${failing} did not route`,
    right >= 0.8 * verdicts.length,
  ];
}

/** Placing and routing a generated design with a warm library, in a process that has done so before. */
function residentFlow(kind, size) {
  const project = Project.of({});
  generate(kind, project.folder, size);
  project.write('refit.json', { ...project.settings, freq: undefined });
  const compiler = new Compiler();
  async function run(flags, set) {
    const { monitor, elapsedMs } = layoutTimer();
    const { summary } = await valueOfRun(compiler, project, { device: 'island', ...flags, set }, { monitor });
    await compiler.flush();
    return { ...summary, ms: elapsedMs() };
  }
  return { run, close: () => compiler.close() };
}

async function floorplanSpeed(run, set) {
  const runs = [];
  for (const seed of SEEDS) {
    await run({ placer: 'frontier', seed }, set);
    runs.push([
      await run({ placer: 'frontier', seed }, set),
      await run({ placer: 'anneal', seed }, set),
      await run({ placer: 'heap', seed }, set),
    ]);
  }
  const faster = (peer) => median(runs.map((each) => each[peer].ms / each[0].ms));
  const stamped = runs.filter(([{ reason }]) => !reason.includes('annealed')).length;
  return {
    overAnnealing: faster(1),
    finding: `at ${set.channelWidth} tracks a warm floorplan is ${times(faster(1))} as quick as annealing, and ${times(faster(2))} as HeAP; ${stamped} of ${runs.length} seeds needed no back-off`,
  };
}

async function* floorplanner() {
  const { run, close } = residentFlow('bubble', { size: 24, width: 16 });
  const frontier = { placer: 'frontier' };
  const { columns } = await run(frontier, { channelWidth: 30 });
  // From above, since a floorplan that does not route is annealed, and then says so.
  let [width, rescued] = [30, undefined];
  for (; !rescued && width > 1; width--) {
    const narrower = await run(frontier, { columns, channelWidth: width - 1 }).catch(() => ({
      reason: 'annealed in vain',
    }));
    if (narrower.reason.includes('annealed')) rescued = narrower;
  }
  width++;
  const least = await floorplanSpeed(run, { columns, channelWidth: width });
  yield [least.finding, least.overAnnealing >= 10];
  // At the least width routing takes most of the time, whatever the placer.
  yield [(await floorplanSpeed(run, { columns, channelWidth: width + 1 })).finding];
  yield [
    `at ${width - 1} tracks the floorplan is given up, and the back-off ${rescued.channelWidth ? 'routes' : 'does not route'}`,
    Boolean(rescued.channelWidth),
  ];
  const withTracks = async (preRoutedTracks) =>
    (await run(frontier, { columns, channelWidth: width + 4, preRoutedTracks })).wirelength;
  yield [
    `pre-routing one track a tile changes the wire by ${change((await withTracks(1)) / (await withTracks(0)))}, and all of them by ${change((await withTracks(100)) / (await withTracks(0)))}`,
  ];
  await close();
}

async function* isolation() {
  for (const mode of ['planar', 'domain']) {
    const { strays, isChanged, result } = await isolatedEdit(mode, 1);
    const { used, available } = result.utilization.logicCells;
    yield [
      `${mode}: an edit changed ${strays.length} sites and switches outside its partition, at ${((100 * used) / available).toFixed(0)}% utilisation`,
      isChanged && strays.length === 0,
    ];
  }
}

export const FRONTIER = { 'frontier-router': router, prediction, floorplanner, isolation };
