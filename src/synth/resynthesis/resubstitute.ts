// Computes a LUT from other signals nearby, so that one of its inputs is no longer needed (Mishchenko, Brayton, Jiang and
// Jang, "Scalable don't-care-based logic optimization and resynthesis"). Truth tables stand in for their SAT solver.
import { NONE } from '../../base/ids.js';
import { CARRY } from '../aig/aig.js';
import { CUT_SIZE } from '../aig/cuts.js';
import type { LutNetwork } from './lut-network.js';
import { SupportFinder } from './supports.js';
import type { Window } from './window.js';

/** A LUT with more readers is unlikely to lose them all. */
const MOST_READERS = 4;

export class Resubstituter {
  private readonly finder: SupportFinder;

  constructor(
    private readonly network: LutNetwork,
    private readonly window: Window,
  ) {
    this.finder = new SupportFinder(window);
  }

  resubstitute(): void {
    const { network } = this;
    for (const node of network.inOrder()) {
      for (let tries = 0; tries < CUT_SIZE; tries++)
        if (!network.mayRewire(node) || !this.dropAnInput(node)) break;
    }
  }

  private dropAnInput(node: number): boolean {
    const { network } = this;
    const { input, size, readers } = network;
    for (let pin = node * CUT_SIZE; pin < node * CUT_SIZE + size[node]; pin++) {
      const unwanted = input[pin];
      if (network.mayRemove(unwanted) && readers[unwanted] <= MOST_READERS && this.drop(node, unwanted))
        return true;
    }
    return false;
  }

  private drop(node: number, unwanted: number): boolean {
    const { window, finder } = this;
    window.open(node);
    window.expand(unwanted);
    window.grow();
    window.simulate();
    window.addNeighbours(unwanted);
    const found = finder.find(window.slotOf(node), this.substitutes(node, unwanted));
    if (found === NONE) return false;
    const inputs = [...window.nodes].filter((_, slot) => (found >> slot) & 1);
    this.network.rewire(node, { inputs, table: finder.table });
    return true;
  }

  /**
   * The slots that a LUT may read in place of an input. Where that input has other readers, nothing is saved yet, so
   * the LUT only moves to signals that have at least as many.
   */
  private substitutes(node: number, unwanted: number): number {
    const { window, network } = this;
    const { readers, arrival, required, kind, input, size, delays } = network;
    let allowed = 0;
    let dependent = (1 << window.slotOf(unwanted)) | (1 << window.slotOf(node));
    for (let slot = 0; slot < window.count; slot++) {
      const other = window.nodes[slot];
      for (
        let pin = other * CUT_SIZE;
        slot >= window.leafCount && pin < other * CUT_SIZE + size[other];
        pin++
      )
        if ((dependent >> window.slotOf(input[pin])) & 1) dependent |= 1 << slot;
      if (arrival[other] + delays.lut > required[node]) continue;
      // A carry needs a cell of its own to reach a second LUT.
      const isWelcome = network.mayRemove(other)
        ? readers[other] >= readers[unwanted]
        : kind[other] !== CARRY || (readers[unwanted] === 1 && network.reads(unwanted, other));
      if (isWelcome || network.reads(node, other)) allowed |= 1 << slot;
    }
    return allowed & ~dependent;
  }
}
