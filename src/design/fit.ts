// How much of the chip a design takes, and which instances use most when it does not fit.
import { DoesNotFit, listSome } from '../base/diagnostic.js';
import { NONE } from '../base/ids.js';
import type { Fabric } from '../fabric/fabric.js';
import type { Instance } from '../netlist/netlist.js';
import type { Design } from './design.js';

export interface Usage {
  used: number;
  available: number;
}

/** The sites used and available, for each of the fabric's site types. */
export function usageOf({ sites }: Fabric, { cells, reservedSites }: Design): Usage[] {
  const usage = sites.types.map(() => ({ used: 0, available: 0 }));
  for (let site = 0; site < sites.count; site++) usage[sites.type[site]].available += 1 - reservedSites[site];
  cells.type.forEach((type, cell) => {
    usage[type].used++;
    if (cells.fixedSite[cell] !== NONE) usage[type].available += reservedSites[cells.fixedSite[cell]];
  });
  return usage;
}

export function checkFit(fabric: Fabric, design: Design, instances: readonly Instance[], part: string): void {
  const { cells } = design;
  // The worst shortage comes first, since it decides whether another synthesis is worth trying.
  const [worst] = usageOf(fabric, design)
    .map((usage, type) => ({ ...usage, type }))
    .filter(({ used, available }) => used > available)
    .sort((a, b) => b.used * a.available - a.used * b.available);
  if (!worst) return;
  const { used, available, type } = worst;
  const own = [...cells.type.keys()].filter((cell) => cells.type[cell] === type);
  const counts = new Map<number, number>();
  for (const cell of own) counts.set(cells.instance[cell], (counts.get(cells.instance[cell]) ?? 0) + 1);
  const largest = [...counts].sort((a, b) => b[1] - a[1]);
  const source = own
    .map((cell) => (cells.instance[cell] === largest[0][0] ? cells.source[cell] : undefined))
    .find(Boolean);
  const users = listSome(largest.map(([instance, count]) => `${instances[instance].path} (${count})`));
  const { key, name } = fabric.sites.types[type];
  const remedy = fabric.remedies.forSites(fabric.sites.types[type]);
  const message = `The design needs ${used} ${name}, and the ${part} has ${available}.`;
  const details = { ...source, hint: `They are used by ${users}. ${remedy}` };
  throw new DoesNotFit(message, details, key === 'pads' ? Infinity : used / available);
}
