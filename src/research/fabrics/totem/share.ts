// Totem's three ways to have the signals of different kernels share wires (Compton and Hauck). Those of one kernel
// conflict.
import { Heap } from '../../../base/heap.js';
import { getOrMake } from '../../../base/maps.js';
import type { Problem } from '../../../timing/problem.js';
import type { Sharing } from '../../names.js';
import { MOST_PLACES } from '../word/architecture.js';
import type { KernelSignal } from './bind.js';

/** The signals on each track. Only under maximum sharing does a track have two of one kernel. */
type Sharer = (
  signals: readonly KernelSignal[],
  problem: Pick<Problem, 'random' | 'monitor'>,
) => KernelSignal[][];

/** Spots are positions along the row, two for each unit: its inputs lie just before its output. */
export const driverSpot = (unit: number): number => 2 * unit + 1;
export const readerSpot = (unit: number): number => 2 * unit;

export function spanOf({ driver, readers }: KernelSignal): [number, number] {
  const spots = [driverSpot(driver), ...readers.map(([unit]) => readerSpot(unit))];
  return [Math.min(...spots), Math.max(...spots)];
}

const PORTS_IN_UNIT = 8;
const portsOf = (signals: readonly KernelSignal[]): Set<number> =>
  new Set(
    signals.flatMap(({ driver, readers }) => [
      driver * PORTS_IN_UNIT,
      ...readers.map(([unit, operand]) => unit * PORTS_IN_UNIT + 1 + operand),
    ]),
  );

/** Twice the ports in common, less those of either. */
function similarity(a: Set<number>, b: Set<number>): number {
  let shared = 0;
  for (const port of a) shared += Number(b.has(port));
  return 3 * shared - a.size - b.size;
}

const conflict = (a: readonly KernelSignal[], b: readonly KernelSignal[]): boolean =>
  a.some(({ kernel }) => b.some((other) => other.kernel === kernel));

/**
 * Merges the most similar pair, however unlike, until every two wires conflict. Ties go to the pair that overlaps most.
 */
const greedy: Sharer = (signals, { monitor }) => {
  const wires: ({ signals: KernelSignal[]; ports: Set<number>; low: number; high: number } | undefined)[] =
    [];
  const stride = 2 * signals.length;
  const pairs = new Heap();
  const add = (own: KernelSignal[]): void => {
    const ports = portsOf(own);
    const spots = own.flatMap(spanOf);
    const [low, high] = [Math.min(...spots), Math.max(...spots)];
    monitor.poll();
    wires.forEach((other, at) => {
      if (!other || conflict(own, other.signals)) return;
      const overlap = Math.min(high, other.high) - Math.max(low, other.low);
      pairs.push(
        -similarity(ports, other.ports) - overlap / (4 * driverSpot(MOST_PLACES)),
        at * stride + wires.length,
      );
    });
    wires.push({ signals: own, ports, low, high });
  };
  for (const signal of signals) add([signal]);
  while (pairs.size > 0) {
    const pair = pairs.pop();
    const [a, b] = [Math.floor(pair / stride), pair % stride];
    if (!wires[a] || !wires[b]) continue;
    const merged = [...wires[a].signals, ...wires[b].signals];
    wires[a] = wires[b] = undefined;
    add(merged);
  }
  return wires.flatMap((wire) => (wire ? [wire.signals] : []));
};

const CONFLICT = -1e6;

/**
 * Clique partitioning by ejection chains: each pass moves every signal once, and keeps the best prefix of its moves.
 */
const clique: Sharer = (signals, { random, monitor }) => {
  const { length: count } = signals;
  const ports = signals.map((signal) => portsOf([signal]));
  const weight = (a: number, b: number): number =>
    signals[a].kernel === signals[b].kernel ? CONFLICT : similarity(ports[a], ports[b]);
  // Only a group with a signal that has a port in common can be better than a group of its own.
  const users = new Map<number, number[]>();
  ports.forEach((own, signal) => own.forEach((port) => getOrMake(users, port, () => []).push(signal)));
  const related = ports.map((own, signal) =>
    [...new Set([...own].flatMap((port) => users.get(port)!))].filter((other) => other !== signal),
  );
  const groupOf = signals.map(() => random.below(count));
  const groups = Array.from({ length: count + 1 }, () => new Set<number>());
  groupOf.forEach((group, signal) => groups[group].add(signal));
  const affinity = (signal: number, group: number): number => {
    let sum = 0;
    for (const other of groups[group]) if (other !== signal) sum += weight(signal, other);
    return sum;
  };
  const ALONE = -1;
  const bestMove = (signal: number): { gain: number; group: number } => {
    const options = [
      ALONE,
      ...related[signal].map((other) => groupOf[other]).filter((group) => group !== groupOf[signal]),
    ];
    const worths = options.map((group) => (group === ALONE ? 0 : affinity(signal, group)));
    const best = worths.lastIndexOf(Math.max(...worths));
    return { gain: worths[best] - affinity(signal, groupOf[signal]), group: options[best] };
  };
  const move = (signal: number, group: number): void => {
    groups[groupOf[signal]].delete(signal);
    groups[(groupOf[signal] = group)].add(signal);
  };
  for (let bestGain = 1; bestGain > 0;) {
    const open = new Map(signals.map((_, signal) => [signal, bestMove(signal)]));
    const undo: [number, number][] = [];
    let [gain, kept] = [(bestGain = 0), 0];
    while (open.size > 0) {
      monitor.poll();
      const [signal, best] = [...open].reduce((a, b) => (b[1].gain > a[1].gain ? b : a));
      const [from, to] = [
        groupOf[signal],
        best.group === ALONE ? groups.findIndex(({ size }) => size === 0) : best.group,
      ];
      undo.push([signal, from]);
      move(signal, to);
      open.delete(signal);
      if ((gain += best.gain) > bestGain) [bestGain, kept] = [gain, undo.length];
      for (const other of [...groups[from], ...groups[to]].flatMap((member) => [member, ...related[member]]))
        if (open.has(other)) open.set(other, bestMove(other));
    }
    for (const [signal, group] of undo.slice(kept).reverse()) move(signal, group);
  }
  return groups.filter(({ size }) => size > 0).map((group) => [...group].map((signal) => signals[signal]));
};

/** Left edge: each signal takes the track that its kernel left longest ago, and of equals the most similar. */
const maximum: Sharer = (signals) => {
  const tracks: { signals: KernelSignal[]; endOf: Map<number, number> }[] = [];
  for (const signal of signals.toSorted((a, b) => spanOf(a)[0] - spanOf(b)[0])) {
    const [low, high] = spanOf(signal);
    const endOn = ({ endOf }: (typeof tracks)[number]): number => endOf.get(signal.kernel) ?? -1;
    const likeness = ({ signals: own }: (typeof tracks)[number]): number =>
      similarity(portsOf([signal]), portsOf(own.filter((other) => spanOf(other)[1] >= low)));
    const free = tracks
      .filter((track) => endOn(track) < low)
      .sort((a, b) => endOn(a) - endOn(b) || likeness(b) - likeness(a));
    const track = free[0] ?? tracks[tracks.push({ signals: [], endOf: new Map() }) - 1];
    track.signals.push(signal);
    track.endOf.set(signal.kernel, high);
  }
  return tracks.map((track) => track.signals);
};

export const SHARERS: Readonly<Record<Sharing, Sharer>> = { greedy, clique, maximum };
