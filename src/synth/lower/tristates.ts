// Finds the drivers that can let a net float, and builds their output enables.
import { getOrMake } from '../../base/maps.js';
import { type Bit, FLOATING } from '../../netlist/netlist.js';
import { FALSE, type Literal, not, TRUE } from '../aig/aig.js';
import type { CellReader } from './bit-cells.js';
import { type Driver, driversOf, type IndexedNetlist } from './drivers.js';
import { known } from './words.js';

/** A bit that is `sides[at]` while `selects[at]` is high, and else `fallback`. */
interface Choice {
  selects: readonly Bit[];
  sides: Bit[];
  fallback: Bit;
}

/** Yosys makes a $tribuf only of the innermost choice of z. The multiplexers around it pass the z on. */
export class Tristates {
  private readonly floats = new Map<Bit, boolean>();
  private readonly enables = new Map<Bit, Literal>();

  constructor(
    private readonly indexed: IndexedNetlist,
    private readonly reader: CellReader,
  ) {
    this.floats.set(FLOATING, true);
    this.enables.set(FLOATING, FALSE);
    // Logic that reads a port gets the level that the board gives it.
    for (const { bits } of indexed.netlist.ports)
      for (const bit of bits) this.floats.set(bit, bit === FLOATING);
  }

  /** Whether a net has drivers, and each can leave it floating. */
  isShared(bit: Bit): boolean {
    const drivers = driversOf(this.indexed, bit);
    return (
      drivers.length > 0 &&
      drivers.every((driver) => {
        const choice = this.choiceOf(driver);
        return choice && [choice.fallback, ...choice.sides].some((side) => this.canFloat(side));
      })
    );
  }

  canFloat(bit: Bit): boolean {
    // The provisional `false` stops the recursion on a loop, which the evaluator reports.
    if (!this.floats.has(bit)) this.floats.set(bit, false).set(bit, this.isShared(bit));
    return this.floats.get(bit)!;
  }

  /** High while a driver of a shared net drives it. */
  enableOf(driver: Driver): Literal {
    const { words } = this.reader;
    const { selects, sides, fallback } = this.choiceOf(driver)!;
    const conditions = selects.map((select) => known(this.reader.value(select)));
    const term = (condition: Literal, side: Bit): Literal =>
      condition === FALSE ? FALSE : words.aig.and(condition, this.isDriven(side));
    return words.any([
      ...conditions.map((condition, at) => term(condition, sides[at])),
      term(not(words.any(conditions)), fallback),
    ]);
  }

  private isDriven(bit: Bit): Literal {
    if (!this.canFloat(bit)) return TRUE;
    return getOrMake(this.enables, bit, () =>
      this.reader.words.any(driversOf(this.indexed, bit).map((driver) => this.enableOf(driver))),
    );
  }

  private choiceOf({ cell, index }: Driver): Choice | undefined {
    const { type, ports } = this.indexed.cells[cell];
    if (type === '$tribuf') return { selects: ports.EN!, sides: [ports.A![index]], fallback: FLOATING };
    if (type !== '$mux' && type !== '$pmux') return undefined;
    const sides = ports.S!.map((_, at) => ports.B![at * ports.A!.length + index]);
    return { selects: ports.S!, sides, fallback: ports.A![index] };
  }
}
