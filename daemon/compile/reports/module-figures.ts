// Sums up each module's cells and slack, over all its instances and what they contain.
import type { ModuleFigures } from '../../../protocol/messages.js';
import { getOrMake } from '../../../src/base/maps.js';
import type { Design } from '../../../src/design/design.js';
import { LOGIC } from '../../../src/fabric/fabric.js';
import type { Instance } from '../../../src/netlist/netlist.js';
import { floor } from './rounding.js';

/** `slacks` has each connection's slack in nanoseconds. */
export function moduleFigures(
  { cells, nets, connections }: Design,
  instances: readonly Instance[],
  slacks: Float64Array,
): ModuleFigures[] {
  const own = new Int32Array(instances.length);
  for (let cell = 0; cell < cells.count; cell++) if (cells.type[cell] === LOGIC) own[cells.instance[cell]]++;
  const slack = new Float64Array(instances.length).fill(Infinity);
  for (let connection = 0; connection < connections.count; connection++) {
    const from = cells.instance[nets.driver[connections.net[connection]]];
    const to = cells.instance[connections.cell[connection]];
    slack[from] = Math.min(slack[from], slacks[connection]);
    slack[to] = Math.min(slack[to], slacks[connection]);
  }
  const all = own.slice();
  for (let index = instances.length - 1; index > 0; index--) {
    const { parent } = instances[index];
    all[parent] += all[index];
    slack[parent] = Math.min(slack[parent], slack[index]);
  }
  const modules = new Map<string, ModuleFigures>();
  instances.forEach(({ module: name }, index) => {
    const figures = getOrMake(modules, name, () => ({
      name,
      instances: 0,
      cells: 0,
      ownCells: 0,
      slackNs: null,
    }));
    figures.instances++;
    figures.cells += all[index];
    figures.ownCells += own[index];
    // Without the margin, rounding would give the slowest path a slack just below 0.
    if (slack[index] < Infinity)
      figures.slackNs = Math.min(figures.slackNs ?? Infinity, floor(slack[index] + 1e-4, 2));
  });
  return [...modules.values()];
}
