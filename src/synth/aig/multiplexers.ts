// Rebuilds each 4-to-1 multiplexer as two functions of four inputs. As a tree of three multiplexers it takes three LUTs.
import { NONE } from '../../base/ids.js';
import { type Aig, AND, GATE_LEVELS, type Literal, nodeOf, not } from './aig.js';
import { type Network, Rebuild } from './network.js';

const MULTIPLEXER_LEVELS = 2 * GATE_LEVELS;

/** The select of a node that is a multiplexer, as its left gate reads it, or NONE. */
function selectOf({ kind, left, right }: Aig, node: number): Literal {
  const a = nodeOf(left[node]);
  const b = nodeOf(right[node]);
  if (kind[node] !== AND || (left[node] & right[node] & 1) === 0 || kind[a] !== AND || kind[b] !== AND)
    return NONE;
  if (left[a] === not(left[b]) || left[a] === not(right[b])) return left[a];
  return right[a] === not(left[b]) || right[a] === not(right[b]) ? right[a] : NONE;
}

class Multiplexers {
  /** For a node that is a multiplexer with gates of its own, its select, which is not inverted, and its two inputs. */
  readonly select: Int32Array;
  readonly whenTrue: Int32Array;
  readonly whenFalse: Int32Array;

  constructor(aig: Aig, uses: Int32Array) {
    const { count, left, right } = aig;
    this.select = new Int32Array(count).fill(NONE);
    this.whenTrue = new Int32Array(count);
    this.whenFalse = new Int32Array(count);
    for (let node = 1; node < count; node++) {
      const select = selectOf(aig, node);
      const a = nodeOf(left[node]);
      const b = nodeOf(right[node]);
      if (select === NONE || uses[a] !== 1 || uses[b] !== 1) continue;
      const ofA = not(left[a] ^ right[a] ^ select);
      const ofB = not(left[b] ^ right[b] ^ not(select));
      this.select[node] = select & ~1;
      this.whenTrue[node] = select & 1 ? ofB : ofA;
      this.whenFalse[node] = select & 1 ? ofA : ofB;
    }
  }
}

export function pairMultiplexers(network: Network): Network {
  const rebuild = new Rebuild(network);
  const { aig, uses } = rebuild;
  const { select, whenTrue, whenFalse } = new Multiplexers(rebuild.old, uses);
  const side = (inputs: Int32Array, multiplexer: Literal): Literal =>
    rebuild.imageOf(inputs[nodeOf(multiplexer)]) ^ (multiplexer & 1);
  const levelOf = (literal: Literal): number => aig.level[nodeOf(rebuild.imageOf(literal))];
  return rebuild.run((node) => {
    const high = whenTrue[node];
    const low = whenFalse[node];
    const inner = select[nodeOf(high)];
    const isTree = select[node] !== NONE && inner !== NONE && inner === select[nodeOf(low)];
    if (!isTree || uses[nodeOf(high)] !== 1 || uses[nodeOf(low)] !== 1) return rebuild.copy(node);
    // The first LUT chooses within the earlier pair, or else passes the inner select on to the second.
    const isHighLate = levelOf(high) >= levelOf(low);
    const [early, late] = isHighLate ? [low, high] : [high, low];
    // The outer select now passes through both, so it must be no later than what the inner multiplexers read.
    if (levelOf(select[node]) + MULTIPLEXER_LEVELS > levelOf(late)) return rebuild.copy(node);
    const takesLate = rebuild.imageOf(select[node]) ^ Number(!isHighLate);
    const first = aig.mux(takesLate, rebuild.imageOf(inner), rebuild.imageOf(early));
    select[node] = NONE;
    return aig.mux(takesLate, aig.mux(first, side(whenTrue, late), side(whenFalse, late)), first);
  });
}
