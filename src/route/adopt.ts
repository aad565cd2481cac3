// Reuses each existing path that still joins a connection's two ends. No two nets share a wire of such paths.
import { type ConnectionId, type NetId, NONE, type SwitchId, type WireId } from '../base/ids.js';
import type { Design, Routes } from '../design/design.js';
import { type Fabric, isSingleExit, pinWire } from '../fabric/fabric.js';
import type { Congestion } from './congestion.js';
import type { ExistingRoutes } from './existing-routes.js';
import type { Fence } from './fence.js';
import { finishedRoutes } from './loads.js';
import { Paths } from './paths.js';

interface PlacedDesign {
  readonly fabric: Fabric;
  readonly design: Design;
  readonly sites: Int32Array;
}

/**
 * Ripping up a large net's trunk reroutes every connection behind it. So in a net of this fanout, each connection adds
 * TRUNK_SHARE of the base cost to the price of its wires.
 */
const LEAST_TRUNK_FANOUT = 64;
const TRUNK_SHARE = 0.2;

export class Adoption {
  /** The single exit that the net has taken. Paths from different layouts may disagree on it. */
  private exit: SwitchId = NONE;

  constructor(
    private readonly placed: PlacedDesign,
    private readonly existing: ExistingRoutes,
    private readonly paths: Paths,
    private readonly congestion?: Congestion,
    private readonly fence?: Fence,
  ) {}

  /** False if some connection of the net is left without a path. */
  adoptNet(net: NetId): boolean {
    const { fabric, design, sites } = this.placed;
    const { driver, driverPort, firstConnection } = design.nets;
    const root = pinWire(fabric, sites[driver[net]], driverPort[net]);
    let isWhole = true;
    this.exit = NONE;
    for (let connection = firstConnection[net]; connection < firstConnection[net + 1]; connection++)
      if (!this.adoptPath(net, root, connection)) isWhole = false;
    return isWhole;
  }

  private adoptPath(net: NetId, root: WireId, connection: ConnectionId): boolean {
    const { fabric, design, sites } = this.placed;
    const { ports, delays } = design.pinChoices[design.connections.pins[connection]];
    const { existing, paths, congestion, fence } = this;
    const site = sites[design.connections.cell[connection]];
    for (let choice = ports.length - 1; choice >= 0; choice--) {
      const pin = pinWire(fabric, site, ports[choice]);
      const path = existing.pathBetween(root, pin);
      if (pin !== root && path === NONE) continue;
      const start = pin === root ? 0 : existing.first.items[path];
      const end = pin === root ? 0 : existing.first.items[path + 1];
      if (fence !== undefined && !fence.admits(net, existing, start, end)) continue;
      if (end > start && !this.agreesOnExit(existing.switches.items[start])) continue;
      paths.set(connection, existing.switches.items, start, end, choice);
      paths.delay[connection] = (pin === root ? 0 : existing.delay[path]) + delays[choice];
      const fanout = design.nets.firstConnection[net + 1] - design.nets.firstConnection[net];
      const share = fanout >= LEAST_TRUNK_FANOUT ? TRUNK_SHARE : 0;
      if (congestion)
        for (let at = start; at < end; at++) congestion.occupy(existing.wires.items[at], net, share);
      return true;
    }
    return paths.isRouted(connection);
  }

  private agreesOnExit(id: SwitchId): boolean {
    if (!isSingleExit(this.placed.fabric, id)) return true;
    if (this.exit === NONE) this.exit = id;
    return this.exit === id;
  }
}

/** The routes, if the existing ones serve every connection. */
export function adoptAll(placed: PlacedDesign, existing: ExistingRoutes): Routes | undefined {
  const paths = new Paths(placed.design);
  const adoption = new Adoption(placed, existing, paths);
  for (let net = 0; net < placed.design.nets.count; net++) if (!adoption.adoptNet(net)) return undefined;
  const { fabric, design, sites } = placed;
  const routes = finishedRoutes(fabric, design, paths);
  return design.rules.admits(fabric, design, { sites, routes }) ? routes : undefined;
}
