// Yosys removes the constant columns of a memory, joins words that are always used together, and numbers the bits anew.
// Where such a memory became registers, the netlist's name for a bit may be that of another bit in the sources, and
// pairing by it would show a false difference. Any pairing under which the two agree is as good as that by name.
import { range } from '../../base/arrays.js';
import type { Netlist } from '../../netlist/netlist.js';
import { nodeOf } from './graph.js';
import { parseNetName } from './hints.js';
import type { SourceMemory } from './memories.js';
import type { Pairing } from './pairing.js';
import type { ComparePoint } from './points.js';

/** A memory's name, an address, and a column unless there is only one. */
const STORED_BIT = /^(.+?)\[(-?\d+)\](?:\[(\d+)\])?$/;
/** Yosys joins words in powers of two, up to this power. */
const MOST_JOINING = 6;

interface StoredBit {
  net: number;
  address: number;
  column: number;
}

/** The memory that a name is a bit of, if it has that form. */
export const memoryOf = (given = ''): string | undefined => STORED_BIT.exec(parseNetName(given).name)?.[1];

function bitsOf({ netNames }: Netlist, memory: string): StoredBit[] {
  return netNames.flatMap((given, net) => {
    const [, name, address, column = 0] = STORED_BIT.exec(parseNetName(given ?? '').name) ?? [];
    return name === memory ? { net, address: Number(address), column: Number(column) } : [];
  });
}

/** The memories behind a point whose bits in the netlist are not numbered as widely, or as far, as in the sources. */
export function doubtfulMemories(
  { machine, sources, design, netlist }: Pairing,
  point: ComparePoint,
): SourceMemory[] {
  const support = new Set(machine.graph.support([point.differs]));
  const behind = sources.registers.filter(({ held }) => support.has(nodeOf(held.value)));
  const involved = new Set(
    [point.name, ...behind.flatMap(({ names }) => names)].map((name) => memoryOf(name)),
  );
  return design.memories.filter(({ name, width, offset, words }) => {
    const bits = involved.has(name) ? bitsOf(netlist, name) : [];
    const hasLastWord = bits.some(({ address }) => address === offset + words - 1);
    return bits.length > 0 && (widthOf(bits) !== width || !hasLastWord);
  });
}

const widthOf = (bits: StoredBit[]): number =>
  bits.reduce((most, { column }) => Math.max(most, column + 1), 0);

/** The `count` columns that are likeliest to be left: first those that some port writes with more than a constant. */
function keptColumns({ sources }: Pairing, { width, writes }: SourceMemory, count: number): number[] {
  const isConstant = (column: number): boolean =>
    writes.every(({ ports }) => nodeOf(sources.level(ports.DATA![column]).value) === 0);
  return range(width)
    .sort((a, b) => Number(isConstant(a)) - Number(isConstant(b)))
    .slice(0, count)
    .sort((a, b) => a - b);
}

/** The netlist with a memory's bits named as in the sources, for each way in which Yosys may have renumbered them. */
export function renamings(pairing: Pairing, memory: SourceMemory): Netlist[] {
  const { netlist } = pairing;
  const bits = bitsOf(netlist, memory.name);
  return range(MOST_JOINING + 1).flatMap((power) => {
    const width = Math.ceil(widthOf(bits) / 2 ** power);
    const columns = keptColumns(pairing, memory, width);
    const meant = bits.map(({ net, address, column }) => ({
      net,
      address: address * 2 ** power + Math.floor(column / width),
      column: columns[column % width],
    }));
    const isPossible =
      width <= memory.width && meant.every(({ address }) => address < memory.offset + memory.words);
    const isSame = meant.every(
      ({ address, column }, at) => address === bits[at].address && column === bits[at].column,
    );
    if (!isPossible || isSame) return [];
    const netNames = [...netlist.netNames];
    for (const { net, address, column } of meant) {
      const sign = parseNetName(netNames[net]!).isInverted ? '~' : '';
      netNames[net] = `${sign}${memory.name}[${address}][${column}]`;
    }
    return { ...netlist, netNames };
  });
}

/** The netlist without the names of a memory's bits, so that they are paired by what they do. */
export const withoutNames = (netlist: Netlist, memory: SourceMemory): Netlist => ({
  ...netlist,
  netNames: netlist.netNames.map((name) => (memoryOf(name) === memory.name ? undefined : name)),
});
