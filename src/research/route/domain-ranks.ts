// Domain negotiation (Tessier, chapter 3). Where a net keeps to one track domain from its source on, a depth-first
// search has to choose well at once. So track domains are ranked by how busy they are beside the net's sinks, and the
// rank goes on the price of the source's tracks.
import { groupBy, type Groups, IntList } from '../../base/columns.js';
import { emptyIds, type NetId, NONE, type WireId } from '../../base/ids.js';
import type { Design } from '../../design/design.js';
import { findTrackDomains } from '../../fabric/domains.js';
import { type Fabric, pinWire, positionX, positionY, tileAt } from '../../fabric/fabric.js';
import type { Congestion } from '../../route/congestion.js';

/** What one place in the ranking costs, as a share of a track's base cost. */
const RANK_PRICE = 0.5;

/** The tracks from which each tile can be entered. */
function tracksBeside(fabric: Fabric, domainOf: Int32Array): Groups {
  const { wires, switches } = fabric;
  const [tiles, tracks] = [new IntList(), new IntList()];
  const lastTrack = emptyIds(fabric.width * fabric.height);
  for (let wire = 0; wire < wires.count; wire++) {
    for (let id = wires.firstEntry[wire]; domainOf[wire] !== NONE && id < wires.firstSwitch[wire + 1]; id++) {
      const tile = tileAt(fabric, positionX(switches.info[id]), positionY(switches.info[id]));
      if (lastTrack[tile] === wire) continue;
      lastTrack[tile] = wire;
      tiles.push(tile);
      tracks.push(wire);
    }
  }
  return groupBy(tiles.toArray(), lastTrack.length, tracks.items);
}

export class DomainRanks {
  private readonly domainOf: Int32Array;
  private readonly beside: Groups;
  // By track domain.
  private readonly score: Float64Array;
  private readonly freeFor: Int32Array;
  private readonly raised = new IntList();
  private readonly prices: number[] = [];

  constructor(
    private readonly placed: { fabric: Fabric; design: Design; sites: Int32Array },
    private readonly congestion: Congestion,
  ) {
    const families = findTrackDomains(placed.fabric);
    const numbers = new Map([...new Set(families)].map((family, number) => [family, number]));
    this.domainOf = families.map((family) => (family === NONE ? NONE : numbers.get(family)!));
    this.beside = tracksBeside(placed.fabric, this.domainOf);
    this.score = new Float64Array(numbers.size);
    this.freeFor = new Int32Array(numbers.size);
  }

  /** Raises the prices at the source of a net that has been ripped up, until `lower`. */
  raise(net: NetId): void {
    const { fabric, design, sites } = this.placed;
    const { wires, switches } = fabric;
    const { domainOf, score, raised, prices } = this;
    const root = pinWire(fabric, sites[design.nets.driver[net]], design.nets.driverPort[net]);
    this.scoreDomains(net);
    for (let id = wires.firstSwitch[root]; id < wires.firstEntry[root]; id++)
      if (domainOf[switches.target[id]] !== NONE) raised.push(switches.target[id]);
    for (let index = 0; index < raised.length; index++) {
      const track: WireId = raised.items[index];
      let rank = 0;
      for (let domain = 0; domain < score.length; domain++)
        if (score[domain] < score[domainOf[track]]) rank++;
      prices[index] = this.congestion.price[track];
      this.congestion.price[track] += RANK_PRICE * rank * wires.classCost[wires.class[track]];
    }
  }

  lower(): void {
    const { raised, prices } = this;
    while (raised.length > 0) this.congestion.price[raised.pop()] = prices[raised.length];
  }

  private scoreDomains(net: NetId): void {
    const { fabric, design, sites } = this.placed;
    const { firstConnection } = design.nets;
    const { beside, domainOf, score, freeFor } = this;
    const { users } = this.congestion;
    // A sink that a track domain cannot reach freely outweighs any amount of mere traffic.
    const blocked = 4 * (firstConnection[net + 1] - firstConnection[net]) + 1;
    score.fill(0);
    for (let connection = firstConnection[net]; connection < firstConnection[net + 1]; connection++) {
      const site = sites[design.connections.cell[connection]];
      const tile = tileAt(fabric, fabric.sites.x[site], fabric.sites.y[site]);
      freeFor.fill(0);
      for (let at = beside.first[tile]; at < beside.first[tile + 1]; at++) {
        const track = beside.items[at];
        score[domainOf[track]] += users[track];
        if (users[track] === 0) freeFor[domainOf[track]] = 1;
      }
      for (let domain = 0; domain < score.length; domain++) if (!freeFor[domain]) score[domain] += blocked;
    }
  }
}
