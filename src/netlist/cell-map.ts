// A map whose keys are a netlist's cells. Hashing objects is slow, so most are found by the net that they drive.
import { type Bit, type Cell, LOW } from './netlist.js';

function outputOf({ ports }: Cell): Bit {
  const bits = ports.O ?? ports.Q ?? ports.Z ?? ports.CO ?? ports.COUT;
  return bits === undefined || bits.length === 0 ? LOW : bits[0];
}

export class CellMap<Value> {
  private readonly cellOn: (Cell | undefined)[];
  private readonly valueOn: (Value | undefined)[];
  /** The cells whose entry in `cellOn` another cell has taken. */
  private readonly others = new Map<Cell, Value>();

  constructor(bitCount: number) {
    this.cellOn = new Array(bitCount).fill(undefined);
    this.valueOn = new Array(bitCount).fill(undefined);
  }

  get(cell: Cell): Value | undefined {
    const bit = outputOf(cell);
    if (this.cellOn[bit] === undefined) return undefined;
    return this.cellOn[bit] === cell ? this.valueOn[bit] : this.others.get(cell);
  }

  set(cell: Cell, value: Value): void {
    const bit = outputOf(cell);
    if ((this.cellOn[bit] ??= cell) === cell) this.valueOn[bit] = value;
    else this.others.set(cell, value);
  }
}
