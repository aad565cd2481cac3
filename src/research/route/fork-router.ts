// The usual net router, but with the isochronic forks that a design may have.
import type { IntList } from '../../base/columns.js';
import { fail, listSome } from '../../base/diagnostic.js';
import type { NetId } from '../../base/ids.js';
import { pinWire } from '../../fabric/fabric.js';
import { NetRouter } from '../../route/net-router.js';
import { findFork } from './fork-search.js';
import { type Fork, forksOf } from './forks.js';

export class ForkRouter extends NetRouter {
  override isRoutedWhole(net: NetId): boolean {
    return forksOf(this.design)?.has(net) ?? false;
  }

  override route(net: NetId, chosen: IntList, criticality: Float32Array): void {
    const fork = forksOf(this.design)?.get(net);
    if (fork?.isOrdered) this.routeInOrder(fork, criticality);
    else if (fork) this.routeSymmetric(fork);
    for (let index = 0; index < chosen.length; index++)
      if (!fork?.connections.includes(chosen.items[index])) this.routeOne(chosen.items[index], criticality);
  }

  private routeInOrder({ connections: [early, late] }: Fork, criticality: Float32Array): void {
    this.routeOne(early, criticality);
    this.search.start = this.fabric.switches.source[this.found.items[this.found.length - 1]];
    this.routeOne(late, criticality);
  }

  private routeSymmetric(fork: Fork): void {
    const { fabric, design, found } = this;
    const cells = fork.connections.map((connection) => design.connections.cell[connection]);
    const branches = findFork(
      fabric,
      this.congestion,
      this.search,
      cells.map((cell) => this.sites[cell]),
    );
    if (!branches) {
      const message = `No wire lets ${listSome(cells.map((cell) => design.cells.name[cell]))} branch off alike.`;
      fail('unroutable', message, design.cells.source[cells[0]]);
    }
    fork.connections.forEach((connection, index) => {
      const { point, switches } = branches[index];
      this.traceTo(point);
      for (const id of switches) found.push(id);
      const pin = fabric.switches.target[switches.at(-1)!];
      const { ports } = design.pinChoices[design.connections.pins[connection]];
      this.keep(
        connection,
        pin,
        ports.findIndex((port) => pinWire(fabric, this.sites[cells[index]], port) === pin),
      );
    });
  }
}
