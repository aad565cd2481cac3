// FieldPlacer's estimate of congestion: every connection takes a shortest way between tiles, the less used at each
// step, whatever the switch boxes. A net pays once for a stretch that it already has.
import { emptyIds } from '../../../base/ids.js';
import type { Design } from '../../../design/design.js';
import { type Fabric, tileAt } from '../../../fabric/fabric.js';
import { dependsOnPlacement, type Positions } from '../../../timing/estimates.js';

/** The nets between each tile and the next to its right, at `2 * tile`, and the next above, one further. */
export function occupancyOf(fabric: Fabric, design: Design, { x, y }: Positions): Int32Array {
  const { nets, connections } = design;
  const occupancy = new Int32Array(2 * fabric.width * fabric.height);
  const lastNet = emptyIds(occupancy.length);
  for (let connection = 0; connection < connections.count; connection++) {
    if (!dependsOnPlacement(design, connection)) continue;
    const net = connections.net[connection];
    const goalX = Math.round(x[nets.driver[net]]);
    const goalY = Math.round(y[nets.driver[net]]);
    let atX = Math.round(x[connections.cell[connection]]);
    let atY = Math.round(y[connections.cell[connection]]);
    while (atX !== goalX || atY !== goalY) {
      const across = 2 * tileAt(fabric, goalX < atX ? atX - 1 : atX, atY);
      const along = 2 * tileAt(fabric, atX, goalY < atY ? atY - 1 : atY) + 1;
      const isAcrossBetter =
        lastNet[across] === net || (lastNet[along] !== net && occupancy[across] <= occupancy[along]);
      const goesAcross = atY === goalY || (atX !== goalX && isAcrossBetter);
      const stretch = goesAcross ? across : along;
      if (lastNet[stretch] !== net) occupancy[stretch]++;
      lastNet[stretch] = net;
      if (goesAcross) atX += Math.sign(goalX - atX);
      else atY += Math.sign(goalY - atY);
    }
  }
  return occupancy;
}

export const overuseOf = (occupancy: Int32Array, width: number): number =>
  occupancy.reduce((sum, nets) => sum + Math.max(0, nets - width), 0);
