// Whether the blocks around a pair can feed it. A block that flows left and its right neighbour share four diagonals,
// from the two cells above them and the two below, and all but their vertical inputs must come that way.
import { NONE } from '../../../base/ids.js';
import type { Design } from '../../../design/design.js';
import { LOGIC } from '../../../fabric/fabric.js';
import { LUT_SIZE } from './architecture.js';

/** A feeder that is off the chip. */
export const NO_FEEDER = NONE - 1;
/** Feeders are bits: two below, and two above. */
const [BELOW, ABOVE] = [0b0011, 0b1100];
/** An input that needs no feeder. */
const UNNEEDED = 0b10000;

/** Whether two nets that these feeders could supply can both come from one side. */
function sideServes(side: number, a: number, b: number, isSameNet: boolean): boolean {
  if (a === UNNEEDED || b === UNNEEDED)
    return (a === UNNEEDED || (a & side) !== 0) && (b === UNNEEDED || (b & side) !== 0);
  return (a & side) !== 0 && (b & side) !== 0 && (isSameNet || ((a | b) & side) === side);
}

export class Feeding {
  /** Each cell's input nets, with NONE for the unused, and its output net. */
  private readonly inputs: Int32Array;
  private readonly output: Int32Array;
  readonly feeders = new Int32Array(4);
  private readonly nets = new Int32Array(2 * LUT_SIZE);
  private readonly supply = new Int32Array(2 * LUT_SIZE);

  constructor(
    private readonly design: Design,
    private readonly verticalInputs: number,
  ) {
    const { cells, nets, connections } = design;
    this.inputs = new Int32Array(cells.count * LUT_SIZE).fill(NONE);
    this.output = new Int32Array(cells.count).fill(NONE);
    connections.cell.forEach(
      (cell, at) => (this.inputs[cell * LUT_SIZE + connections.input[at]] = connections.net[at]),
    );
    nets.driver.forEach((cell, net) => (this.output[cell] = net));
  }

  /** Whether `feeders` can serve two cells, either of which may be NONE. */
  servesPair(first: number, second: number): boolean {
    const { nets, supply } = this;
    for (let at = 0; at < nets.length; at++) {
      const cell = at < LUT_SIZE ? first : second;
      nets[at] = cell === NONE ? NONE : this.inputs[cell * LUT_SIZE + (at % LUT_SIZE)];
      supply[at] = nets[at] === NONE ? UNNEEDED : this.suppliersOf(nets[at]);
    }
    // Each cell takes one of its nets from below and another from above, or with two verticals, just one of them.
    for (let ours = 0; ours < 6; ours++) {
      const lowA = ours >> 1;
      const highA = (lowA + 1 + (ours & 1)) % LUT_SIZE;
      for (let theirs = 0; theirs < 6; theirs++) {
        const lowB = LUT_SIZE + (theirs >> 1);
        const highB = LUT_SIZE + (((theirs >> 1) + 1 + (theirs & 1)) % LUT_SIZE);
        if (
          this.serves(BELOW, lowA, lowB, ours & 1, theirs & 1) &&
          this.serves(ABOVE, highA, highB, ~ours & 1, ~theirs & 1)
        )
          return true;
      }
    }
    return false;
  }

  /** Whether any of `feeders` can serve an output pad. */
  servesPad(pad: number): boolean {
    const net = this.inputs[pad * LUT_SIZE];
    return net === NONE || this.suppliersOf(net) !== 0;
  }

  private serves(side: number, a: number, b: number, isASpared: number, isBSpared: number): boolean {
    const { nets, supply } = this;
    const spares = this.verticalInputs > 1;
    return sideServes(
      side,
      spares && isASpared ? UNNEEDED : supply[a],
      spares && isBSpared ? UNNEEDED : supply[b],
      nets[a] === nets[b],
    );
  }

  private suppliersOf(net: number): number {
    let suppliers = 0;
    for (let at = 0; at < this.feeders.length; at++)
      if (this.supplies(this.feeders[at], net)) suppliers |= 1 << at;
    return suppliers;
  }

  /** A block passes on what it makes or reads, and anything at all if it has an input to spare. */
  private supplies(cell: number, net: number): boolean {
    if (cell < 0) return cell === NONE;
    if (this.output[cell] === net) return true;
    if (this.design.cells.type[cell] !== LOGIC) return false;
    for (let at = cell * LUT_SIZE; at < (cell + 1) * LUT_SIZE; at++)
      if (this.inputs[at] === net || this.inputs[at] === NONE) return true;
    return this.verticalInputs > 1;
  }
}
