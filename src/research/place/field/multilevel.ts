// A multilevel spring layout after FM³ (Hachul and Jünger), as FieldPlacer uses it: the graph is coarsened into solar
// systems, and each level is laid out from the one above. Distances are Manhattan, FieldPlacer's best variant.
import { sum } from '../../../base/arrays.js';
import { groupBy, members } from '../../../base/columns.js';
import { emptyIds, NONE } from '../../../base/ids.js';
import type { Positions } from '../../../timing/estimates.js';
import type { Problem } from '../../../timing/problem.js';
import { Quadtree } from './quadtree.js';

export interface SpringGraph {
  readonly count: number;
  /** Each edge's two ends, and its rest length. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly length: Float32Array;
}

const LEAST_NODES = 20;
/** A level that shrinks by less than this is the last. */
const LEAST_SHRINK = 0.85;
/** Iterations on the coarsest level, and on the finest. */
const MOST_ITERATIONS = 200;
const LEAST_ITERATIONS = 30;
/** In rest lengths, the longest step at the start of a level and at its end. */
const FIRST_STEP = 3;
const LAST_STEP = 0.05;
/** The last share of each level's iterations are stiff, with this much of the repulsion. */
const STIFF_SHARE = 0.2;
const STIFF_REPULSION = 0.25;

/** Merges parallel edges, each into one of their mean length, and drops loops. */
export function mergeEdges(count: number, edges: Iterable<[number, number, number]>): SpringGraph {
  const merged = new Map<number, { sum: number; edges: number }>();
  for (const [a, b, length] of edges) {
    if (a === b) continue;
    const key = Math.min(a, b) * count + Math.max(a, b);
    const { sum = 0, edges = 0 } = merged.get(key) ?? {};
    merged.set(key, { sum: sum + length, edges: edges + 1 });
  }
  return {
    count,
    from: Int32Array.from(merged.keys(), (key) => Math.floor(key / count)),
    to: Int32Array.from(merged.keys(), (key) => key % count),
    length: Float32Array.from(merged.values(), ({ sum, edges }) => sum / edges),
  };
}

/** Suns are at least three hops apart. Their neighbours are planets, and the rest are moons of the nearest planet. */
function coarsen({ random }: Problem, graph: SpringGraph): { coarse: SpringGraph; systemOf: Int32Array } {
  const { count, from, to, length } = graph;
  const edgesOf = groupBy([...from, ...to], count, [...from.keys(), ...to.keys()]);
  const systemOf = emptyIds(count);
  const [isBarred, orbit] = [new Uint8Array(count), new Float32Array(count)];
  const across = (edge: number, node: number): number => from[edge] + to[edge] - node;
  // A node with many edges would swallow most of the graph, so those with few go first.
  const sortKey = Float32Array.from(
    systemOf,
    (_, node) => members(edgesOf, node).length * (1 + random.next()),
  );
  let systems = 0;
  for (const sun of [...sortKey.keys()].sort((a, b) => sortKey[a] - sortKey[b])) {
    if (isBarred[sun]) continue;
    systemOf[sun] = systems++;
    for (const edge of members(edgesOf, sun)) {
      const planet = across(edge, sun);
      [systemOf[planet], orbit[planet], isBarred[planet]] = [systemOf[sun], length[edge], 1];
      for (const further of members(edgesOf, planet)) isBarred[across(further, planet)] = 1;
    }
  }
  const beforeMoons = systemOf.slice();
  beforeMoons.forEach((system, moon) => {
    if (system !== NONE) return;
    const ties = [...members(edgesOf, moon)].filter((edge) => beforeMoons[across(edge, moon)] !== NONE);
    const edge = ties.reduce((a, b) => (length[b] < length[a] ? b : a));
    [systemOf[moon], orbit[moon]] = [
      beforeMoons[across(edge, moon)],
      orbit[across(edge, moon)] + length[edge],
    ];
  });
  const paths = Array.from(from, (a, edge): [number, number, number] => [
    systemOf[a],
    systemOf[to[edge]],
    orbit[a] + length[edge] + orbit[to[edge]],
  ]);
  return { coarse: mergeEdges(systems, paths), systemOf };
}

function relax({ monitor }: Problem, graph: SpringGraph, { x, y }: Positions, iterations: number): void {
  const { count, from, to, length } = graph;
  const unit = sum(length) / length.length || 1;
  const force = { x: new Float32Array(count), y: new Float32Array(count) };
  const tree = new Quadtree({ x, y });
  for (let iteration = 0; iteration < iterations; iteration++) {
    monitor.poll();
    const isStiff = iteration >= (1 - STIFF_SHARE) * iterations;
    tree.repel(force, unit ** 3 * (isStiff ? STIFF_REPULSION : 1));
    for (let edge = 0; edge < from.length; edge++) {
      const dx = x[to[edge]] - x[from[edge]];
      const dy = y[to[edge]] - y[from[edge]];
      const distance = Math.abs(dx) + Math.abs(dy) + 1e-3;
      const pull = distance * Math.log(distance / length[edge]);
      force.x[from[edge]] += pull * dx;
      force.y[from[edge]] += pull * dy;
      force.x[to[edge]] -= pull * dx;
      force.y[to[edge]] -= pull * dy;
    }
    const step = unit * FIRST_STEP * (LAST_STEP / FIRST_STEP) ** (iteration / iterations);
    for (let node = 0; node < count; node++) {
      const share = step / Math.max(unit * unit, Math.hypot(force.x[node], force.y[node]));
      x[node] += share * force.x[node];
      y[node] += share * force.y[node];
    }
  }
}

export function layOutSprings(problem: Problem, graph: SpringGraph, finest = graph.count): Positions {
  const { random } = problem;
  const { coarse, systemOf } = coarsen(problem, graph);
  const isCoarsest = graph.count <= LEAST_NODES || coarse.count > LEAST_SHRINK * graph.count;
  const above = isCoarsest ? undefined : layOutSprings(problem, coarse, finest);
  const spread = isCoarsest ? Math.sqrt(graph.count) : 1;
  const seeded = (suns?: Float32Array): Float32Array =>
    Float32Array.from(systemOf, (system) => (suns?.[system] ?? 0) + spread * (random.next() - 0.5));
  const positions = { x: seeded(above?.x), y: seeded(above?.y) };
  const coarseness = 1 - Math.sqrt(graph.count / finest);
  relax(problem, graph, positions, LEAST_ITERATIONS + coarseness * (MOST_ITERATIONS - LEAST_ITERATIONS));
  return positions;
}
