// Fills LUTs of more than four inputs: each absorbs the LUTs that feed it, the deepest first, while their inputs fit. A
// LUT with several readers is copied into them only if that leaves it unread, or brings no new input.
import { LUT_CELL, lutCell, lutOf, tabulate, valueOf, type WideLut } from '../../netlist/generic.js';
import { type Bit, isNet, type Netlist, portBit, revisedNetlist } from '../../netlist/netlist.js';

function merged(outer: WideLut, bit: Bit, inner: WideLut, inputs: Bit[]): WideLut {
  const table = tabulate(inputs.length, (row) => {
    const isHigh = (input: Bit): boolean => ((row >> inputs.indexOf(input)) & 1) === 1;
    return valueOf(outer, (input) => (input === bit ? valueOf(inner, isHigh) : isHigh(input)));
  });
  return { inputs, table };
}

/** Each LUT comes after those that it reads, as the mapper leaves them. */
export function widen(netlist: Netlist, lutSize: number): Netlist {
  const luts = new Map<Bit, WideLut>();
  const readers = new Int32Array(netlist.bitCount);
  const depth = new Int32Array(netlist.bitCount);
  for (const { bits } of netlist.ports) for (const bit of bits) readers[bit]++;
  for (const { type, ports } of netlist.cells)
    for (const port in ports)
      if (type !== LUT_CELL || port === 'A') for (const bit of ports[port]!) readers[bit]++;

  function takeInOne(lut: WideLut): WideLut | undefined {
    for (const bit of lut.inputs.toSorted((a, b) => depth[b] - depth[a])) {
      const inner = luts.get(bit);
      const inputs = [...new Set([...lut.inputs, ...(inner?.inputs ?? [])])].filter((input) => input !== bit);
      if (!inner || inputs.length > (readers[bit] === 1 ? lutSize : lut.inputs.length)) continue;
      for (const input of inputs) readers[input]++;
      for (const input of lut.inputs) readers[input]--;
      if (readers[bit] === 0) for (const input of inner.inputs) readers[input]--;
      return merged(lut, bit, inner, inputs);
    }
    return undefined;
  }

  const cells = netlist.cells.map((cell) => {
    if (cell.type !== LUT_CELL) return cell;
    const output = portBit(cell, 'Y');
    let lut = lutOf(cell);
    if (!lut.inputs.every(isNet) || lut.inputs.includes(output)) return cell;
    for (let wider = takeInOne(lut); wider; wider = takeInOne(lut)) lut = wider;
    luts.set(output, lut);
    depth[output] = 1 + Math.max(0, ...lut.inputs.map((bit) => depth[bit]));
    return { ...cell, ...lutCell(lut, output) };
  });
  const isUnread = (bit: Bit): boolean => luts.has(bit) && readers[bit] === 0;
  return revisedNetlist(netlist, { cells: cells.filter((cell) => !isUnread(portBit(cell, 'Y'))) });
}
