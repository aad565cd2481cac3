// The claims of the papers and patents on fast packing, placement and routing.
import { sum } from '../../../dist/src/base/arrays.js';
import { Random } from '../../../dist/src/base/random.js';
import { heap } from '../../../dist/src/place/analytic.js';
import { placeFlat } from '../../../dist/src/place/flat.js';
import { scatter } from '../../../dist/src/place/global.js';
import { legalize } from '../../../dist/src/place/legalize.js';
import { liquidIn } from '../../../dist/src/place/liquid.js';
import { Placement } from '../../../dist/src/place/placement.js';
import { TimingWeights } from '../../../dist/src/place/weights.js';
import { WireTimingCost } from '../../../dist/src/place/wire-timing-cost.js';
import { PACKERS } from '../../../dist/src/research/pack/packers.js';
import { placesInRow } from '../../../dist/src/research/place/field/embed.js';
import {
  FIELD_PLACER,
  fieldPlacer,
  morph,
  unitSprings,
} from '../../../dist/src/research/place/field/field-placer.js';
import { occupancyOf, overuseOf } from '../../../dist/src/research/place/field/overuse.js';
import { annealAsVplace } from '../../../dist/src/research/place/vplace.js';
import { ROUTER_PARAMETERS } from '../../../dist/src/research/route/parameters.js';
import { ROUTERS } from '../../../dist/src/research/route/routers.js';
import { routerOf } from '../../../dist/src/route/router.js';
import { prepare } from '../../support/fabrics.js';
import {
  CHALLENGE,
  change,
  MEDIUM,
  overSeeds,
  place,
  plus,
  ratioOf,
  SMALL,
  textOf,
  times,
  vtr,
} from './circuits.js';

const MIXED = [...SMALL.slice(0, 2), MEDIUM[0]];
const LARGE = ['mcnc-lut4/s38417'];
/** A tenth of VPR's moves, which is what its own `-fast` makes. */
const FAST = plus(CHALLENGE, { set: { effort: 0.1 } });

const placedBy = (circuits, flags, placer) =>
  overSeeds(circuits, (circuit, seed) => place(circuit, { ...flags, seed }, placer));
const recipe =
  (start, finish = () => undefined) =>
  (problem) => ({ sites: placeFlat(problem, { start, finish }) });
/** Wire, delay and time, each against a peer's. */
const against = (ours, peers) => ['wire', 'ns', 'seconds'].map((key) => ratioOf(ours, peers, key));

async function* vfsr() {
  const { steps } = place(SMALL[0], plus(FAST, { placer: 'vfsr' }));
  const ratios = steps.slice(1).map(({ temperature }, at) => temperature / steps[at].temperature);
  const cooling = ratios.filter((ratio) => ratio > 0 && ratio < 1);
  const reheats = ratios.filter((ratio) => ratio === Infinity).length;
  yield [
    `each chain cools by ${Math.min(...cooling).toFixed(3)} to ${Math.max(...cooling).toFixed(3)}, and it reheats ${reheats} times`,
    Math.max(...cooling) - Math.min(...cooling) < 1e-6 && reheats > 0,
  ];
  const [ours, peers] = ['vfsr', 't-vplace'].map((placer) => placedBy(MIXED, plus(CHALLENGE, { placer })));
  const [wire, delay, time] = against(ours, peers);
  const moves = ratioOf(ours, peers, 'moves');
  yield [
    `against T-VPlace: ${change(wire)} wire and ${change(delay)} delay, with ${times(moves)} the moves in ${times(time)} the time`,
    (wire + delay) / 2 <= 1.03 && moves < 1,
  ];
}

async function* parroute() {
  const runs = [...SMALL, ...MEDIUM].map((circuit) => {
    const placed = place(circuit, plus(FAST, { placer: 'heap', set: { effort: 1 } }));
    const width = Math.round(1.3 * placed.narrowest().channelWidth);
    return [true, false].map(
      (hasEndgame) =>
        placed.routeAt(
          width,
          routerOf({ ...ROUTER_PARAMETERS.parroute, ...(!hasEndgame && { endgameShare: 0 }) }),
        ) ?? {
          iterations: ROUTER_PARAMETERS.parroute.mostIterations,
        },
    );
  });
  const [ending, plain] = [0, 1].map((at) => sum(runs.map((run) => run[at].iterations)));
  yield [`${ending} iterations in all with the endgame, and ${plain} without`, ending < plain];
  yield ['four threads against one: not built'];
}

async function* negotiation() {
  const flags = plus(FAST, { placer: 'negotiate' });
  const passesOf = ({ steps }) => steps.filter(({ event }) => event === 'bid');
  const passes = passesOf(place(MEDIUM[0], flags));
  yield [
    `the overlap falls from ${passes[0].excess} to ${passes.at(-1).excess} in ${passes.length} passes`,
    passes.at(-1).excess === 0,
  ];
  const [wire, delay, time] = against(
    ...['negotiate', 't-vplace'].map((placer) => placedBy(MIXED, plus(CHALLENGE, { placer }))),
  );
  yield [
    `against T-VPlace: ${change(wire)} wire and ${change(delay)} delay in ${times(time)} the time`,
    time <= 0.6 && wire <= 1.03 && delay <= 1.03,
  ];
  const sweep = [1.05, 1.3, 1.55, 3].map((sharingGrowth) => {
    const [{ passes, ns }] = overSeeds([SMALL[1]], (circuit, seed) => {
      const placed = place(circuit, plus(flags, { seed, set: { sharingGrowth } }));
      return { passes: passesOf(placed).length, ns: placed.ns };
    });
    return { sharingGrowth, passes, ns };
  });
  yield [
    `growth, passes and ns: ${sweep.map(({ sharingGrowth, passes, ns }) => `${sharingGrowth} ${passes} ${ns.toFixed(1)}`).join(' | ')}`,
    sweep[0].passes > sweep[1].passes && sweep[3].ns > sweep[1].ns,
  ];
}

const ranks = (values) =>
  values.map(
    (value) =>
      values.filter((other) => other < value).length + values.filter((other) => other === value).length / 2,
  );

function rankCorrelation(...series) {
  const [a, b] = series.map(ranks).map((each) => each.map((rank) => rank - sum(each) / each.length));
  const dot = (x, y) => sum(x.map((value, at) => value * y[at]));
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

async function* fieldplacer() {
  const random = new Random(1);
  const shares = Array.from({ length: 30 }, () => random.next()).sort((a, b) => a - b);
  const KINDS = ['distance', 'equal', 'left', 'center'];
  const isOrdered = KINDS.every((kind) =>
    placesInRow(shares, 50, kind).every((column, at, row) => column < 50 && column > (row[at - 1] ?? -1)),
  );
  yield [`a row keeps its order under each way of sharing out vacancies: ${isOrdered}`, isOrdered];
  const full = plus(CHALLENGE, { placer: 'fieldplacer' });
  const [wire, , time] = against(placedBy(MEDIUM, full), placedBy(MEDIUM, { ...full, placer: 'vplace' }));
  yield [
    `against VPlace at its full effort: ${change(wire)} wire, ${times(1 / time)} as quick`,
    wire <= 1.1 && time <= 0.2,
  ];
  const embedded = KINDS.map(
    (vacancies) =>
      overSeeds([MEDIUM[1]], (circuit, seed) => {
        const { job, positions, wire } = place(
          circuit,
          plus(full, { seed, set: { vacancies, utilization: 0.5 } }),
          recipe(FIELD_PLACER.start),
        );
        return {
          wire,
          overuse: overuseOf(occupancyOf(job.fabric, job.design, positions), 12),
        };
      })[0],
  );
  const least = (key) =>
    KINDS[embedded.findIndex((each) => each[key] === Math.min(...embedded.map((other) => other[key])))];
  yield [
    `as embedded, ${least('wire')} has the least wire and ${least('overuse')} the least overuse`,
    least('wire') === 'center' && least('overuse') === 'equal',
  ];
}

async function* overuse() {
  const placements = ['compact', 'heap', 'liquid', 'vplace', 'negotiate', 'fieldplacer'].flatMap((placer) =>
    [0.05, 0.3].map((effort) => place(SMALL[1], plus(CHALLENGE, { placer, set: { effort } }))),
  );
  const widths = placements.map((placed) => placed.narrowest().channelWidth);
  const estimates = placements.map(({ job: problem, positions }) =>
    overuseOf(occupancyOf(problem.fabric, problem.design, positions), Math.min(...widths)),
  );
  const correlation = rankCorrelation(widths, estimates);
  yield [
    `over ${widths.length} placements, its rank correlation with the least width is ${correlation.toFixed(2)}`,
    correlation > 0.5,
  ];
}

async function* morphing() {
  const problem = place(SMALL[0], FAST).job;
  const { length } = morph(problem, morph(problem, unitSprings(problem)));
  const mean = sum([...length]) / length.length;
  yield [`after two morphs the mean rest length is ${mean.toFixed(3)}`, Math.abs(mean - 1) < 0.01];
  const flags = plus(CHALLENGE, { placer: 'fieldplacer', set: { morphs: 5 } });
  const [wire, delay] = against(
    ...[morph, (_, graph) => graph].map((next) =>
      placedBy(SMALL, flags, recipe(fieldPlacer(next), FIELD_PLACER.finish)),
    ),
  );
  yield [
    `five morphs give ${change(delay)} delay and ${change(wire)} wire against five plain restarts`,
    delay < 1,
  ];
}

async function* baselines() {
  const placed = place(MEDIUM[0], plus(FAST, { placer: 'heap' }));
  const { fabric, design } = placed.job;
  const placement = new Placement(fabric, design);
  legalize(placement, placed.positions);
  const { x, y } = fabric.sites;
  const moved = placed.sites.filter(
    (site, cell) => x[site] !== x[placement.siteOf[cell]] || y[site] !== y[placement.siteOf[cell]],
  ).length;
  yield [`legalising a legal placement moves ${moved} cells`, moved === 0];
  const rounds = place(MEDIUM[0], FAST, recipe(heap)).steps.filter(({ event }) => event === 'solve');
  const share = ({ solved, spread }) => (solved / spread).toFixed(2);
  yield [
    `HeAP's solved wire goes from ${share(rounds[0])} to ${share(rounds.at(-1))} of its spread wire in ${rounds.length} rounds`,
    share(rounds.at(-1)) >= 0.8,
  ];
  const from = (deviations) =>
    placedBy(
      MEDIUM,
      FAST,
      recipe(scatter, (problem, own) =>
        annealAsVplace(
          problem,
          own,
          new WireTimingCost(problem, own, new TimingWeights(problem), { tradeoff: 0, isExact: true }),
          { deviations },
        ),
      ),
    );
  const [cool, hot] = [1, 20].map(from);
  const [wire, moves] = ['wire', 'moves'].map((key) => ratioOf(cool, hot, key));
  yield [
    `starting at one deviation instead of twenty: ${change(moves)} moves and ${change(wire)} wire`,
    moves < 1 && wire <= 1.02,
  ];
}

/** The global placers alone, each legalised, with no annealing after them. */
async function* liquid() {
  const [quick, slow, solver] = [liquidIn(20), liquidIn(80), heap].map((start) =>
    placedBy(LARGE, CHALLENGE, recipe(start)),
  );
  const [wire, delay, time] = against(quick, solver);
  yield [
    `against HeAP: ${times(1 / time)} as quick, with ${change(delay)} delay and ${change(wire)} wire`,
    time <= 1 / 1.5 && delay <= 1.03,
  ];
  const [longer, , sooner] = against(quick, [
    place(LARGE[0], plus(FAST, { placer: 't-vplace', set: { effort: 0.05 } })),
  ]);
  yield [
    `against T-VPlace at a twentieth of its moves: ${times(1 / sooner)} as quick, with ${change(longer)} wire`,
    sooner <= 0.1 && longer <= 1.05,
  ];
  yield [`80 phases instead of 20: ${change(against(slow, quick)[0])} wire`, against(slow, quick)[0] <= 0.97];
}

async function* croute() {
  const byNets = routerOf({ ...ROUTER_PARAMETERS.pathfinder, mostWholeFanout: Infinity });
  const placements = [...MEDIUM, 'mcnc-lut4/alu4'].map((circuit) => place(circuit, vtr('k6_N10_40nm')));
  const [ours, peers] = [ROUTERS.pathfinder, byNets].map((router) =>
    overSeeds(placements, (placed, seed) => placed.routeAt(60 + 4 * seed, router, { isTimed: true })),
  );
  const [time, wire, delay] = ['ms', 'wirelength', 'ns'].map((key) => ratioOf(ours, peers, key));
  yield [
    `against ripping up whole nets: ${change(time)} time, ${change(wire)} wire and ${change(delay)} delay`,
    time <= 0.85 && wire <= 0.96 && delay <= 1.03,
  ];
}

async function* packers() {
  const circuits = [...MEDIUM, 'mcnc-lut4/elliptic'];
  const flags = vtr('k4_n4_v7_l1_bidir');
  const [seeded, ...others] = ['t-vpack', 'multipart', 'partsa'].map((packer) =>
    overSeeds(circuits, (circuit, seed) => {
      const problem = prepare(textOf(circuit), { ...flags, seed }).job;
      const start = performance.now();
      PACKERS[packer](problem);
      const packMs = performance.now() - start;
      return {
        ...place(circuit, { ...flags, packer, seed }).routeAt(36, undefined, { isTimed: true }),
        packMs,
      };
    }),
  );
  for (const [at, name] of ['MultiPart', 'PartSA'].entries()) {
    const [wire, routing, packing] = ['wirelength', 'ms', 'packMs'].map((key) =>
      ratioOf(others[at], seeded, key),
    );
    yield [
      `${name} against T-VPack: ${change(wire)} wire and ${change(routing)} routing time, in ${times(packing)} the packing time`,
      wire < 1 && routing < 1,
    ];
  }
  yield ['four threads against one: not built'];
}

export const QUICK = {
  vfsr,
  parroute,
  negotiation,
  fieldplacer,
  overuse,
  morphing,
  baselines,
  liquid,
  croute,
  packers,
};
