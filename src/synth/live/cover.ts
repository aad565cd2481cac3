// Decides what becomes of each node that live inputs reach. Live inputs take no LUT pin, so a tuned LUT (TPaR's TLUT)
// holds any cone with a few other inputs. Cuts are chosen by area flow, and a node whose best cone has no live input is
// left to the mapper.
import type { Bit } from '../../netlist/netlist.js';
import { INPUT, isGate, type Literal, nodeOf } from '../aig/aig.js';
import { countUses, type Network } from '../aig/network.js';
import { type Cut, cutOf, mergeCuts, NO_LEAVES, type WideCut } from './wide-cuts.js';

/** A node's role: left to the mapper, a function of live inputs alone, a tuned LUT, or a choice among signals. */
export const PLAIN = 0;
export const CONDITION = 1;
export const TUNED = 2;
export const CHOICE = 3;

/** Finds the nodes that only choose among signals, for a chip whose wires can do that. */
export interface ChoiceFinder {
  /** Records a node that depends on live inputs alone. */
  addCondition(node: number): void;
  /** The signals among which a node chooses, if that is all that it does. */
  add(node: number): Literal[] | undefined;
  forget(node: number): void;
}

const CUTS_FOR_NODE = 8;
/** What a LUT's input costs beside the LUT itself. */
const INPUT_AREA = 0.02;

export class LiveCover {
  readonly role: Uint8Array;
  /** The cut of each node that is not PLAIN. */
  readonly cuts: Cut[] = [];
  /** The literals that each CHOICE node selects among, in the order of its cut. */
  readonly ways = new Map<number, Literal[]>();
  private readonly sets: WideCut[][] = [];
  private readonly uses: Int32Array;
  /** Area flow: the LUTs that each of a node's readers is charged for. */
  private readonly flow: Float32Array;

  constructor(
    private readonly network: Network,
    live: ReadonlySet<Bit>,
    private readonly lutSize: number,
    private readonly choices?: ChoiceFinder,
  ) {
    const { aig } = network;
    this.uses = countUses(network);
    this.role = new Uint8Array(aig.count);
    this.flow = new Float32Array(aig.count);
    for (let node = 1; node < aig.count; node++) {
      if (this.uses[node] === 0) continue;
      const isInput = aig.kind[node] === INPUT;
      this.sets[node] = [cutOf([node])];
      if (
        isInput
          ? live.has(aig.tag[node])
          : this.faninsOf(node).every((fanin) => this.role[fanin] === CONDITION)
      ) {
        [this.role[node], this.cuts[node], this.sets[node]] = [CONDITION, [], [NO_LEAVES]];
        choices?.addCondition(node);
      } else if (!isInput) this.cover(node);
    }
  }

  faninsOf(node: number): number[] {
    const { left, right, third } = this.network.aig;
    return [left[node], right[node], third[node]].map(nodeOf).filter((fanin) => fanin !== 0);
  }

  private areaOf(cut: Cut): number {
    return cut.reduce((sum, leaf) => sum + this.flow[leaf] + INPUT_AREA, 0);
  }

  private cover(node: number): void {
    const { role, cuts, choices } = this;
    const { kind } = this.network.aig;
    // A link of a carry chain stays on it, unless one LUT can hold all the arithmetic that leads to it.
    const isPlain = (leaf: number): boolean =>
      role[leaf] === PLAIN && (kind[leaf] === INPUT || isGate(kind[leaf]));
    const options = mergeCuts(
      this.faninsOf(node).map((fanin) => this.sets[fanin]),
      this.lutSize,
    )
      .filter(({ leaves }) => isGate(kind[node]) || leaves.every(isPlain))
      .sort((a, b) => this.areaOf(a.leaves) - this.areaOf(b.leaves));
    this.sets[node].push(...options.slice(0, CUTS_FOR_NODE));
    const best = options.at(0)?.leaves;
    let area = 1 + this.areaOf(best ?? []);
    if (best && this.hasCondition(node, best)) [role[node], cuts[node]] = [TUNED, best];

    const ways = choices?.add(node);
    if (ways && this.areaOf(ways.map(nodeOf)) < area) {
      [role[node], cuts[node], area] = [CHOICE, ways.map(nodeOf), this.areaOf(ways.map(nodeOf))];
      this.ways.set(node, ways);
    } else if (ways) choices!.forget(node);
    this.flow[node] = area / this.uses[node];
  }

  private hasCondition(root: number, cut: Cut): boolean {
    const inside = new Set([root]);
    for (const node of inside) {
      if (this.role[node] === CONDITION) return true;
      for (const fanin of this.faninsOf(node)) if (!cut.includes(fanin)) inside.add(fanin);
    }
    return false;
  }
}
