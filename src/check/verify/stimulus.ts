// Random values for a machine's free variables. Even odds would hardly ever hold a reset off, select one case of many,
// or read the address that was just written, so the lanes use different distributions.
import type { Random } from '../../base/random.js';
import { nodeOf } from './graph.js';
import type { StateMachine } from './machine.js';

/**
 * Lane masks. A STICKY value is the previous one with a few flips, a SPARSE one is mostly 0, and a BIASED one mostly
 * has a level that is drawn for each variable.
 */
const STICKY = 0x0000ff00;
const SPARSE = 0x00ff0000;
const BIASED = 0xff000000 | 0;
/** Of those three groups, the lanes in which a flip has one chance in 32, and not one in 8. */
const CALM = 0xf0f0f000 | 0;
/** The lanes in which an input clock of which both edges are used does not simply alternate. */
const IRREGULAR = 0x11111111;
const POOL_BITS = 12;

export class Stimulus {
  /** Words are drawn from a pool, two at a time, which is several times quicker than making each. */
  private readonly pool: Int32Array;
  private readonly levels: Int32Array;
  /**
   * For each variable, the biased lanes in which it is uniformly random after all, and those that get no rare flips.
   */
  private readonly busy: Int32Array;
  private readonly still: Int32Array;
  private readonly singleEdge: number[];
  private readonly bothEdges: number[];
  private cursor = 0;

  constructor(
    machine: StateMachine,
    private readonly free: readonly number[],
    private readonly random: Random,
  ) {
    const word = (): number => (random.next() * 2 ** 32) | 0;
    const words = (length: number): Int32Array => Int32Array.from({ length }, word);
    this.pool = words(1 << POOL_BITS);
    this.levels = words(free.length);
    this.busy = words(free.length).map((lanes) => lanes & word() & BIASED);
    this.still = words(free.length).map((lanes) => lanes & BIASED);
    this.singleEdge = machine.singleEdgeClocks;
    this.bothEdges = machine.inputClocks
      .filter((clock) => clock % 2 === 0 && !this.singleEdge.includes(clock))
      .map(nodeOf);
  }

  apply(values: Int32Array): void {
    const { free, levels, busy, still } = this;
    const before = this.bothEdges.map((node) => values[node]);
    this.cursor = (this.random.next() * 2 ** 32) | 0;
    for (let at = 0; at < free.length; at++) {
      const even = this.word();
      const rare = even & this.word() & this.word() & (~CALM | (this.word() & this.word()));
      const usual = (values[free[at]] & STICKY) | (levels[at] & BIASED);
      const isEven = ~(STICKY | SPARSE | BIASED) | busy[at];
      values[free[at]] = usual ^ ((even & isEven) | (rare & ~still[at]));
    }
    this.bothEdges.forEach((node, at) => (values[node] = ~before[at] ^ (this.word() & IRREGULAR)));
    for (const clock of this.singleEdge) values[nodeOf(clock)] = ~(this.word() & IRREGULAR) ^ -(clock & 1);
  }

  word(): number {
    const cursor = (this.cursor = (Math.imul(this.cursor, 1664525) + 1013904223) | 0);
    return this.pool[cursor >>> (32 - POOL_BITS)] ^ this.pool[(cursor >>> 8) & ((1 << POOL_BITS) - 1)];
  }
}
