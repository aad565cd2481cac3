// SPR's moves (Friedman and others): an operation takes another unit, and another cycle within its slack. With dynamic
// clustering, it brings along the neighbours in its recurrence that it would otherwise leave too far behind.
import type { Groups } from '../../../base/columns.js';
import { type CellId, NONE, type SiteId } from '../../../base/ids.js';
import type { Random } from '../../../base/random.js';
import { clusterAt } from '../../../fabric/fabric.js';
import type { MoveSet } from '../../../place/anneal.js';
import type { Move } from '../../../place/placement.js';
import { pipelineOf } from '../../kernel/dependences.js';
import { phaseOf } from '../../schedule/times.js';
import { unrollingOf } from '../word/unroll.js';
import { leastLatency, type Timetable } from './timetable.js';

/** The share of moves that keep their cycle, and of the others that start from an end of the slack. */
const SAME_TIME = 0.3;
const FROM_END = 0.3;
/** Stands for an end of the slack window that nothing bounds. */
const FAR = 1 << 20;

export class SlackMoves implements MoveSet {
  private earliest = 0;
  private latest = 0;
  /** Marks the cells of the move being made, and the sites that it fills. */
  private readonly movedIn: Int32Array;
  private readonly filledIn: Int32Array;
  private stamp = 0;

  constructor(
    private readonly table: Timetable,
    private readonly random: Random,
    private readonly hasClustering: boolean,
  ) {
    this.movedIn = new Int32Array(table.design.cells.count);
    this.filledIn = new Int32Array(table.fabric.sites.count);
  }

  propose(move: Move, range: number): boolean {
    this.stamp++;
    if (this.fill(move, this.random.below(this.movedIn.length), range)) return true;
    for (let index = 0; index < move.count; index++)
      this.table.trialTime[move.cell[index]] = this.table.time[move.cell[index]];
    return false;
  }

  private fill(move: Move, cell: CellId, range: number): boolean {
    const { table, random } = this;
    const { phases, placement, fabric } = table;
    const from = placement.siteOf[cell];
    const x = fabric.sites.x[from] + random.below(2 * range + 1) - range;
    const y = fabric.sites.y[from] + random.below(2 * range + 1) - range;
    const tile = clusterAt(
      fabric,
      fabric.sites.type[from],
      Math.min(fabric.width - 1, Math.max(0, x)),
      Math.min(fabric.height - 1, Math.max(0, y)),
    );
    const unit =
      fabric.sites.clusterFirst[tile] + phases * random.below(fabric.sites.clusterSize[tile] / phases);
    const isAccess = pipelineOf(table.design).memory[cell] !== NONE;
    const home = from - (from % phases);
    if (isAccess && random.next() < SAME_TIME) return unit !== home && this.swapMemories(move, home, unit);
    const time = random.next() < SAME_TIME ? table.time[cell] : this.timeWithinSlack(cell);
    const to = (isAccess ? home : unit) + phaseOf(time, phases);
    if ((to === from && time === table.time[cell]) || !this.swap(move, cell, to, time)) return false;
    if (!this.hasClustering || leastLatency(fabric, from, to) === 1) return true;
    // The list grows as it is read. Cells that only make way go in the other direction.
    for (let index = 0; index < move.count; index++) {
      if (leastLatency(fabric, move.to[index], to) > 1) continue;
      if (
        !this.bringAlong(move, index, table.into, table.from) ||
        !this.bringAlong(move, index, table.outOf, table.to)
      )
        return false;
    }
    return true;
  }

  /** A memory stays in one unit, with all its accesses. */
  private swapMemories(move: Move, a: SiteId, b: SiteId): boolean {
    const { cellAt } = this.table.placement;
    for (let phase = 0; phase < this.table.phases; phase++) {
      if (cellAt[a + phase] !== NONE) move.add(cellAt[a + phase], a + phase, b + phase);
      if (cellAt[b + phase] !== NONE) move.add(cellAt[b + phase], b + phase, a + phase);
    }
    return true;
  }

  /** Moves a cell to a site and cycle. An operation that is in the way must fit the slot that the cell leaves. */
  private swap(move: Move, cell: CellId, to: SiteId, time: number): boolean {
    const { phases, placement } = this.table;
    const from = placement.siteOf[cell];
    const other = placement.cellAt[to];
    if (!this.add(move, cell, to, time)) return false;
    if (other === NONE || other === cell) return true;
    this.findSlack(other);
    const own = this.table.time[other];
    const later = own + phaseOf(from - own, phases);
    const nearer = later - own > phases / 2 ? later - phases : later;
    const fitting =
      nearer > this.latest ? nearer - phases : nearer < this.earliest ? nearer + phases : nearer;
    return fitting >= this.earliest && fitting <= this.latest && this.add(move, other, from, fitting);
  }

  private add(move: Move, cell: CellId, to: SiteId, time: number): boolean {
    const { table } = this;
    const kind = unrollingOf(table.fabric).chip.unitKind[Math.floor(to / table.phases)];
    if (this.movedIn[cell] === this.stamp || !((pipelineOf(table.design).abilities[cell] >> kind) & 1))
      return false;
    this.movedIn[cell] = this.filledIn[to] = this.stamp;
    table.trialTime[cell] = time;
    move.add(cell, table.placement.siteOf[cell], to);
    return true;
  }

  private bringAlong(move: Move, index: number, { first, items }: Groups, otherEnd: Int32Array): boolean {
    const { table } = this;
    const { fabric, placement } = table;
    const cell = move.cell[index];
    for (let at = first[cell]; at < first[cell + 1]; at++) {
      const edge = items[at];
      const neighbour = otherEnd[edge];
      const site = placement.siteOf[neighbour];
      if (
        !table.isRecurrent[edge] ||
        this.movedIn[neighbour] === this.stamp ||
        edge >= table.design.connections.count
      )
        continue;
      if (
        leastLatency(fabric, site, move.from[index]) > 1 ||
        table.latencyOf(edge) >= leastLatency(fabric, site, move.to[index])
      )
        continue;
      if (pipelineOf(table.design).memory[neighbour] !== NONE) continue;
      const to = this.slotBeside(site, move.to[index]);
      if (to === NONE || !this.swap(move, neighbour, to, table.time[neighbour])) return false;
    }
    return true;
  }

  /** A site of the same type and phase in the cluster of `leader`, a free one if there is any. */
  private slotBeside(site: SiteId, leader: SiteId): SiteId {
    const { fabric, phases, placement } = this.table;
    const { x, y, type, clusterFirst, clusterSize } = fabric.sites;
    const tile = clusterAt(fabric, type[site], x[leader], y[leader]);
    let taken = NONE;
    for (
      let slot = clusterFirst[tile] + (site % phases);
      slot < clusterFirst[tile] + clusterSize[tile];
      slot += phases
    ) {
      if (this.filledIn[slot] === this.stamp) continue;
      if (placement.cellAt[slot] === NONE) return slot;
      if (taken === NONE || this.random.below(2) === 0) taken = slot;
    }
    return taken;
  }

  private timeWithinSlack(cell: CellId): number {
    const { random, table } = this;
    this.findSlack(cell);
    const end = random.below(2) === 0 ? this.earliest : this.latest;
    const centre = random.next() < FROM_END && Math.abs(end) < FAR ? end : table.time[cell];
    const low = Math.max(this.earliest, centre - table.phases - 1);
    return low + random.below(Math.min(this.latest, centre + table.phases + 1) - low + 1);
  }

  private findSlack(cell: CellId): void {
    const { into, outOf, from, to, carried, trialTime } = this.table;
    this.earliest = -FAR;
    this.latest = FAR;
    for (let at = into.first[cell]; at < into.first[cell + 1]; at++) {
      const edge = into.items[at];
      if (from[edge] !== cell)
        this.earliest = Math.max(this.earliest, trialTime[from[edge]] + 1 - carried[edge]);
    }
    for (let at = outOf.first[cell]; at < outOf.first[cell + 1]; at++) {
      const edge = outOf.items[at];
      if (to[edge] !== cell) this.latest = Math.min(this.latest, trialTime[to[edge]] - 1 + carried[edge]);
    }
  }
}
