// Yosys removes the constant columns of a memory, and numbers the rest anew. Where such a memory became registers, the
// netlist's name for a bit may be that of another bit in the sources, and pairing by it would show a false difference.
import type { Netlist } from '../../netlist/netlist.js';
import { nodeOf } from './graph.js';
import { parseNetName } from './hints.js';
import type { Pairing } from './pairing.js';
import type { ComparePoint } from './points.js';

/** A memory's name, an address, and a column unless there is only one. */
const STORED_BIT = /^(.+?)\[-?\d+\](?:\[(\d+)\])?$/;

function storedBitOf(given = ''): { memory: string; column: number } | undefined {
  const match = STORED_BIT.exec(parseNetName(given).name);
  return match ? { memory: match[1], column: Number(match[2] ?? 0) } : undefined;
}

/**
 * The netlist without the names of the memories behind a point that may be renumbered: those in which no bit has the
 * last column's number. Undefined if there are none.
 */
export function withoutRenumbered(
  { machine, sources, design, netlist }: Pairing,
  point: ComparePoint,
): Netlist | undefined {
  const support = new Set(machine.graph.support([point.differs]));
  const behind = sources.registers.filter(({ held }) => support.has(nodeOf(held.value)));
  const involved = new Set(
    [point.name, ...behind.flatMap(({ names }) => names)].map((name) => storedBitOf(name)?.memory),
  );
  const stored = netlist.netNames.map((name) => storedBitOf(name));
  const widths = new Map<string | undefined, number>();
  for (const bit of stored)
    if (bit) widths.set(bit.memory, Math.max(widths.get(bit.memory) ?? 0, bit.column + 1));
  const doubtful = new Set<string | undefined>(
    design.memories.flatMap(({ name, width }) =>
      involved.has(name) && (widths.get(name) ?? width) < width ? name : [],
    ),
  );
  if (doubtful.size === 0) return undefined;
  const netNames = netlist.netNames.map((name, net) =>
    doubtful.has(stored[net]?.memory) ? undefined : name,
  );
  return { ...netlist, netNames };
}
