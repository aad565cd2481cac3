// TPlace (Vansteenkiste): connections share wire by their source or by their sink, so each is counted in just one such
// set, the largest first. The sets are chosen once, and then placed as nets are, without timing.
import { Heap } from '../../base/heap.js';
import { getOrMake } from '../../base/maps.js';
import { buildDesign } from '../../design/build-design.js';
import type { Design } from '../../design/design.js';
import { PackedCells } from '../../design/packed.js';
import { placeFlat } from '../../place/flat.js';
import type { Problem } from '../../timing/problem.js';
import { Timing } from '../../timing/timing.js';
import { sinksOf } from '../route/tunable/wire-usage.js';
import { COMPACT } from './compact.js';

const ANY_PIN = { pins: { ports: [0], delays: [0] } };

/** The cells of each set, its shared end first. */
function chooseSets({ fabric, design }: Pick<Problem, 'fabric' | 'design'>): number[][] {
  const { nets, connections } = design;
  const [bySource, bySink] = [connections.net, sinksOf(fabric, design)].map((keys) => {
    const sets = new Map<number, Set<number>>();
    return Array.from(keys, (key, connection) => getOrMake(sets, key, () => new Set()).add(connection));
  });
  const sets = [...new Set([...bySource, ...bySink])];
  const heap = new Heap();
  sets.forEach(({ size }, at) => heap.push(-size, at));
  const chosen: number[][] = [];
  while (heap.size > 0) {
    const [size, at] = [-heap.leastKey, heap.pop()];
    const own = [...sets[at]];
    if (own.length < size && own.length > 0) heap.push(-own.length, at);
    if (own.length < size) continue;
    const [sources, sinks] = [
      own.map((each) => nets.driver[connections.net[each]]),
      own.map((each) => connections.cell[each]),
    ];
    chosen.push(sets[at] === bySource[own[0]] ? [sources[0], ...sinks] : [sinks[0], ...sources]);
    for (const connection of own)
      for (const set of [bySource[connection], bySink[connection]]) set.delete(connection);
  }
  return chosen;
}

/** The same cells, with a net for each set. */
function withSetsAsNets(problem: Pick<Problem, 'fabric' | 'design'>): Design {
  const { cells: own, reservedSites } = problem.design;
  const sets = chooseSets(problem);
  const drives = Array.from(own.type, (): number[] => []);
  const reads = Array.from(own.type, (): number[] => []);
  sets.forEach(([shared, ...others], set) => {
    drives[shared].push(set);
    for (const cell of others) reads[cell].push(set);
  });
  const cells = new PackedCells(own.count);
  own.type.forEach((type, cell) => {
    for (const set of reads[cell]) cells.inputs.add(set, ANY_PIN);
    for (const set of drives[cell]) cells.outputs.add(set, { port: 0 });
    cells.close({ name: own.name[cell], isNamed: false, content: 0, instance: 0, type });
  });
  return buildDesign({
    cells,
    rigidGroups: [],
    bitCount: sets.length,
    nameOf: () => undefined,
    clockOf: () => ({ name: '' }),
    reservedSites,
  });
}

export function tplace(problem: Problem): Int32Array {
  const design = withSetsAsNets(problem);
  return placeFlat({ ...problem, design, timing: new Timing(design) }, COMPACT);
}
