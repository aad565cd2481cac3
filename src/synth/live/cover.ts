// Decides what becomes of each node that live inputs reach. They take no pin, so a tuned LUT (TPaR's TLUT) holds any cone
// with a few other inputs. Each node keeps one cut, the deepest that fits, in place of the paper's enumeration.
import type { Bit } from '../../netlist/netlist.js';
import { INPUT, isGate, type Literal, nodeOf } from '../aig/aig.js';
import { countUses, type Network } from '../aig/network.js';
import type { Choices } from './choices.js';

/** What a node is: left to the mapper, a function of live inputs alone, a tuned LUT, or a choice among signals. */
export const [PLAIN, CONDITION, TUNED, CHOICE] = [0, 1, 2, 3];

export class LiveCover {
  readonly role: Uint8Array;
  /** The nodes that each reads, if a cell holds it. */
  readonly cuts: (readonly number[] | undefined)[] = [];
  /** For a choice, in step with its cut. */
  readonly ways = new Map<number, Literal[]>();

  constructor(
    private readonly network: Network,
    live: ReadonlySet<Bit>,
    private readonly lutSize: number,
    private readonly choices?: Choices,
  ) {
    const { aig } = network;
    const uses = countUses(network);
    this.role = new Uint8Array(aig.count);
    for (let node = 1; node < aig.count; node++) {
      if (uses[node] === 0) continue;
      const fanins = this.faninsOf(node);
      if (
        aig.kind[node] === INPUT
          ? live.has(aig.tag[node])
          : fanins.every((fanin) => this.role[fanin] === CONDITION)
      ) {
        [this.role[node], this.cuts[node]] = [CONDITION, []];
        choices?.addCondition(node);
      } else if (aig.kind[node] !== INPUT) this.cover(node, fanins);
    }
  }

  faninsOf(node: number): number[] {
    const { left, right, third } = this.network.aig;
    return [left[node], right[node], third[node]].map(nodeOf).filter((fanin) => fanin !== 0);
  }

  private cover(node: number, fanins: number[]): void {
    const { role, cuts, choices } = this;
    const open = fanins.filter((fanin) => cuts[fanin] && role[fanin] !== CHOICE);
    const [must, may] = [true, false].map((is) => open.filter((fanin) => (role[fanin] === CONDITION) === is));
    const singly = may.toSorted((a, b) => role[b] - role[a]).map((fanin) => [...must, fanin]);
    // A link of a carry chain stays on it, unless a LUT can hold all that leads to it.
    const tries = isGate(this.network.aig.kind[node])
      ? [open, ...singly, must]
      : open.length + this.inputsIn(fanins) === fanins.length
        ? [open]
        : [];
    const cutThrough = (taken: number[]): number[] => [
      ...new Set(fanins.flatMap((fanin) => (taken.includes(fanin) ? cuts[fanin]! : fanin))),
    ];
    const taken = tries.find((each) => cutThrough(each).length <= this.lutSize);
    cuts[node] = taken && cutThrough(taken);
    if (taken?.some((fanin) => role[fanin] !== PLAIN)) role[node] = TUNED;

    const ways = choices?.add(node);
    if (!ways) return;
    // A LUT that takes in all the LUTs to choose among is better than wires from them.
    if (
      taken === open &&
      ways.some((way) => role[nodeOf(way)] === TUNED && !cuts[node]!.includes(nodeOf(way)))
    )
      return choices!.forget(node);
    [role[node], cuts[node]] = [CHOICE, ways.map(nodeOf)];
    this.ways.set(node, ways);
  }

  private inputsIn(nodes: number[]): number {
    return nodes.filter((node) => this.role[node] === PLAIN && this.network.aig.kind[node] === INPUT).length;
  }
}
