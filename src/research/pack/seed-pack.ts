// Greedy packing after VPack and T-VPack (Marquardt, Betz and Rose): a cluster starts from a seed, and takes in the
// cell that it attracts most until it is full. It has no hill climbing, and breaks ties by the number of inputs.
import { members } from '../../base/columns.js';
import { NONE } from '../../base/ids.js';
import type { Placement } from '../../place/placement.js';
import { cellsOnNets } from '../../timing/estimates.js';
import { clusterSizeOf } from './open-clusters.js';

export interface Attraction {
  /** Each connection's criticality, if packing is timing-driven. */
  readonly criticality?: Float32Array;
  /** What sharing a net of so many pins counts for. */
  netPull(pins: number): number;
  /** Whether a cluster that attracts nothing more is filled with unrelated cells. */
  readonly fillsWithUnrelated: boolean;
}

/** T-VPack's weight on criticality, against shared nets. */
const TIMING_SHARE = 0.75;
/** A net with more than MOST_PINS attracts nothing. At most MOST_UNRELATED unrelated cells are tried for a site. */
const MOST_PINS = 1000;
const MOST_UNRELATED = 100;

export class SeedPacker {
  private readonly size: number;
  private nextCluster = 0;
  private readonly isOffered: Uint8Array;
  /** For each cell that the open cluster attracts: by its nets, and by its most critical connection. */
  private readonly shared = new Map<number, number>();
  private readonly criticalityOf = new Map<number, number>();
  private readonly nets = new Set<number>();

  constructor(
    private readonly open: Placement,
    private readonly attraction: Attraction,
  ) {
    this.size = clusterSizeOf(open.fabric);
    this.isOffered = new Uint8Array(open.siteOf.length);
  }

  /** Packs some cells among themselves. */
  pack(cells: number[]): void {
    const { dataLoad } = this.open.design.cells;
    const worst = new Map(cells.map((cell) => [cell, Math.max(0, ...this.linksOf(cell).values())]));
    const seeds = cells.toSorted((a, b) => worst.get(b)! - worst.get(a)! || dataLoad[b] - dataLoad[a]);
    for (const cell of cells) this.isOffered[cell] = 1;
    seeds.forEach((seed, rank) => {
      if (!this.isOffered[seed]) return;
      for (const collection of [this.shared, this.criticalityOf, this.nets]) collection.clear();
      const end = ++this.nextCluster * this.size;
      for (let site = end - this.size, cell = seed; cell !== NONE;) {
        this.take(cell, site++);
        cell = site === end ? NONE : this.mostAttracted(site);
        if (cell === NONE && site < end && this.attraction.fillsWithUnrelated)
          cell = this.unrelatedCell(seeds, rank, site);
      }
    });
  }

  /** The criticality towards each neighbour. */
  private linksOf(cell: number): Map<number, number> {
    const { cells, nets, connections } = this.open.design;
    const { criticality } = this.attraction;
    const links = new Map<number, number>();
    if (!criticality) return links;
    const link = (other: number, connection: number): unknown =>
      links.set(other, Math.max(links.get(other) ?? 0, criticality[connection]));
    for (const connection of members(cells.inputs, cell))
      link(nets.driver[connections.net[connection]], connection);
    for (const net of members(cells.outputs, cell))
      for (
        let connection = nets.firstConnection[net];
        connection < nets.firstConnection[net + 1];
        connection++
      )
        link(connections.cell[connection], connection);
    return links;
  }

  private take(cell: number, site: number): void {
    const { cellsOf, netsOf } = cellsOnNets(this.open.design);
    const { shared, criticalityOf } = this;
    this.open.put(cell, site);
    this.isOffered[cell] = 0;
    for (const net of members(netsOf, cell)) {
      const pins = members(cellsOf, net);
      if (this.nets.has(net) || pins.length > MOST_PINS) continue;
      this.nets.add(net);
      const pull = this.attraction.netPull(pins.length);
      for (const other of pins) if (this.isOffered[other]) shared.set(other, (shared.get(other) ?? 0) + pull);
    }
    for (const [other, criticality] of this.linksOf(cell))
      criticalityOf.set(other, Math.max(criticalityOf.get(other) ?? 0, criticality));
  }

  private mostAttracted(site: number): number {
    let [best, most] = [NONE, 0];
    for (const [cell, shared] of this.shared) {
      const attraction = TIMING_SHARE * (this.criticalityOf.get(cell) ?? 0) + (1 - TIMING_SHARE) * shared;
      if (attraction > most && this.isOffered[cell] && this.open.whyIllegal(cell, site) === undefined)
        [best, most] = [cell, attraction];
    }
    return best;
  }

  private unrelatedCell(seeds: number[], from: number, site: number): number {
    // The last seeds have the fewest inputs and matter least to timing.
    for (let at = seeds.length - 1, tries = 0; at > from && tries < MOST_UNRELATED; at--) {
      if (!this.isOffered[seeds[at]]) continue;
      if (this.open.whyIllegal(seeds[at], site) === undefined) return seeds[at];
      tries++;
    }
    return NONE;
  }
}
