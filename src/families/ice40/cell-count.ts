// Estimates the logic cells of a netlist of quick synthesis, in a fraction of the time that packing it takes.
import type { Netlist } from '../../netlist/netlist.js';
import { FLIP_FLOPS } from './primitives.js';

/** It leaves out the cells that enter and leave carry chains, and so is a percent or so too low. */
export function estimateLogicCells({ cells, bitCount }: Netlist): number {
  /** How many logic cells' pins read each net, and whether a LUT drives or reads it. */
  const readers = new Int32Array(bitCount);
  const isFromLut = new Uint8Array(bitCount);
  const isToLut = new Uint8Array(bitCount);
  for (const { type, ports } of cells) {
    for (const port in ports) {
      const [bit] = ports[port]!;
      if (type === 'SB_LUT4') (port === 'O' ? isFromLut : isToLut)[bit] = 1;
      if (port !== 'O') readers[bit]++;
    }
  }
  const hasOwnLut = ([bit]: readonly number[] = []): boolean => isFromLut[bit] === 1 && readers[bit] === 1;
  let count = 0;
  for (const { type, ports } of cells) {
    if (type === 'SB_LUT4') count++;
    else if (FLIP_FLOPS.has(type)) count += Number(!hasOwnLut(ports.D));
    else if (type === 'SB_CARRY')
      count += Number(!isToLut[ports.CI![0]] && !hasOwnLut(ports.I0) && !hasOwnLut(ports.I1));
  }
  return count;
}
