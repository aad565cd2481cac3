// Verilog's four values as literals, and the gates that work on them.
import { FALSE, type LogicGraph, type Literal, not, TRUE } from './graph.js';

export interface Level {
  readonly value: Literal;
  /** True for x and for z. Any value of the netlist's is then right. */
  readonly unknown: Literal;
  /** True for z. */
  readonly floats: Literal;
}

export const known = (value: Literal): Level => ({ value, unknown: FALSE, floats: FALSE });
export const ZERO = known(FALSE);
export const ONE = known(TRUE);
export const X: Level = { value: FALSE, unknown: TRUE, floats: FALSE };
export const Z: Level = { value: FALSE, unknown: TRUE, floats: TRUE };

export const invert = ({ value, unknown }: Level, isInverted = true): Level => ({
  value: value ^ Number(isInverted),
  unknown,
  floats: FALSE,
});

export class LevelGates {
  constructor(readonly graph: LogicGraph) {}

  and(a: Level, b: Level): Level {
    const { graph } = this;
    const mayBeHigh = (level: Level): Literal => graph.or(level.value, level.unknown);
    const isEither = graph.or(a.unknown, b.unknown);
    const unknown = isEither === FALSE ? FALSE : graph.all([isEither, mayBeHigh(a), mayBeHigh(b)]);
    return { value: graph.and(a.value, b.value), unknown, floats: FALSE };
  }

  or(a: Level, b: Level): Level {
    return invert(this.and(invert(a), invert(b)));
  }

  xor(a: Level, b: Level): Level {
    const { graph } = this;
    return { value: graph.xor(a.value, b.value), unknown: graph.or(a.unknown, b.unknown), floats: FALSE };
  }

  all(levels: readonly Level[]): Level {
    return levels.reduce((product, level) => this.and(product, level), ONE);
  }

  any(levels: readonly Level[]): Level {
    return levels.reduce((sum, level) => this.or(sum, level), ZERO);
  }

  /**
   * A multiplexer. Where one input is x, `value` follows the other. Synthesis does the same, which makes the two easier
   * to prove equal.
   */
  choose(select: Level, high: Level, low: Level): Level {
    const { graph } = this;
    const value =
      high.unknown === TRUE
        ? low.value
        : low.unknown === TRUE
          ? high.value
          : graph.choose(select.value, high.value, low.value);
    const chosen = graph.choose(select.value, high.unknown, low.unknown);
    const floats = graph.and(not(select.unknown), graph.choose(select.value, high.floats, low.floats));
    if (select.unknown === FALSE) return { value, unknown: chosen, floats };
    const mayDiffer = graph.any([high.unknown, low.unknown, graph.xor(high.value, low.value)]);
    return { value, unknown: graph.choose(select.unknown, mayDiffer, chosen), floats };
  }

  /** The entry that an address picks, its lowest bit first. */
  pick(address: readonly Level[], entry: (index: number) => Level, first = 0, bits = address.length): Level {
    if (bits === 0) return entry(first);
    const select = address[bits - 1];
    const half = (isHigh: number): Level =>
      this.pick(address, entry, first + isHigh * 2 ** (bits - 1), bits - 1);
    return select.unknown === FALSE && select.value <= TRUE
      ? half(select.value)
      : this.choose(select, half(1), half(0));
  }

  /** The sum of two words, each with its lowest bit first. */
  add(a: readonly Level[], b: readonly Level[], width: number, carryIn = ZERO): Level[] {
    let carry = carryIn;
    return Array.from({ length: width }, (_, index) => {
      const [x, y] = [a[index] ?? ZERO, b[index] ?? ZERO];
      const bit = this.xor(this.xor(x, y), carry);
      carry = this.or(this.and(x, y), this.and(this.xor(x, y), carry));
      return bit;
    });
  }

  /** The product of two words of one width, cut to that width. */
  multiply(a: readonly Level[], b: readonly Level[]): Level[] {
    return b
      .map((bit, place) => [...new Array<Level>(place).fill(ZERO), ...a.map((each) => this.and(each, bit))])
      .reduce((sum, row) => this.add(sum, row, a.length));
  }

  /** The level, but x when `condition` holds. */
  unless(condition: Literal, { value, unknown, floats }: Level): Level {
    return {
      value,
      unknown: this.graph.or(unknown, condition),
      floats: this.graph.and(floats, not(condition)),
    };
  }

  /** A wire with two drivers. */
  resolve(a: Level, b: Level): Level {
    const both = this.unless(this.graph.or(b.unknown, this.graph.xor(a.value, b.value)), a);
    return this.choose(known(a.floats), b, this.choose(known(b.floats), a, both));
  }

  /** Whether both are known, and not the same. */
  differ(a: Level, b: Level): Literal {
    return this.graph.all([this.graph.xor(a.value, b.value), not(a.unknown), not(b.unknown)]);
  }
}
