// Puts a LUT and the LUTs that only it reads into two, by decomposing their function afresh (Mishchenko, Chatterjee and
// Brayton, "Fast Boolean matching for LUT structures").
import { NONE } from '../../base/ids.js';
import { FIRST_NET } from '../../netlist/netlist.js';
import { type Lut, simplifyLut } from '../../netlist/truth.js';
import { CUT_SIZE } from '../aig/cuts.js';
import { decompose, MOST_VARIABLES, partitionsOf } from './decompose.js';
import type { LutNetwork } from './lut-network.js';
import type { Window } from './window.js';

/** Each round of `reshape` starts this much further on in the partitions. It shares no factor with their number. */
const PARTITION_STEP = 13;

/** A LUT over nodes, without those that it ignores. They are renumbered meanwhile, so that none reads as a constant. */
function lutOver(nodes: number[], table: number): Lut {
  const lut = simplifyLut(
    nodes.map((node) => node + FIRST_NET),
    table,
  );
  return { inputs: lut.inputs.map((net) => net - FIRST_NET), table: lut.table };
}

export class Repacker {
  /** `latest` has the time by which each LUT must be ready. */
  constructor(
    private readonly network: LutNetwork,
    private readonly window: Window,
    private readonly latest: Int32Array,
  ) {}

  /** Makes two LUTs of three, wherever it can. */
  repack(): void {
    for (const node of this.network.inOrder()) while (this.network.mayRewire(node) && this.repackAt(node));
  }

  /** Makes two other LUTs of two. That saves nothing, but shows the other passes new signals. */
  reshape(round: number): void {
    const { network } = this;
    const { input, size } = network;
    for (const node of network.inOrder()) {
      for (let place = 0; place < size[node] && network.mayRewire(node); place++) {
        const inner = input[node * CUT_SIZE + ((place + round) % size[node])];
        if (network.isPrivate(inner) && this.rebuild(node, inner, NONE, round * PARTITION_STEP)) break;
      }
    }
  }

  private repackAt(node: number): boolean {
    const { network } = this;
    const { input, size, readers } = network;
    const end = node * CUT_SIZE + size[node];
    for (let pin = node * CUT_SIZE; pin < end; pin++) {
      const first = input[pin];
      if (!network.isPrivate(first)) continue;
      for (let other = pin + 1; other < end; other++)
        if (network.isPrivate(input[other]) && this.rebuild(node, first, input[other], 0)) return true;
      for (let other = first * CUT_SIZE; other < first * CUT_SIZE + size[first]; other++) {
        const second = input[other];
        const isFreed =
          network.mayRemove(second) && readers[second] === 1 + Number(network.reads(node, second));
        if (isFreed && this.rebuild(node, first, second, 0)) return true;
      }
    }
    return false;
  }

  /** Tries each partition of a cone's leaves, from `start` on. `first` becomes the inner LUT, and any `second` goes. */
  private rebuild(node: number, first: number, second: number, start: number): boolean {
    const { window, network } = this;
    const { arrival, delays } = network;
    window.open(node);
    window.expand(first);
    if (second !== NONE) window.expand(second);
    if (window.leafCount > MOST_VARIABLES || window.leafCount <= CUT_SIZE) return false;
    // The leaves that are too late for the inner LUT. All are in time for the outer one, as they were before.
    let late = 0;
    let inFirst = 0;
    for (let slot = 0; slot < window.leafCount; slot++) {
      if (arrival[window.nodes[slot]] + 2 * delays.lut > this.latest[node]) late |= 1 << slot;
      if (network.reads(first, window.nodes[slot])) inFirst |= 1 << slot;
    }
    window.simulate();
    const partitions = partitionsOf(window.leafCount);
    for (let index = 0; index < partitions.length; index++) {
      const partition = partitions[(start + index) % partitions.length];
      if ((partition.innerMask & late) !== 0 || (second === NONE && (inFirst & ~partition.innerMask) === 0))
        continue;
      const tables = decompose(window, window.slotOf(node), partition);
      if (!tables) continue;
      const nodesOf = (slots: readonly number[]): number[] => slots.map((slot) => window.nodes[slot]);
      const inner = lutOver(nodesOf(partition.inner), tables.inner);
      network.rewirePair(node, lutOver([...nodesOf(partition.outer), first], tables.outer), first, inner);
      return true;
    }
    return false;
  }
}
