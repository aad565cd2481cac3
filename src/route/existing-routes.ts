// Routes that exist already, indexed by the pin at which each ends, so that a router can reuse them at once.
import { IntList } from '../base/columns.js';
import { emptyIds, NONE, type WireId } from '../base/ids.js';
import { type Fabric, wireDelay } from '../fabric/fabric.js';
import { infoOf, sourceOf } from '../fabric/switches.js';

/** A longer path is a ring of switches, which only a damaged layout could hold. */
const LONGEST_PATH = 255;

export class ExistingRoutes {
  /** The path that ends on each wire, or NONE. */
  readonly pathTo: Int32Array;
  /** The wire that the path to each wire starts from, or NONE. */
  readonly rootOf: Int32Array;
  /** Each path's nanoseconds. */
  readonly delay: number[] = [];
  /** Path `p` is at `first[p]` up to `first[p + 1]` in `switches`, and in `wires`, which has their targets. */
  readonly first = new IntList(1024);
  readonly switches = new IntList(1024);
  readonly wires = new IntList(1024);

  /** `driverOf` has a switch, or NONE, for each wire. */
  constructor(
    private readonly fabric: Fabric,
    readonly driverOf: Int32Array,
  ) {
    const { pinWire } = fabric.sites;
    this.pathTo = emptyIds(fabric.wires.count);
    this.rootOf = emptyIds(fabric.wires.count);
    this.first.push(0);
    for (let pin = 0; pin < pinWire.length; pin++) {
      const wire = pinWire[pin];
      if (wire !== NONE && driverOf[wire] !== NONE && this.pathTo[wire] === NONE) this.trace(wire);
    }
  }

  private trace(pin: WireId): void {
    const { driverOf, switches, wires } = this;
    const { switches: graph } = this.fabric;
    const { delay } = graph;
    const start = switches.length;
    let wire = pin;
    for (
      ;
      driverOf[wire] !== NONE && switches.length < start + LONGEST_PATH;
      wire = sourceOf(graph, driverOf[wire])
    ) {
      switches.push(driverOf[wire]);
      wires.push(wire);
    }
    switches.reverseFrom(start);
    wires.reverseFrom(start);
    // Rounded as `NetTree` rounds them, so that a path has the same delay whether it was reused or routed.
    let arrival = 0;
    for (let at = start + 1; at < switches.length; at++)
      arrival = Math.fround(
        arrival + wireDelay(delay, infoOf(graph, switches.items[at - 1]), infoOf(graph, switches.items[at])),
      );
    this.delay.push(arrival + wireDelay(delay, infoOf(graph, driverOf[pin]), this.fabric.wires.box[pin]));
    this.pathTo[pin] = this.delay.length - 1;
    this.rootOf[pin] = wire;
    this.first.push(switches.length);
  }
}
