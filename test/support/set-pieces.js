// The small graphs on which the papers on pipelined routing, scheduling and slack make their points.
import { IntList } from '../../dist/src/base/columns.js';
import { Random } from '../../dist/src/base/random.js';
import { GraphBuilder } from '../../dist/src/research/fabrics/build-graph.js';
import { buildWordChip } from '../../dist/src/research/fabrics/word/architecture.js';
import { unroll } from '../../dist/src/research/fabrics/word/unroll.js';
import { PipelinedSearch } from '../../dist/src/research/route/pipelined/search.js';
import { Congestion } from '../../dist/src/route/congestion.js';

/** `arcs` are pairs of names. One that starts with `*` is a register. The path found, from S to K, and its cost. */
export function searchOn(arcs, quest, costOf = () => 1) {
  const names = [...new Set(arcs.flat())];
  const graph = new GraphBuilder(
    names.map((name) => ({ name, cost: costOf(name), isRegister: name.startsWith('*') })),
  );
  names.forEach((_, wire) => graph.addWire(wire, 0, 0));
  for (const [from, to] of arcs) graph.addSwitch(names.indexOf(from), names.indexOf(to), 0, 0);
  const fabric = unroll(buildWordChip(graph, { width: 1, height: 1 }, [], { isScheduled: false }), {}, '');
  const search = new PipelinedSearch(fabric, new Congestion(fabric, 1), new Uint8Array(names.length));
  search.begin({ goal: names.indexOf('K'), visits: 1, ...quest });
  search.seed(names.indexOf('S'), 0);
  const [entry, path] = [search.run(), new IntList()];
  if (entry < 0) return undefined;
  search.trace(entry, path);
  return {
    path: [...path.toArray()].map((id) => names[fabric.switches.target[id]]),
    cost: search.costOf(entry),
  };
}

const along = (text) => text.split(' ').flatMap((name, at, names) => (at > 0 ? [[names[at - 1], name]] : []));
const bothWays = (arcs) =>
  arcs.flatMap(([a, b]) => [
    [a, b],
    [b, a],
  ]);

/** The short way has no register, and reaches f first. */
export const DETOUR = [...along('S d e f K'), ...along('S a *register c f')];

/** PipeRoute's ring, whose source is also its sink. A delay node can be passed with or without its register. */
export const RING = [
  ...bothWays(['R1 D1 R3 R5 R4 D2 R2', 'R1 *D1 R3', 'R4 *D2 R2'].flatMap(along)),
  ...['S R1 K', 'S R2 K'].flatMap(along),
];

export const ONE_DELAY = { latency: 1, visits: 2, secondPhase: 1 };

/** The search for one delay against every simple path, on a random two-way graph. Costs are Infinity where there is none. */
export function oneDelayCosts(seed) {
  const random = new Random(seed);
  const wires = Array.from({ length: 8 }, (_, at) => `w${at}`);
  const pick = () => wires[random.below(wires.length)];
  const plain = Array.from({ length: 9 }, () => [pick(), pick()]).filter(([a, b]) => a !== b);
  const delays = [0, 1].flatMap((at) => along(`${pick()} *d${at} ${pick()}`));
  const arcs = [['S', 'w0'], ['w7', 'K'], ...bothWays([...plain, ...delays])];
  const costs = new Map(arcs.flat().map((name) => [name, 1 + random.below(5)]));
  function cheapest(path, registers) {
    if (path.at(-1) === 'K') return registers === 1 ? 0 : Infinity;
    const open = arcs.filter(([from, to]) => from === path.at(-1) && !path.includes(to));
    return Math.min(
      ...open.map(([, to]) => costs.get(to) + cheapest([...path, to], registers + Number(to[0] === '*'))),
    );
  }
  return [searchOn(arcs, ONE_DELAY, (name) => costs.get(name))?.cost ?? Infinity, cheapest(['S'], 0)];
}

export const TWO_AND_TWO = `digraph { x [opcode=input]; three [opcode=const, value=3]; five [opcode=const, value=5];
  sum [opcode=add]; product [opcode=mul]; y [opcode=output]; x -> sum; three -> sum; sum -> product; five -> product; product -> y }`;

/** An acyclic loop for a scheduler. Resource 0 is a hard block, which some operations can take in place of resource 1. */
export function randomDag(seed, count, { isChain = false, capacity = [1, 2, 1] } = {}) {
  const random = new Random(seed);
  const options = Array.from({ length: count }, () => [[0, 1], [1], [2]][random.below(3)]);
  const dependences = options.flatMap((_, to) => {
    const sources =
      to === 0 ? [] : isChain ? [to - 1] : Array.from({ length: random.below(3) }, () => random.below(to));
    return sources.map((from) => ({ from, to, delay: 1 + random.below(2), distance: 0 }));
  });
  return { options, capacity, dependences };
}

export function isLegalSchedule({ options, capacity, dependences }, interval, { time, resource }) {
  const rivals = (at) =>
    options.filter(
      (_, other) => resource[other] === resource[at] && (time[other] - time[at]) % interval === 0,
    );
  return (
    options.every(
      (own, at) => time[at] >= 0 && own.includes(resource[at]) && rivals(at).length <= capacity[resource[at]],
    ) &&
    dependences.every(({ from, to, delay, distance }) => time[to] + distance * interval >= time[from] + delay)
  );
}

/** The fewest cycles that an acyclic loop can take, by trying every schedule. */
export function leastLength({ options, capacity, dependences }) {
  const [time, used] = [[], new Map()];
  function fits(at, length) {
    if (at === options.length) return true;
    const earliest = Math.max(
      0,
      ...dependences.filter(({ to }) => to === at).map(({ from, delay }) => time[from] + delay),
    );
    for (time[at] = earliest; time[at] < length; time[at]++) {
      for (const resource of options[at]) {
        const key = `${resource} ${time[at]}`;
        const isDone =
          used.set(key, (used.get(key) ?? 0) + 1).get(key) <= capacity[resource] && fits(at + 1, length);
        used.set(key, used.get(key) - 1);
        if (isDone) return true;
      }
    }
    return false;
  }
  let length = 1;
  while (!fits(0, length)) length++;
  return length;
}
