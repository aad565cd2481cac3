// The claims of Eguro's dissertation on netlists that are rich in registers.
import { elementsFor, stageDelay } from '../../../dist/src/research/fabrics/lut/retime/estimates.js';
import { SlackCost } from '../../../dist/src/research/place/slack.js';
import { ROUTER_PARAMETERS } from '../../../dist/src/research/route/parameters.js';
import { routerOf } from '../../../dist/src/route/router.js';
import { areEquivalent } from '../../support/abc.js';
import { geometricMean } from '../measure.js';
import {
  CHALLENGE,
  change,
  layOut,
  overSeeds,
  place,
  plus,
  ratioOf,
  SMALL,
  textOf,
  times,
} from './circuits.js';

const large = (...names) => names.map((name) => `mcnc-lut4/${name}`);
/** Those of the twenty that are smallest once pipelined, and a small sequential one. */
const CIRCUITS = [...large('ex5p', 'apex4', 'misex3', 'alu4', 'dsip'), SMALL[0]];
const SEQUENTIAL = [...SMALL.slice(0, 2), 'mcnc-gates/s953', ...large('tseng', 'diffeq')];
const DEPTH_1 = { set: { lutsPerStage: 1 } };
const DEPTH_THIRD = { set: { lutsPerStage: 1, pipeline: 1, cSlow: 3 } };
const UNCLUSTERED = CHALLENGE;
const CLUSTERED = { set: { preset: 'registered', utilization: 1 } };

/** Both on a fifth more tracks than the timing-driven router needs for the baseline, or on as many more as one needs. */
function against(circuits, flags, ours, baseline, seeds) {
  const runs = overSeeds(
    circuits,
    (circuit, seed) => {
      const [own, peer] = [ours, baseline].map((more) => place(circuit, plus(plus(flags, more), { seed })));
      let [width, routed] = [
        Math.ceil(1.2 * peer.narrowest(routerOf(ROUTER_PARAMETERS.pathfinder)).channelWidth),
        [],
      ];
      while (!routed[0] || !routed[1])
        routed = [own, peer].map((each) => each.routeAt(width) ?? void width++);
      return {
        ns: routed[0].ns / routed[1].ns,
        wire: own.wire / peer.wire,
        time: own.seconds / peer.seconds,
      };
    },
    seeds,
  );
  return ['ns', 'wire', 'time'].map((key) => geometricMean(runs.map((run) => run[key])));
}

async function* slack() {
  const register = { delay: [4, 2], criticality: [1, 0.5], period: 4, exponent: 1 };
  const priced = (moved) =>
    SlackCost.prototype.priceOf.call(register, 0, moved) +
    SlackCost.prototype.priceOf.call(register, 1, -moved);
  const costs = [0, -1, -3].map(priced);
  yield [
    `a register at 4+2 costs ${costs[0]}, at 3+3 ${costs[1]} and at 1+5 ${costs[2]}`,
    costs.join() === '5,4.5,6.5',
  ];
  const placers = [{ placer: 'slack' }, { placer: 't-vplace' }];
  const [ns, wire, time] = against(CIRCUITS, plus(UNCLUSTERED, DEPTH_1), ...placers);
  yield [
    `at one LUT a stage, against T-VPlace: ${times(ns)} the critical path, ${times(wire)} the wire and ${times(time)} the time`,
    ns <= 0.75 && wire <= 1,
  ];
  const [plainNs, plainWire] = against(CIRCUITS, UNCLUSTERED, ...placers, [1]);
  yield [`as they are: ${times(plainNs)} the critical path and ${times(plainWire)} the wire`];
}

async function* hybrid() {
  const placers = [{ placer: 'hybrid' }, { placer: 'hybrid', set: { registerMoves: false } }];
  const [ns, wire] = against(
    CIRCUITS.slice(0, 4),
    plus(plus(CLUSTERED, DEPTH_THIRD), { set: { criticalThreshold: 0.8 } }),
    ...placers,
    [1],
  );
  yield [
    `at three stages a LUT, against moving blocks alone: ${times(ns)} the critical path and ${times(wire)} the wire`,
    ns <= 0.75 && wire <= 0.85,
  ];
  const [plainNs, plainWire] = against(SEQUENTIAL, CLUSTERED, ...placers);
  yield [`as they are: ${times(plainNs)} and ${times(plainWire)}`, plainNs <= 1.03 && plainWire <= 1.03];
}

async function* retiming() {
  const circuits = SEQUENTIAL;
  const verdicts = [];
  const gains = [];
  for (const [flags, placer] of [
    [UNCLUSTERED, 'slack'],
    [CLUSTERED, 'hybrid'],
  ]) {
    const roomy = plus(flags, { set: { utilization: 0.9 } });
    const ours = circuits.map((circuit) =>
      layOut(circuit, plus(roomy, { set: { retimeWhilePlacing: true } })),
    );
    gains.push(
      ratioOf(
        ours,
        circuits.map((circuit) => layOut(circuit, { ...roomy, placer })),
        'ns',
      ),
    );
    for (const [at, { artifacts }] of ours.entries())
      verdicts.push(await areEquivalent(textOf(circuits[at]), artifacts['routed.blif']));
  }
  yield [
    `ABC finds ${verdicts.filter(Boolean).length} of ${verdicts.length} retimed layouts equivalent to their source from power-up`,
    verdicts.every(Boolean),
  ];
  yield [
    `the critical path changes by ${change(gains[0])} unclustered, and ${change(gains[1])} clustered`,
    gains[0] < gains[1],
  ];
}

// The dissertation's Appendix A: each circuit's LUTs, and its registers at one LUT a stage and at three stages a LUT.
const LUTS = [
  273, 1064, 1261, 1397, 1522, 1591, 1750, 1878, 3690, 4575, 4598, 220, 1046, 1362, 1494, 1699, 1930, 3539,
  3602, 6156, 5974, 8364,
];
const REGISTERS = [
  [
    409, 1472, 1348, 1714, 1867, 2838, 2235, 2413, 4596, 5767, 5796, 1486, 4202, 1544, 6304, 2114, 4555,
    13600, 12877, 17928, 23589, 18158,
  ],
  [
    1614, 4629, 4125, 5226, 5667, 10017, 6933, 7362, 13974, 17469, 17448, 4521, 12858, 5913, 19107, 7596,
    13683, 41502, 39411, 54021, 70908, 54855,
  ],
];
const PUBLISHED = {
  oneRegister: [1.954, 6.172],
  halfShiftLuts: [1.59, 4.006],
  allShiftLuts: [1.432, 3.133],
  twoMoreInFour: [1.436, 4.115],
};

async function* estimates() {
  const found = Object.keys(PUBLISHED).map((kind) =>
    REGISTERS.map((counts) =>
      geometricMean(counts.map((registers, at) => elementsFor(LUTS[at], registers)[kind] / LUTS[at])),
    ),
  );
  const off = Math.max(
    ...found.flat().map((ratio, at) => Math.abs(ratio - Object.values(PUBLISHED).flat()[at])),
  );
  yield [
    `elements are ${found.map((pair) => pair.map((ratio) => ratio.toFixed(3)).join('/')).join(', ')}: at most ${off.toFixed(4)} off`,
    off <= 0.002,
  ];
  const delays = [1, 2, 3, 4].flatMap((wires) => [
    stageDelay(wires),
    stageDelay(wires, true) / stageDelay(wires),
  ]);
  const late = Math.max(
    ...[2.128, 0.914, 3.585, 0.949, 5.043, 0.964, 6.501, 0.972].map((figure, at) =>
      Math.abs(delays[at] / figure - 1),
    ),
  );
  yield [
    `stage delays, and their factors with registers in the switch boxes, are at most ${(100 * late).toFixed(2)}% off`,
    late <= 0.005,
  ];
}

export const REGISTER_RICH = { slack, hybrid, retiming, 'register-estimates': estimates };
