// Uses the slices' multiplexers for functions of five inputs or more, wherever that saves a LUT.
import { type Bit, type Cell, NO_PROPERTIES, portBit, single } from '../../../netlist/netlist.js';
import { cofactor, compose, type Lut, simplifyLut, VARIABLES } from '../../../netlist/truth.js';
import { isSynthesized } from '../../inverters.js';
import { over } from './carries.js';
import { functionOf, isFreeLut, lutPrimitive, type Rewriter } from './luts.js';

/** The cell that drives one of `root`'s inputs and nothing else. */
function ownDriver(netlist: Rewriter, root: Cell, bit: Bit): Cell | undefined {
  const driver = netlist.usesOf(bit) === 1 ? netlist.driverOf(bit) : undefined;
  return driver?.instance === root.instance && isSynthesized(driver) ? driver : undefined;
}

/** A function with an input held, and the LUTs of some others taken in. Undefined if it has too many inputs. */
function branchOf(root: Lut, select: Bit, value: number, inner: ReadonlyMap<Bit, Lut>): Lut | undefined {
  const held = ({ inputs, table }: Lut): Lut =>
    simplifyLut(
      inputs.map((bit) => (bit === select ? value : bit)),
      table,
    );
  const outer = held(root);
  const parts = outer.inputs.map((bit) => held(inner.get(bit) ?? { inputs: [bit], table: VARIABLES[0] }));
  const inputs = [...new Set(parts.flatMap((part) => part.inputs))];
  if (inputs.length > VARIABLES.length) return undefined;
  return simplifyLut(
    inputs,
    compose(
      outer.table,
      parts.map((part) => over(part, inputs)),
    ),
  );
}

/** Makes a LUT and two or more of those that it reads into two LUTs and a PFUMX. */
function tryNarrowMux(netlist: Rewriter, at: number, cell: Cell, root: Lut): boolean {
  const owned = root.inputs.filter((bit) => isFreeLut(ownDriver(netlist, cell, bit)));
  if (owned.length < 2) return false;
  for (const select of root.inputs) {
    const inner = new Map(
      owned.filter((bit) => bit !== select).map((bit) => [bit, functionOf(netlist.driverOf(bit)!)]),
    );
    const low = inner.size >= 2 && branchOf(root, select, 0, inner);
    const high = low && branchOf(root, select, 1, inner);
    if (!low || !high) continue;
    const [BLUT, ALUT] = [low, high].map(({ inputs, table }) => {
      const output = netlist.newNet();
      netlist.put(lutPrimitive(inputs, table, output), cell);
      return single(output);
    });
    netlist.put(
      {
        type: 'PFUMX',
        parameters: NO_PROPERTIES,
        ports: { BLUT, ALUT, C0: single(select), Z: cell.ports.Z },
      },
      cell,
      at,
    );
    for (const bit of inner.keys()) netlist.release(bit);
    return true;
  }
  return false;
}

/** Makes a LUT that only chooses between two multiplexers of one size into an L6MUX21. `levels` has their sizes. */
function tryWideMux(
  netlist: Rewriter,
  at: number,
  cell: Cell,
  { inputs, table }: Lut,
  levels: Map<Bit, number>,
): void {
  if (inputs.length !== 3) return;
  inputs.forEach((select, variable) => {
    const [low, high] = [0, 1].map((value) => inputs[VARIABLES.indexOf(cofactor(table, variable, value))]);
    const level = levels.get(low);
    if (
      level === undefined ||
      level > 2 ||
      level !== levels.get(high) ||
      ![low, high].every((bit) => ownDriver(netlist, cell, bit))
    )
      return;
    netlist.put(
      {
        type: 'L6MUX21',
        parameters: NO_PROPERTIES,
        ports: { D0: single(low), D1: single(high), SD: single(select), Z: cell.ports.Z },
      },
      cell,
      at,
    );
    levels.set(portBit(cell, 'Z'), level + 1);
  });
}

/** The mapper lists each LUT after those that it reads. */
export function joinWideLuts(netlist: Rewriter): void {
  const levels = new Map<Bit, number>();
  for (let at = 0, end = netlist.cells.length; at < end; at++) {
    const cell = netlist.cells[at];
    if (!isFreeLut(cell)) continue;
    const root = functionOf(cell);
    if (tryNarrowMux(netlist, at, cell, root)) levels.set(portBit(cell, 'Z'), 1);
    else tryWideMux(netlist, at, cell, root, levels);
  }
}
