// Reroutes one net in an iteration of PathFinder: it chooses the connections that are due, rips them up and routes them.
import { IntList } from '../base/columns.js';
import type { NetId } from '../base/ids.js';
import { isWired } from '../design/design.js';
import type { NetRouter } from './net-router.js';

/** Connections above this criticality are rerouted even when legal, in the iterations that work on timing. */
const CRITICAL = 0.93;

/** Which connections an iteration reroutes, besides the congested and the unrouted ones. */
export type Due = 'no others' | 'critical' | 'all';

export interface Criticalities {
  /** As of the last analysis. */
  readonly latest: Float32Array;
  /** The weight of delay in each connection's search. It falls only slowly, or the critical path would oscillate. */
  readonly smoothed: Float32Array;
}

export class Rerouter {
  private readonly chosen = new IntList();

  /** `sequence` is the order of each net's connections, for a router that is not timing-driven. */
  constructor(
    readonly router: NetRouter,
    public criticality: Criticalities,
    private readonly mostWholeFanout: number,
    private readonly sequence?: Int32Array,
  ) {}

  /** Chooses the connections of a net that are due, and gives their number. */
  choose(net: NetId, due: Due): number {
    const { router, sequence, chosen } = this;
    const { firstConnection } = router.design.nets;
    const { latest } = this.criticality;
    chosen.length = 0;
    for (let at = firstConnection[net]; at < firstConnection[net + 1]; at++) {
      const connection = sequence === undefined ? at : sequence[at];
      const isDue =
        due === 'all' ||
        (due === 'critical' && latest[connection] > CRITICAL) ||
        router.isCongested(connection);
      if (!router.paths.isRouted(connection) || (isDue && this.isOpen(connection))) chosen.push(connection);
    }
    return chosen.length;
  }

  /** Reroutes what `choose` has just chosen. Returns the number of searches. */
  reroute(net: NetId): number {
    const { router, chosen } = this;
    const { firstConnection } = router.design.nets;
    const { smoothed } = this.criticality;
    if (
      firstConnection[net + 1] - firstConnection[net] <= this.mostWholeFanout ||
      router.isRoutedWhole?.(net)
    )
      this.choose(net, 'all');
    if (this.sequence === undefined) chosen.sortByFalling(smoothed);
    router.replace(net, chosen);
    router.route(net, chosen, smoothed);
    return chosen.length;
  }

  private isOpen(connection: number): boolean {
    const { design, fence } = this.router;
    return isWired(design, connection) && !fence?.isLocked[design.connections.net[connection]];
  }
}
