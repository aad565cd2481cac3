// A design on its fabric as plain data, for the replicas on other threads, and how many tasks its layout is divided into.
import { type Design, NO_RULES } from '../design/design.js';
import type { Fabric, FabricTuning } from '../fabric/fabric.js';
import { gridMetric } from '../fabric/grid-metric.js';
import { lookaheadOf, lookaheadTables } from '../fabric/lookahead.js';
import type { Problem } from './problem.js';

export type DesignOnFabric = Pick<Problem, 'fabric' | 'design'>;

export interface Portable {
  fabric: Omit<Fabric, 'metric' | 'tuning' | 'remedies'>;
  tuning: Omit<FabricTuning, 'tilesPerNs'> & { tilesPerNs: number };
  design: Omit<Design, 'rules' | 'isGeneratedName'>;
}

/** With fewer cells than the first, starting a thread costs about what it saves. The second is for four tasks. */
const LEAST_CELLS = { forTwoTasks: 10_000, forFourTasks: 40_000 };

/** How many tasks a round of placing or routing has. It depends on the design alone, and never on the machine. */
export function taskCountOf({ fabric, design: { cells } }: DesignOnFabric): number {
  if (!fabric.metric.isGrid || cells.count < LEAST_CELLS.forTwoTasks) return 1;
  return cells.count < LEAST_CELLS.forFourTasks ? 2 : 4;
}

/** Names are left out, since a replica reports no faults. */
export function toPortable({ fabric, design }: DesignOnFabric): Portable {
  const { name, width, height, sites, wires, switches, size, tuning } = fabric;
  const storedLookahead = fabric.storedLookahead ?? lookaheadTables(fabric);
  const { cells, nets, connections, pinChoices, rigidGroups, controlSets, reservedSites, zones, areas } =
    design;
  return {
    fabric: { name, width, height, sites, wires, switches, size, storedLookahead },
    tuning: { ...tuning, tilesPerNs: tuning.tilesPerNs(lookaheadOf(fabric).siteDelay.at(-1)!) },
    design: {
      cells: { ...cells, name: [], source: [] },
      nets: { ...nets, name: [] },
      clocks: [],
      ...{ connections, pinChoices, rigidGroups, controlSets, reservedSites, zones, areas },
    },
  };
}

export const fromPortable = ({ fabric, tuning, design }: Portable): DesignOnFabric => ({
  fabric: {
    ...fabric,
    metric: gridMetric(fabric),
    tuning: { ...tuning, tilesPerNs: () => tuning.tilesPerNs },
    remedies: { forSites: () => '', forWires: '' },
  },
  design: { ...design, rules: NO_RULES, isGeneratedName: () => false },
});
