// Records which connections use each real wire of a layered fabric. Connections may share a wire if they carry one
// signal onto it, or if they end at one pin, since only one of those is ever on.
import { members } from '../../../base/columns.js';
import { type ConnectionId, NONE, type SwitchId, type WireId } from '../../../base/ids.js';
import { getOrMake } from '../../../base/maps.js';
import type { Design, LayoutRules, Routes } from '../../../design/design.js';
import type { Fabric } from '../../../fabric/fabric.js';
import { VARIABLES } from '../../../netlist/truth.js';

/** The most nets that a pin may choose among. The wires are repeated, a layer for each alternative. */
export const LAYERS = VARIABLES.length;

/** A sink ID for each connection. It is equal for the alternatives of one input, whose pins are a layer apart. */
export function sinksOf(
  { sites: { types } }: Fabric,
  { cells, connections, pinChoices }: Design,
): Int32Array {
  const stride = Math.max(...types.map(({ ports }) => ports.length));
  return connections.cell.map((cell, connection) => {
    const { ports } = pinChoices[connections.pins[connection]];
    const inputs = (types[cells.type[cell]].ports.length - 1) / LAYERS;
    return ports.length === 1 ? cell * stride + (ports[0] % inputs) : ~connection;
  });
}

export class WireUsage {
  readonly wiresInLayer: number;
  readonly sinkOf: Int32Array;
  /** For each real wire, the real wire that each of its connections comes from. */
  private readonly users = new Map<WireId, Map<ConnectionId, WireId>>();

  constructor(
    private readonly fabric: Fabric,
    private readonly design: Design,
  ) {
    this.wiresInLayer = fabric.wires.count / LAYERS;
    this.sinkOf = sinksOf(fabric, design);
  }

  wireOf(id: SwitchId): WireId {
    return this.fabric.switches.target[id] % this.wiresInLayer;
  }

  usersOf(wire: WireId): Map<ConnectionId, WireId> {
    return getOrMake(this.users, wire, () => new Map());
  }

  enter(connection: ConnectionId, id: SwitchId): void {
    this.usersOf(this.wireOf(id)).set(connection, this.fabric.switches.source[id] % this.wiresInLayer);
  }

  /**
   * A wire's occupancy: the fewer of its sources and its sinks. A `newcomer` is taken to come the way that its net
   * does.
   */
  occupancy(wire: WireId, newcomer = NONE): number {
    const { net } = this.design.connections;
    const [sources, sinks] = [new Set<number>(), new Set<number>()];
    let isNewSource = newcomer !== NONE;
    for (const [connection, from] of this.usersOf(wire)) {
      sources.add(net[connection] * this.wiresInLayer + from);
      sinks.add(this.sinkOf[connection]);
      isNewSource &&= net[connection] !== net[newcomer];
    }
    if (newcomer !== NONE) sinks.add(this.sinkOf[newcomer]);
    return Math.min(sources.size + Number(isNewSource), sinks.size);
  }
}

export function sharesSoundly(fabric: Fabric, design: Design, { paths }: Routes): boolean {
  const usage = new WireUsage(fabric, design);
  for (let connection = 0; connection < design.connections.count; connection++)
    for (const id of members(paths, connection)) usage.enter(connection, id);
  return [...new Set(paths.items.map((id) => usage.wireOf(id)))].every((wire) => usage.occupancy(wire) <= 1);
}

export const SHARING_RULES: LayoutRules = {
  columns: [],
  admits: (fabric, design, { routes }) => sharesSoundly(fabric, design, routes),
};
