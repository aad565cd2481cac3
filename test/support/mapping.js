// Networks of gates for the mappers, and the exact or plain methods that they are measured against.
import { Memos } from '../../dist/daemon/compile/synth/memos.js';
import { readNetlist } from '../../dist/daemon/compile/synth/netlist-files.js';
import { catalogOf } from '../../dist/daemon/project/devices.js';
import { resolveSettings } from '../../dist/daemon/project/settings.js';
import { range } from '../../dist/src/base/arrays.js';
import { NONE } from '../../dist/src/base/ids.js';
import { unmonitored } from '../../dist/src/base/monitor.js';
import { Random } from '../../dist/src/base/random.js';
import { matchPlaces } from '../../dist/src/research/base/matching.js';
import { networkOf } from '../../dist/src/research/fabrics/cpld/network.js';
import { binPack, collapse, macrocellOf, plaOf } from '../../dist/src/research/fabrics/cpld/plas.js';
import { GATE_TECHNOLOGY } from '../../dist/src/research/fabrics/cpld/target.js';
import { cutThrough } from '../../dist/src/research/map/cell-size.js';
import { coneOver, isInput, select } from '../../dist/src/research/map/gates.js';
import { Minimizer } from '../../dist/src/research/map/minimizer.js';
import { cutOf, mergeCuts } from '../../dist/src/synth/live/wide-cuts.js';

/** What quick synthesis makes of a file's text for a technology. */
export function synthesized(text, { file = 'design.blif', technology = GATE_TECHNOLOGY, ...flags } = {}) {
  const settings = { ...resolveSettings({ files: [file], device: 'island' }), ...flags };
  const mapper = catalogOf(settings).mapper(settings, technology);
  return readNetlist({
    settings,
    files: { read: () => text },
    technology,
    mapper,
    monitor: unmonitored,
    memos: new Memos(),
  }).netlist;
}

export const networkFrom = (text, options) => networkOf(synthesized(text, options), []);

const minimizer = new Minimizer();
export const taskOf = ({ gates }, size) => ({
  gates,
  size,
  minimizer,
  monitor: unmonitored,
  clockOf: () => undefined,
});

/** The fewest LUTs with no gate in two of them, by Cong and Ding's dynamic programming over fanout-free cones. */
export function leastArea(gates, lutSize) {
  const dominators = [];
  for (let node = gates.table.length - 1; node >= 0; node--) {
    const [first = [], ...others] = gates.readers[node].map((reader) => [reader, ...dominators[reader]]);
    dominators[node] = gates.roots.includes(node)
      ? []
      : first.filter((each) => others.every((list) => list.includes(each)));
  }
  const [sets, area, below] = [[], [], gates.table.map(() => [])];
  let total = 0;
  gates.fanins.forEach((fanins, node) => {
    sets[node] = [cutOf([node])];
    if (isInput(gates, node)) return;
    const cuts = mergeCuts(
      fanins.map((fanin) => sets[fanin]),
      lutSize,
    );
    const areaOf = ({ leaves }) => {
      const { nodes } = coneOver(gates, node, leaves);
      const isFree = nodes.every(
        (each) => each === node || gates.readers[each].every((reader) => nodes.includes(reader)),
      );
      return isFree
        ? nodes
            .flatMap((each) => below[each])
            .reduce((sum, each) => sum + (nodes.includes(each) ? 0 : area[each]), 1)
        : Infinity;
    };
    area[node] = cuts.reduce((least, cut) => Math.min(least, areaOf(cut)), Infinity);
    if (dominators[node].length === 0) return void (total += area[node]);
    below[dominators[node][0]].push(node);
    sets[node] = [...sets[node], ...cuts];
  });
  return total;
}

/** In the manner of TEMPLA: each tree is mapped alone, and the cells are then collapsed and packed. */
export function mapByTrees(task) {
  const { gates } = task;
  const cuts = new Map();
  gates.fanins.forEach((fanins, node) => {
    if (isInput(gates, node)) return;
    const inner = fanins.filter(
      (fanin) => cuts.has(fanin) && gates.readers[fanin].length === 1 && !gates.roots.includes(fanin),
    );
    const tries = [
      inner,
      ...inner.toSorted((a, b) => cuts.get(a).length - cuts.get(b).length).map((fanin) => [fanin]),
      [],
    ];
    const options = tries.map((taken) =>
      cutThrough(gates, node, fanins, (leaf) => (taken.includes(leaf) ? cuts.get(leaf) : undefined)),
    );
    cuts.set(
      node,
      options.find((cut) => cut.length <= task.size.inputs && macrocellOf(task, node, cut)),
    );
  });
  const plas = [...select(gates, (node) => cuts.get(node))].map(([root, cut]) =>
    plaOf(task, [macrocellOf(task, root, cut)]),
  );
  return binPack(task, collapse(task, plas));
}

/** The least sum of a square table's entries, one from each row and column: the Hungarian method. */
export function leastAssignment(costs) {
  const count = costs.length;
  const [rowPrice, columnPrice, rowAt] = [0, 0, NONE].map((value) => new Array(count + 1).fill(value));
  for (let row = 0; row < count; row++) {
    const [slack, cameFrom, isUsed] = [Infinity, NONE, false].map((value) =>
      new Array(count + 1).fill(value),
    );
    let column = count;
    for (rowAt[count] = row; rowAt[column] !== NONE;) {
      isUsed[column] = true;
      const open = range(count).filter((each) => !isUsed[each]);
      for (const each of open) {
        const reduced = costs[rowAt[column]][each] - rowPrice[rowAt[column]] - columnPrice[each];
        if (reduced < slack[each]) [slack[each], cameFrom[each]] = [reduced, column];
      }
      column = open.reduce((a, b) => (slack[b] < slack[a] ? b : a));
      const step = slack[column];
      for (let each = 0; each <= count; each++) {
        if (isUsed[each]) rowPrice[rowAt[each]] += step;
        if (isUsed[each]) columnPrice[each] -= step;
        else slack[each] -= step;
      }
    }
    for (; column !== count; column = cameFrom[column]) rowAt[column] = rowAt[cameFrom[column]];
  }
  return range(count).reduce((sum, column) => sum + costs[rowAt[column]][column], 0);
}

/** The fewest crosspoints for two covers whose pins are fixed. */
export function leastCrosspoints(covers) {
  const rows = range(Math.max(...covers.map(({ terms }) => terms.length)));
  const [first, second] = covers.map(({ terms }) =>
    rows.map((row) => [
      ...[...(terms[row]?.literals ?? '')].flatMap((literal, at) =>
        literal === '-' ? [] : `${literal}@${at}`,
      ),
      ...(terms[row]?.outputs ?? []),
    ]),
  );
  return leastAssignment(first.map((a) => second.map((b) => new Set([...a, ...b]).size)));
}

export function shuffled(items, random) {
  return items
    .map((item) => [random.next(), item])
    .sort((a, b) => a[0] - b[0])
    .map(([, item]) => item);
}

/** How many of some random sets of tracks a crossbar can bring in at once. */
export function routableSets(rows, tracks, count) {
  const random = new Random(7);
  const pinsOf = rows.map((row) => [...row.matchAll(/1/g)].map(({ index }) => index));
  return range(count).filter(
    () => !matchPlaces(shuffled(pinsOf, random).slice(0, tracks), rows[0].length).includes(NONE),
  ).length;
}

/** The thesis's example of a cluster's products, with its own two signals. */
export const PRODUCTS = {
  products: 'a c abcd ad cde cdf aef fgh ko ijk kef imk i cdi'.split(' ').map((word) => [...word].sort()),
  own: new Set('ko'),
};

/** Three stages of four crossbars of 4 by 4, as BLIF, with the names of its selects. */
export function closNetwork() {
  const from = (stage, port, way) => (stage === 0 ? (port & 12) + way : way * 4 + (port >> 2));
  const selects = (stage, port) => [0, 1].map((bit) => `s${stage}_${port}_${bit}`);
  const muxes = range(48).map((at) => {
    const [stage, port] = [at >> 4, at & 15];
    const rows = range(4).map((way) => `${way & 1}${way >> 1}${'-'.repeat(way)}1${'-'.repeat(3 - way)} 1`);
    const inputs = range(4).map((way) => `x${stage}_${from(stage, port, way)}`);
    return [
      `.names ${selects(stage, port).join(' ')} ${inputs.join(' ')} x${stage + 1}_${port}`,
      ...rows,
    ].join('\n');
  });
  const names = range(48).flatMap((at) => selects(at >> 4, at & 15));
  const ports = (stage) =>
    range(16)
      .map((port) => `x${stage}_${port}`)
      .join(' ');
  return {
    names,
    blif: `.model clos\n.inputs ${ports(0)} ${names.join(' ')}\n.outputs ${ports(3)}\n${muxes.join('\n')}\n.end\n`,
  };
}

/** BLIF in which some inputs have become constants. */
export function withConstants(blif, values) {
  const constants = Object.entries(values).map(([name, value]) => `.names ${name}\n${value ? '1\n' : ''}`);
  const without = (line) =>
    line
      .split(' ')
      .filter((word) => !Object.hasOwn(values, word))
      .join(' ');
  return blif.replace(/^\.inputs .*$/gm, without).replace(/^\.end/m, `${constants.join('')}.end`);
}

export function randomValues(names, seed) {
  const random = new Random(seed);
  return Object.fromEntries(names.map((name) => [name, random.below(2)]));
}
