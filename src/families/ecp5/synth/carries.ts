// Joins the one-bit carries of synthesis, with their sums, into CCU2C cells.
import { NONE } from '../../../base/ids.js';
import { getOrMake } from '../../../base/maps.js';
import { binary, type Bit, type Cell, HIGH, isNet, LOW, portBit, single } from '../../../netlist/netlist.js';
import { ALWAYS, cofactor, compose, type Lut, simplifyLut, VARIABLES } from '../../../netlist/truth.js';
import { functionOf, isFreeLut, lutPrimitive, type Rewriter } from './luts.js';

/** The majority of A, B and CI, on CO. It lasts only until this pass. */
export const CARRY_CELL = 'REFIT_CARRY';

/** Half of a CCU2C, over up to three nets. Its D is tied high, so its table's first four rows are `generate`. */
interface Half {
  inputs: readonly Bit[];
  propagate: number;
  generate: number;
  sum: Bit;
  origin: Cell;
}

const MOST_INPUTS = 3;
const PARITY = VARIABLES[0] ^ VARIABLES[1] ^ VARIABLES[2];
const itself = (bit: Bit): Lut => simplifyLut([bit], VARIABLES[0]);

/** A function's table over `inputs`, which has all of its own. */
export const over = ({ inputs: own, table }: Lut, inputs: readonly Bit[]): number =>
  compose(
    table,
    own.map((bit) => VARIABLES[inputs.indexOf(bit)]),
  );

class Joiner {
  /** The places of the LUTs that read each carry. */
  private readonly readers = new Map<Bit, number[]>();

  constructor(
    private readonly netlist: Rewriter,
    carries: Cell[],
  ) {
    for (const cell of carries) this.readers.set(portBit(cell, 'CO'), []);
    netlist.cells.forEach((cell, at) => {
      if (cell?.type !== 'LUT4') return;
      for (const port in cell.ports) this.readers.get(cell.ports[port]![0])?.push(at);
    });
  }

  /** Gives the net of a bit's sum, and has the readers of its carry in read that instead. */
  sumOf(cell: Cell): Bit {
    const { netlist } = this;
    const carry = portBit(cell, 'CI');
    const operands = simplifyLut([portBit(cell, 'A'), portBit(cell, 'B')], VARIABLES[0] ^ VARIABLES[1]);
    const rewritten = (this.readers.get(carry) ?? []).flatMap((at) => {
      const lut = isFreeLut(netlist.cells[at]) ? functionOf(netlist.cells[at]) : undefined;
      if (!lut?.inputs.includes(carry) || !operands.inputs.every((bit) => lut.inputs.includes(bit)))
        return [];
      // The sum takes the carry's place among the inputs.
      const functions = lut.inputs.map(
        (bit, index) => VARIABLES[index] ^ (bit === carry ? over(operands, lut.inputs) : 0),
      );
      return { at, cell: netlist.cells[at]!, lut: simplifyLut(lut.inputs, compose(lut.table, functions)) };
    });
    const plain = rewritten.find(({ lut }) => lut.table === VARIABLES[0] && lut.inputs[0] === carry);
    const sum = plain ? portBit(plain.cell, 'Z') : netlist.newNet();
    for (const each of rewritten) {
      const inputs = each.lut.inputs.map((bit) => (bit === carry ? sum : bit));
      if (each === plain) netlist.remove(each.at);
      else netlist.put(lutPrimitive(inputs, each.lut.table, portBit(each.cell, 'Z')), each.cell, each.at);
    }
    // The two carry cells are not the only readers that are left, so the carry is worked out again from the sum.
    if (netlist.usesOf(carry) > 2) {
      const { inputs, table } = simplifyLut([portBit(cell, 'A'), portBit(cell, 'B'), sum], PARITY);
      netlist.put(lutPrimitive(inputs, table, carry), cell);
    }
    return sum;
  }

  /** A half also computes an operand's own LUT, where that is an inverter or has no other reader. */
  halfOf(cell: Cell, sum: Bit): Half {
    const { netlist } = this;
    const choicesOf = (bit: Bit): Lut[] => {
      const driver = netlist.driverOf(bit);
      const lut = isFreeLut(driver) && driver.instance === cell.instance ? functionOf(driver) : undefined;
      return lut && (lut.inputs.length === 1 || netlist.usesOf(bit) === 1)
        ? [lut, itself(bit)]
        : [itself(bit)];
    };
    const [firsts, seconds] = ['A', 'B'].map((port) => choicesOf(portBit(cell, port)));
    const pairs = firsts.flatMap((first) =>
      seconds.map((second) => [first, second].sort((a, b) => a.inputs.length - b.inputs.length)),
    );
    const inputsOf = (pair: Lut[]): Bit[] => [...new Set(pair.flatMap(({ inputs }) => inputs))];
    // Where the operands are equal, either is the carry out. The narrower one must fit on pins A and B.
    const pair = pairs.find((each) => each[0].inputs.length <= 2 && inputsOf(each).length <= MOST_INPUTS)!;
    const inputs = inputsOf(pair);
    const [generate, other] = pair.map((lut) => over(lut, inputs));
    return { inputs, propagate: generate ^ other, generate, sum, origin: cell };
  }

  /** The half after a chain's last carry: the top bit of a sum, or else the carry itself. */
  lastHalf(last: Cell): Half | undefined {
    const { netlist } = this;
    const carry = portBit(last, 'CO');
    if (netlist.usesOf(carry) === 1) return undefined;
    const at = this.readers.get(carry)!.find((each) => netlist.cells[each]) ?? NONE;
    const reader = netlist.cells[at];
    const lut = netlist.usesOf(carry) === 2 && isFreeLut(reader) ? functionOf(reader) : undefined;
    const [low, high] = [0, 1].map((value) => lut && cofactor(lut.table, lut.inputs.indexOf(carry), value));
    if (!lut?.inputs.includes(carry) || (low! ^ high!) !== ALWAYS)
      return { inputs: [], propagate: 0, generate: 0, sum: carry, origin: last };
    netlist.remove(at);
    const { inputs, table } = simplifyLut(lut.inputs, low!);
    // One of these may be another chain's last carry, or an operand's LUT, which must then stay.
    for (const bit of inputs) netlist.hold(bit);
    return { inputs, propagate: table, generate: 0, sum: portBit(reader!, 'Z'), origin: reader! };
  }

  addCells(halves: Half[], carryIn: Bit): void {
    const { netlist } = this;
    for (let at = 0, carry = carryIn; at < halves.length; at += 2) {
      const ports: Record<string, readonly Bit[]> = { CIN: single(carry) };
      const parameters: Record<string, string> = { INJECT1_0: 'NO', INJECT1_1: 'NO' };
      for (const half of [0, 1]) {
        const { inputs = [], propagate = 0, generate = 0, sum = netlist.newNet() } = halves[at + half] ?? {};
        [...'ABC'].forEach((pin, index) => (ports[pin + half] = single(inputs[index] ?? LOW)));
        ports[`D${half}`] = single(HIGH);
        ports[`S${half}`] = single(sum);
        parameters[`INIT${half}`] = binary((propagate & 0xfff0) | (generate & 0xf), 16);
      }
      ports.COUT = single((carry = netlist.newNet()));
      netlist.put({ type: 'CCU2C', parameters, ports }, halves[at].origin);
    }
  }
}

export function joinCarries(netlist: Rewriter): void {
  const places = new Map<Cell, number>();
  netlist.cells.forEach((cell, at) => cell?.type === CARRY_CELL && places.set(cell, at));
  const carries = [...places.keys()];
  if (carries.length === 0) return;
  const outputs = new Set(carries.map((cell) => portBit(cell, 'CO')));
  const nextOf = new Map<Bit, Cell>();
  for (const cell of carries)
    if (outputs.has(portBit(cell, 'CI'))) getOrMake(nextOf, portBit(cell, 'CI'), () => cell);
  const chains = carries
    .filter((cell) => nextOf.get(portBit(cell, 'CI')) !== cell)
    .map((first) => {
      const chain = [first];
      for (let next; (next = nextOf.get(portBit(chain.at(-1)!, 'CO')));) chain.push(next);
      return chain;
    });
  const joiner = new Joiner(netlist, carries);
  // The sums come first, since an operand's LUT has no other reader only once its sum is gone.
  const sums = chains.map((chain) =>
    chain.map((cell, at) => (at === 0 ? netlist.newNet() : joiner.sumOf(cell))),
  );
  const lasts = chains.map((chain) => joiner.lastHalf(chain.at(-1)!));
  chains.forEach((chain, index) => {
    const halves = chain.map((cell, at) => joiner.halfOf(cell, sums[index][at]));
    joiner.addCells(lasts[index] ? [...halves, lasts[index]] : halves, portBit(chain[0], 'CI'));
    for (const cell of chain) netlist.remove(places.get(cell)!);
    for (const cell of chain)
      for (const bit of [portBit(cell, 'A'), portBit(cell, 'B')].filter(isNet)) netlist.release(bit);
  });
}
