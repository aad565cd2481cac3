// Makes the SPRAM blocks of one memory write together. Yosys gives each a write enable of its own, so that one would
// read, and change its output, while another is written. With its mask at 0, a block that writes changes nothing.
import { getOrMake } from '../../base/maps.js';
import { type Cell, type Netlist, revisedNetlist } from '../../netlist/netlist.js';
import type { Technology } from '../../synth/technology.js';

/** Yosys adds two numbers to the memory's name. No instance of the user's can be named so. */
const BLOCK_NUMBERS = /\.\d+\.\d+$/;
const ANY_INPUT = 0xfffe;

/** `type` is that of the blocks, and `port` their write enable. One LUT is enough, since no chip has more than four. */
export function withCommonWrites(
  netlist: Netlist,
  type: string,
  port: string,
  lut: Technology['lut'],
): Netlist {
  const memories = new Map<string, Cell[]>();
  for (const cell of netlist.cells.filter((each) => each.type === type && BLOCK_NUMBERS.test(each.name)))
    getOrMake(memories, cell.name.replace(BLOCK_NUMBERS, ''), () => []).push(cell);
  if (memories.size === 0) return netlist;
  const netNames = [...netlist.netNames];
  netNames.length = netlist.bitCount;
  const replaced = new Map<Cell, Cell[]>();
  for (const [name, blocks] of memories) {
    const enables = [...new Set(blocks.map(({ ports }) => ports[port]![0]))];
    if (enables.length === 1) continue;
    const writes = netNames.push(undefined) - 1;
    for (const block of blocks)
      replaced.set(block, [{ ...block, ports: { ...block.ports, [port]: [writes] } }]);
    replaced
      .get(blocks[0])!
      .push({ ...blocks[0], name: `${name}.$writes`, ...lut(enables, ANY_INPUT, writes) });
  }
  const cells = netlist.cells.flatMap((cell) => replaced.get(cell) ?? cell);
  return revisedNetlist(netlist, { cells, netNames, bitCount: netNames.length });
}
