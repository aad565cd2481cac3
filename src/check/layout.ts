// The check that every layout gets, whatever its target: legal sites, routes that join the right pins and no others,
// and timing that is of those routes.
import { describeRule } from '../design/areas.js';
import { type Design, isWired, type Layout, portOf } from '../design/design.js';
import { type Fabric, pinWire, wireDelay } from '../fabric/fabric.js';
import { reject } from './reject.js';

/** Nanoseconds by which rounding may set two sums of the same delays apart. */
const DELAY_TOLERANCE = 1e-3;

function checkSites({ sites }: Fabric, { cells }: Design, siteOf: Int32Array): void {
  const isTaken = new Uint8Array(sites.count);
  for (let cell = 0; cell < cells.count; cell++) {
    const site = siteOf[cell];
    if (sites.type[site] !== cells.type[cell] || isTaken[site]++)
      reject(`${cells.name[cell]} is on no site of its own`);
  }
}

/** Checks each placement constraint as it was given, and not the areas that placers were given for them. */
function checkConstraints({ sites: { x, y } }: Fabric, { cells, areas }: Design, siteOf: Int32Array): void {
  for (const rule of areas?.rules ?? []) {
    const { left, bottom, right, top } = rule.region;
    const first = siteOf[rule.cells[0]];
    for (const cell of rule.cells) {
      const site = siteOf[cell];
      const isInside = x[site] >= left && x[site] <= right && y[site] >= bottom && y[site] <= top;
      const isApart = rule.constraint.isOneTile && (x[site] !== x[first] || y[site] !== y[first]);
      if (!isInside || isApart) reject(`${cells.name[cell]} breaks the constraint ${describeRule(rule)}`);
    }
  }
}

/**
 * Checks that each route runs from its driver to its pin. Such routes cannot short two nets as long as each wire is
 * driven by only one switch. The delays are checked on the same walk, whose time goes on fetching the switches.
 */
function checkRoutes(fabric: Fabric, design: Design, { sites, routes }: Layout, timed?: Float32Array): void {
  const { cells, nets, connections, pinChoices } = design;
  const { source, target, info, delay } = fabric.switches;
  const { first, items } = routes.paths;
  // The switch that drives each wire, plus one, so that 0 means none.
  const drivenBy = new Int32Array(fabric.wires.count);
  for (let connection = 0; connection < connections.count; connection++) {
    if (!isWired(design, connection)) continue;
    const net = connections.net[connection];
    const cell = connections.cell[connection];
    let wire = pinWire(fabric, sites[nets.driver[net]], nets.driverPort[net]);
    let time = pinChoices[connections.pins[connection]].delays[routes.choice[connection]];
    for (let at = first[connection], last = first[connection + 1] - 1; at <= last; at++) {
      const id = items[at];
      if (source[id] !== wire) reject(`a route to ${cells.name[cell]} is broken`);
      wire = target[id];
      if (drivenBy[wire] !== 0 && drivenBy[wire] !== id + 1)
        reject(`a wire to ${cells.name[cell]} has two drivers`);
      drivenBy[wire] = id + 1;
      time += wireDelay(delay, info[id], at < last ? info[items[at + 1]] : fabric.wires.box[wire]);
    }
    if (wire !== pinWire(fabric, sites[cell], portOf(design, routes, connection)))
      reject(`a route to ${cells.name[cell]} does not end at its pin`);
    if (timed && !(Math.abs(time - timed[connection]) < DELAY_TOLERANCE))
      reject(`a route to ${cells.name[cell]} was timed with another delay than its own`);
  }
}

/** `timed` has the delay that timing took for each connection, which must be that of its route's wires. */
export function checkLayout(fabric: Fabric, design: Design, layout: Layout, timed?: Float32Array): void {
  checkSites(fabric, design, layout.sites);
  checkConstraints(fabric, design, layout.sites);
  checkRoutes(fabric, design, layout, timed);
}
