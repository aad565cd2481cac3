// Turns any list of a netlist's bits into one word, by shifting and masking the words that they come from.
import { getOrMake } from '../../../base/maps.js';
import { type Bit, HIGH, isNet } from '../../../netlist/netlist.js';
import type { KernelBuilder, Origin } from '../builder.js';
import { type Opcode, truncated } from '../opcodes.js';

/** Bits in a row, from one driver. */
export interface BitSlice {
  readonly word: number;
  /** Where in the word the first of them is. */
  readonly offset: number;
  /** The word's bits from here up are 0. The others above the slice may be anything. */
  readonly significant: number;
}

export interface WordDrivers {
  /** Whether `bit` is the next after `before` in the same word. */
  follows(before: Bit, bit: Bit): boolean;
  sliceOf(bits: readonly Bit[]): BitSlice;
}

/** Bits `start` up to `end` of a list are in a row, and those from there up to `filled` repeat the last. */
interface Run {
  start: number;
  end: number;
  filled: number;
}

export class KernelWords {
  private readonly known = new Map<string, number>();
  private readonly wordBits: number;

  constructor(
    private readonly builder: KernelBuilder,
    private readonly drivers: WordDrivers,
  ) {
    this.wordBits = builder.format.wordBits;
  }

  /** A word whose low bits are these, which must fit in it. The rest may be anything. */
  of(bits: readonly Bit[], origin: Origin): number {
    const constant = bits.reduce((sum, bit, at) => sum + (bit === HIGH ? 2 ** at : 0), 0);
    // Each use of a constant has its own operation, so that an edit to one leaves the others unchanged.
    if (!bits.some(isNet)) return this.builder.constant(constant, origin);
    return getOrMake(this.known, bits.join(), () => {
      const pieces = this.runsOf(bits).map((run) => this.pieceOf(bits, run, origin));
      const word = pieces.reduce((sum, piece) => this.builder.add('or', [sum, piece], origin));
      return constant === 0 ? word : this.apply('or', word, constant, origin);
    });
  }

  runsOf(bits: readonly Bit[]): Run[] {
    const runs: Run[] = [];
    for (let start = 0; start < bits.length; start++) {
      if (!isNet(bits[start])) continue;
      let end = start + 1;
      while (
        end < bits.length &&
        end - start < this.wordBits &&
        this.drivers.follows(bits[end - 1], bits[end])
      )
        end++;
      let filled = end;
      while (bits[filled] === bits[end - 1]) filled++;
      runs.push({ start, end, filled });
      start = filled - 1;
    }
    return runs;
  }

  private pieceOf(bits: readonly Bit[], { start, end, filled }: Run, origin: Origin): number {
    const { wordBits } = this;
    const { word, offset, significant } = this.drivers.sliceOf(bits.slice(start, end));
    const top = offset + end - start;
    const shift = (opcode: Opcode, value: number, by: number): number =>
      by > 0 ? this.apply(opcode, value, by, origin) : value;
    const isFilled = filled > end;
    const moved = isFilled
      ? shift('ashr', shift('shl', word, wordBits - top), wordBits - end)
      : shift('shl', shift('lshr', word, offset - start), start - offset);
    const hasStrays = (start > 0 && offset > 0) || (filled < bits.length && (isFilled || top < significant));
    return hasStrays
      ? this.apply('and', moved, truncated(2 ** filled - 2 ** start, wordBits), origin)
      : moved;
  }

  private apply(opcode: Opcode, word: number, constant: number, origin: Origin): number {
    return getOrMake(this.known, `${opcode} ${word} ${constant}`, () =>
      this.builder.add(opcode, [word, this.builder.constant(constant, origin)], origin),
    );
  }
}
