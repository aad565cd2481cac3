// Finds the part of a large net's tree that is near a tile, so that a search need not read the whole tree.
import { IntList } from '../base/columns.js';
import { emptyIds, NONE, type WireId } from '../base/ids.js';
import { type Fabric, positionX, positionY } from '../fabric/fabric.js';
import { sourceOf } from '../fabric/switches.js';
import type { NetTree } from './net-tree.js';

/** A bin is a square of 2 to this power of tiles. */
const BIN_BITS = 2;
/** A wire that spans more tiles than this, as a clock's spine does, counts as near every tile. */
const MOST_SPAN = 8;
/** A tree with fewer wires is quick to read whole. */
const LEAST_WIRES = 2000;

export class TreeIndex {
  private readonly columns: number;
  private readonly rows: number;
  /** Each bin's wires as a linked list of their places in the tree. */
  private readonly heads: Int32Array;
  private readonly next = new IntList();
  private readonly long = new IntList();
  private readonly found = new IntList();
  private version = NONE;

  constructor(
    private readonly fabric: Fabric,
    private readonly tree: NetTree,
  ) {
    this.columns = (fabric.width >> BIN_BITS) + 1;
    this.rows = (fabric.height >> BIN_BITS) + 1;
    this.heads = emptyIds(this.columns * this.rows);
  }

  /** The root first, then the long wires, those in the nearest bins that have any, and the trunk that leads to those. */
  wiresNear(x: number, y: number): IntList {
    const { tree, found, long } = this;
    if (tree.wires.length < LEAST_WIRES) return tree.wires;
    this.catchUp();
    found.length = 0;
    found.push(tree.wires.items[0]);
    for (let at = 0; at < long.length; at++) found.push(long.items[at]);
    const first = found.length;
    const lastRing = Math.max(this.columns, this.rows);
    for (let ring = 0; ring <= lastRing && (ring < 2 || found.length === first); ring++)
      this.addRing(x >> BIN_BITS, y >> BIN_BITS, ring);
    if (found.length > first) this.addTrunk(found.items[first]);
    return found;
  }

  private addRing(column: number, row: number, ring: number): void {
    const { columns, heads, found, next } = this;
    for (let y = Math.max(0, row - ring); y <= Math.min(this.rows - 1, row + ring); y++) {
      const step = Math.abs(y - row) === ring ? 1 : 2 * ring;
      for (let x = column - ring; x <= column + ring; x += step) {
        if (x < 0 || x >= columns) continue;
        for (let at = heads[y * columns + x]; at !== NONE; at = next.items[at])
          found.push(this.tree.wires.items[at]);
      }
    }
  }

  private addTrunk(leaf: WireId): void {
    const { driver } = this.tree;
    const { switches } = this.fabric;
    for (
      let wire = sourceOf(switches, driver[leaf]);
      driver[wire] !== NONE;
      wire = sourceOf(switches, driver[wire])
    )
      this.found.push(wire);
  }

  /** Enters the wires that the tree has gained. A pin leads nowhere, and is left out. */
  private catchUp(): void {
    const { tree, next, heads } = this;
    const { box, firstSwitch } = this.fabric.wires;
    if (this.version !== tree.version) {
      this.version = tree.version;
      heads.fill(NONE);
      this.long.length = next.length = 0;
      next.push(NONE);
    }
    for (let at = next.length; at < tree.wires.length; at++) {
      const wire = tree.wires.items[at];
      const left = positionX(box[wire]);
      const bottom = positionY(box[wire]);
      const right = positionX(box[wire] >> 16);
      const top = positionY(box[wire] >> 16);
      const bin = ((bottom + top) >> (BIN_BITS + 1)) * this.columns + ((left + right) >> (BIN_BITS + 1));
      next.push(heads[bin]);
      if (right - left + top - bottom > MOST_SPAN) this.long.push(wire);
      else if (firstSwitch[wire] !== firstSwitch[wire + 1]) heads[bin] = at;
    }
  }
}
