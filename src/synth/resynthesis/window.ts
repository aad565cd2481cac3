// A window on a network of LUTs: some logic around one LUT, with each node's truth table over the window's leaves.
import { NONE } from '../../base/ids.js';
import { isGate } from '../aig/aig.js';
import { CUT_SIZE } from '../aig/cuts.js';
import { type LutNetwork, nodeOfPin } from './lut-network.js';

/** A set of a window's nodes is a mask with a bit for each slot. */
const MOST_SLOTS = 31;
/** Each further leaf doubles the tables, and two more save under half a percent of the LUTs. */
const MOST_LEAVES = 10;
/** A truth table is words of 32 rows. These are the first five leaves in any word. */
const LEAF_WORDS = [0xaaaaaaaa | 0, 0xcccccccc | 0, 0xf0f0f0f0 | 0, 0xff00ff00 | 0, 0xffff0000 | 0];
export const MOST_WORDS = 2 ** (MOST_LEAVES - LEAF_WORDS.length);
/** The readers of one node that are tried as further nodes of the window. */
const MOST_READERS_TRIED = 40;
/** The LUTs between the leaves and the root. The slots that are left are for neighbours. */
const MOST_INNER = 12;

/** What a table of two variables gives on words. */
function ofTwo(table: number, a: number, b: number): number {
  const low = (-(table & 1) & ~a) | (-((table >> 1) & 1) & a);
  const high = (-((table >> 2) & 1) & ~a) | (-((table >> 3) & 1) & a);
  return (low & ~b) | (high & b);
}

export class Window {
  /** The node in each slot: the leaves, and then LUTs, each after its inputs. */
  readonly nodes = new Int32Array(MOST_SLOTS);
  count = 0;
  leafCount = 0;
  /** The table of a slot starts at `MOST_WORDS` times the slot. */
  readonly tables = new Int32Array(MOST_SLOTS * MOST_WORDS);
  words = 0;
  private root = NONE;
  private innerCount = 0;
  /** Equal to `opened` for a node that is a leaf or inside, and for one that has a slot. */
  private readonly seenIn: Int32Array;
  private readonly placedIn: Int32Array;
  private readonly slots: Uint8Array;
  private opened = 0;

  constructor(private readonly network: LutNetwork) {
    this.seenIn = new Int32Array(network.size.length);
    this.placedIn = new Int32Array(network.size.length);
    this.slots = new Uint8Array(network.size.length);
  }

  /** Starts a window whose leaves are the inputs of `root`. */
  open(root: number): void {
    this.opened++;
    this.root = root;
    this.leafCount = this.innerCount = 0;
    this.addInputs(root);
  }

  /** Moves a leaf, which must be a LUT, inside. */
  expand(leaf: number): void {
    const { nodes } = this;
    nodes.copyWithin(nodes.indexOf(leaf), nodes.indexOf(leaf) + 1, this.leafCount--);
    this.innerCount++;
    this.addInputs(leaf);
  }

  /** Expands the leaves that add fewest others, and of those the ones with fewest readers. */
  grow(): void {
    const { network } = this;
    while (this.innerCount < MOST_INNER) {
      let best = NONE;
      let bestCost = Infinity;
      for (let slot = 0; slot < this.leafCount; slot++) {
        const leaf = this.nodes[slot];
        if (!network.mayRemove(leaf)) continue;
        const added = this.unseenInputs(leaf) - 1;
        const cost = added - 1 / network.readers[leaf];
        if (this.leafCount + added > MOST_LEAVES || cost >= bestCost) continue;
        best = leaf;
        bestCost = cost;
      }
      if (best === NONE) return;
      this.expand(best);
    }
  }

  /** Works out the tables from the leaves up to the root. There must be at most `MOST_LEAVES`. */
  simulate(): void {
    const { tables } = this;
    this.words = 1 << Math.max(0, this.leafCount - LEAF_WORDS.length);
    for (this.count = 0; this.count < this.leafCount;) {
      const slot = this.place(this.nodes[this.count]);
      const bit = slot - LEAF_WORDS.length;
      for (let word = 0; word < this.words; word++)
        tables[slot * MOST_WORDS + word] = bit < 0 ? LEAF_WORDS[slot] : -((word >> bit) & 1);
    }
    this.addCone(this.root);
  }

  /** Adds the LUTs whose inputs are all in the window, and that do not depend on `avoided` or the root. */
  addNeighbours(avoided: number): void {
    const { firstPin, nextPin, kind } = this.network;
    for (let slot = 0; slot < this.count; slot++) {
      let pin = firstPin[this.nodes[slot]];
      for (let tried = 0; pin !== NONE && tried < MOST_READERS_TRIED; tried++, pin = nextPin[pin]) {
        if (this.count === MOST_SLOTS) return;
        const node = nodeOfPin(pin);
        if (!this.has(node) && isGate(kind[node]) && this.hasInputsOf(node, avoided)) this.addCone(node);
      }
    }
  }

  has(node: number): boolean {
    return this.placedIn[node] === this.opened;
  }

  slotOf(node: number): number {
    return this.slots[node];
  }

  valueAt(slot: number, row: number): number {
    return (this.tables[slot * MOST_WORDS + (row >> 5)] >> row) & 1;
  }

  private unseenInputs(node: number): number {
    const { input, size } = this.network;
    let count = 0;
    for (let pin = node * CUT_SIZE; pin < node * CUT_SIZE + size[node]; pin++)
      if (this.seenIn[input[pin]] !== this.opened) count++;
    return count;
  }

  private hasInputsOf(node: number, avoided: number): boolean {
    const { input, size } = this.network;
    for (let pin = node * CUT_SIZE; pin < node * CUT_SIZE + size[node]; pin++)
      if (!this.has(input[pin]) || input[pin] === this.root || input[pin] === avoided) return false;
    return true;
  }

  private addInputs(node: number): void {
    const { input, size } = this.network;
    for (let pin = node * CUT_SIZE; pin < node * CUT_SIZE + size[node]; pin++) {
      if (this.seenIn[input[pin]] === this.opened) continue;
      this.seenIn[input[pin]] = this.opened;
      this.nodes[this.leafCount++] = input[pin];
    }
  }

  private place(node: number): number {
    this.placedIn[node] = this.opened;
    this.slots[node] = this.count;
    this.nodes[this.count] = node;
    return this.count++;
  }

  private addCone(node: number): void {
    const { input, size, table } = this.network;
    for (let pin = node * CUT_SIZE; pin < node * CUT_SIZE + size[node]; pin++)
      if (!this.has(input[pin])) this.addCone(input[pin]);
    this.evaluate(node, table[node], this.place(node));
  }

  /** Where the table of a LUT's input starts. A LUT ignores a pin that it lacks, so any table does for that. */
  private inputAt(node: number, place: number): number {
    const { input, size } = this.network;
    return place < size[node] ? this.slots[input[node * CUT_SIZE + place]] * MOST_WORDS : 0;
  }

  private evaluate(node: number, table: number, slot: number): void {
    const { tables } = this;
    const first = this.inputAt(node, 0);
    const second = this.inputAt(node, 1);
    const third = this.inputAt(node, 2);
    const fourth = this.inputAt(node, 3);
    for (let word = 0; word < this.words; word++) {
      const a = tables[first + word];
      const b = tables[second + word];
      const c = tables[third + word];
      const d = tables[fourth + word];
      const low = (ofTwo(table, a, b) & ~c) | (ofTwo(table >> 4, a, b) & c);
      const high = (ofTwo(table >> 8, a, b) & ~c) | (ofTwo(table >> 12, a, b) & c);
      tables[slot * MOST_WORDS + word] = (low & ~d) | (high & d);
    }
  }
}
