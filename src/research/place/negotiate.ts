// Wang's resource-negotiation placer: cells may share a tile, and bid for it as PathFinder's nets do for a wire. Four
// of the paper's equations are lost; these follow its surviving definitions. Chains and control sets are left to the
// legaliser.
import { NONE } from '../../base/ids.js';
import { clusterAt } from '../../fabric/fabric.js';
import { lookaheadOf } from '../../fabric/lookahead.js';
import type { FlatPlacer } from '../../place/flat.js';
import { type GlobalPlacer, MovableObjects } from '../../place/global.js';
import type { Placement } from '../../place/placement.js';
import type { TimingWeights } from '../../place/weights.js';
import { dependsOnPlacement, type Positions } from '../../timing/estimates.js';
import type { Problem } from '../../timing/problem.js';
import { knobsIn } from '../settings.js';
import { quench } from './quench.js';
import { LAST_EXPONENT, TRADEOFF } from './vplace.js';

/** Nanoseconds that an uncontested tile costs. */
const BASE_PRICE = 1.3;
const SHARING_GROWTH = 1.3;
const MOST_CRITICALITY = 0.99;
/** How far a cell looks, as a share of the chip, and at least. */
const RADIUS_SHARE = 0.25;
const LEAST_RADIUS = 2;
const MOST_PASSES = 200;

class Negotiation {
  readonly at: Positions;
  // By cluster, as `clusterAt` numbers them.
  private readonly room: Int32Array;
  private readonly users: Int32Array;
  private readonly history: Float32Array;
  private readonly clusterOf: Int32Array;
  private readonly isPlaced: Uint8Array;
  /** Each cell's movable connections, and the cell at the other end. */
  private readonly links: { connection: number; other: number }[][];
  private sharing = 1;

  constructor(
    private readonly problem: Problem,
    placement: Placement,
  ) {
    const { fabric, design } = problem;
    const { sites } = fabric;
    const { cells, nets, connections } = design;
    this.at = new MovableObjects(problem, placement).solved;
    this.room = new Int32Array(sites.clusterFirst.length);
    this.users = new Int32Array(sites.clusterFirst.length);
    this.history = new Float32Array(this.room.length).fill(1);
    placement.cellAt.forEach((cell, site) => {
      if (cell === NONE && !design.reservedSites[site])
        this.room[clusterAt(fabric, sites.type[site], sites.x[site], sites.y[site])]++;
    });
    this.clusterOf = new Int32Array(cells.count).fill(NONE);
    this.isPlaced = Uint8Array.from(placement.siteOf, (site) => Number(site !== NONE));
    this.links = Array.from({ length: cells.count }, () => []);
    connections.cell.forEach((reader, connection) => {
      const driver = nets.driver[connections.net[connection]];
      if (driver === reader || !dependsOnPlacement(design, connection)) return;
      this.links[reader].push({ connection, other: driver });
      this.links[driver].push({ connection, other: reader });
    });
  }

  criticalityOf(cell: number): number {
    const { criticality } = this.problem.timing;
    return Math.min(
      MOST_CRITICALITY,
      this.links[cell].reduce((most, { connection }) => Math.max(most, criticality[connection]), 0),
    );
  }

  isContested(cell: number): boolean {
    const cluster = this.clusterOf[cell];
    return cluster === NONE || this.users[cluster] > this.room[cluster];
  }

  /** Moves a cell to the cheapest tile around it, looking further only if there is none at all. */
  bid(cell: number): void {
    const { fabric, design } = this.problem;
    const { at, users, room } = this;
    const cellCriticality = this.criticalityOf(cell);
    const radius = Math.max(LEAST_RADIUS, Math.round(RADIUS_SHARE * Math.max(fabric.width, fabric.height)));
    const [centreX, centreY] = [Math.round(at.x[cell]), Math.round(at.y[cell])];
    if (this.clusterOf[cell] !== NONE) users[this.clusterOf[cell]]--;
    let least = Infinity;
    for (let reach = radius; least === Infinity; reach *= 2) {
      for (let y = Math.max(0, centreY - reach); y <= Math.min(fabric.height - 1, centreY + reach); y++) {
        for (let x = Math.max(0, centreX - reach); x <= Math.min(fabric.width - 1, centreX + reach); x++) {
          const cluster = clusterAt(fabric, design.cells.type[cell], x, y);
          const present = 1 + this.sharing * Math.max(0, users[cluster] + 1 - room[cluster]);
          const price = (1 - cellCriticality) * BASE_PRICE * present * this.history[cluster];
          if (room[cluster] === 0 || price >= least) continue;
          const cost = price + cellCriticality * this.delayAt(cell, x, y);
          if (cost >= least) continue;
          [least, this.clusterOf[cell], at.x[cell], at.y[cell]] = [cost, cluster, x, y];
        }
      }
    }
    users[this.clusterOf[cell]]++;
    this.isPlaced[cell] = 1;
  }

  /** Ends a pass, and returns the number of cells over capacity. */
  endPass(growth: number): number {
    let excess = 0;
    this.users.forEach((users, cluster) => {
      this.history[cluster] += Math.max(0, users - this.room[cluster]);
      excess += Math.max(0, users - this.room[cluster]);
    });
    this.sharing *= growth;
    return excess;
  }

  private delayAt(cell: number, x: number, y: number): number {
    const { fabric, timing } = this.problem;
    const { siteDelay } = lookaheadOf(fabric);
    let sum = 0;
    let count = 0;
    for (const { connection, other } of this.links[cell]) {
      if (!this.isPlaced[other]) continue;
      const index = Math.abs(this.at.y[other] - y) * fabric.width + Math.abs(this.at.x[other] - x);
      sum += timing.criticality[connection] * siteDelay[index];
      count++;
    }
    return sum / Math.max(1, count);
  }
}

const negotiate: GlobalPlacer = (problem, placement, weights: TimingWeights) => {
  const { sharingGrowth = SHARING_GROWTH } = knobsIn(problem);
  const negotiation = new Negotiation(problem, placement);
  const free = [...placement.siteOf.keys()].filter((cell) => placement.siteOf[cell] === NONE);
  weights.update(negotiation.at);
  const cellCriticality = Float32Array.from(placement.siteOf, (_, cell) => negotiation.criticalityOf(cell));
  free.sort((a, b) => cellCriticality[b] - cellCriticality[a]);
  for (let pass = 0, excess = 1; excess > 0 && pass < MOST_PASSES; pass++) {
    let bids = 0;
    for (const cell of free) {
      if (!negotiation.isContested(cell)) continue;
      problem.monitor.poll();
      negotiation.bid(cell);
      bids++;
    }
    excess = negotiation.endPass(pass === 0 ? 1 : sharingGrowth);
    problem.monitor.trace?.('bid', { pass, bids, excess });
    weights.update(negotiation.at);
  }
  return negotiation.at;
};

export const NEGOTIATION: FlatPlacer = {
  start: negotiate,
  finish(problem, placement, weights) {
    weights.exponent = LAST_EXPONENT;
    quench(problem, placement, weights, { tradeoff: knobsIn(problem).tradeoff ?? TRADEOFF, movesFactor: 10 });
  },
};
