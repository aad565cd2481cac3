// Converts between a generic netlist and the network of gates that the papers' mappers cover.
import { LUT_CELL, lutCell, lutOf, over, tabulate, type WideLut } from '../../netlist/generic.js';
import { type Bit, type Cell, isNet, type Netlist, portBit, revisedNetlist } from '../../netlist/netlist.js';
import type { Cut } from '../../synth/live/wide-cuts.js';
import { Bdd } from '../base/bdd.js';
import type { Chooser, Task } from './cell-size.js';
import { coneOver, functionOf, gatesOf, type GatesOf } from './gates.js';

/** Covers the small LUTs of a netlist with the target's own cells. */
export type Remap = (netlist: Netlist, task: Omit<Task, 'gates'>) => Netlist;

/** Makes a function that tabulates a node over a cut. The inputs are nodes, in an order of their own. */
export function tabulator(gates: GatesOf<unknown>): (root: number, cut: Cut) => WideLut {
  const bdd = new Bdd();
  return (root, cut) => {
    const cone = coneOver(gates, root, cut);
    const edge = functionOf(bdd, gates, cone);
    return { inputs: cone.leaves, table: tabulate(cone.leaves.length, (row) => bdd.valueAt(edge, row)) };
  };
}

/** The netlist's LUTs as gates, each with its cell, and the cells that are no LUTs. */
export function gatesIn({ cells, ports, netNames }: Netlist): {
  gates: GatesOf<Bit>;
  cellOf: Map<Bit, Cell>;
  others: Cell[];
} {
  const cellOf = new Map(
    cells.flatMap((cell) => (cell.type === LUT_CELL ? [[portBit(cell, 'Y'), cell]] : [])),
  );
  const others = cells.filter(({ type }) => type !== LUT_CELL);
  const read = [
    ...ports.map(({ bits }) => bits),
    ...others.flatMap((cell) => Object.values(cell.ports)),
  ].flatMap((bits = []) => bits);
  const gates = gatesOf(
    read.filter(isNet),
    (bit) => {
      const lut = cellOf.has(bit) ? lutOf(cellOf.get(bit)!) : undefined;
      return !lut || lut.inputs.every(isNet) ? lut : over(lut, lut.inputs.filter(isNet));
    },
    (bit) => ({ name: netNames[bit] ?? 'a LUT', source: cellOf.get(bit)?.source }),
  );
  return { gates, cellOf, others };
}

export const remapBy =
  (choose: Chooser): Remap =>
  (netlist, task) => {
    const { gates, cellOf, others } = gatesIn(netlist);
    const lutOver = tabulator(gates);
    const luts = [...choose({ ...task, gates })].map(([root, cut]) => {
      const [{ inputs, table }, output] = [lutOver(root, cut), gates.signals[root]];
      return {
        ...cellOf.get(output)!,
        ...lutCell({ inputs: inputs.map((leaf) => gates.signals[leaf]), table }, output),
      };
    });
    return revisedNetlist(netlist, { cells: [...luts, ...others] });
  };
