// Shares a connection's delay out among the stretches that the registers on its path cut it into.
import { type ConnectionId, NONE, type SwitchId } from '../../../base/ids.js';
import type { Design } from '../../../design/design.js';
import { type Fabric, wireDelay } from '../../../fabric/fabric.js';
import type { Paths } from '../../../route/paths.js';

/** On these fabrics it does not matter where a signal leaves its wire. */
export const delayThrough = ({ switches: { delay, info } }: Fabric, id: SwitchId): number =>
  wireDelay(delay, info[id], info[id]);

export function timeStages(
  { fabric, design }: { fabric: Fabric; design: Design },
  paths: Paths,
  connection: ConnectionId,
): void {
  const middle = design.pipeline!.middle[connection];
  if (middle === NONE) return;
  const { delay, start, length, switches } = paths;
  let [stretch, registers] = [0, 0];
  delay[connection] = delay[middle] = 0;
  for (let at = start[connection]; at < start[connection] + length[connection]; at++) {
    const id = switches.items[at];
    stretch += delayThrough(fabric, id);
    if (!fabric.unrolling!.isRegister[fabric.wires.class[fabric.switches.target[id]]]) continue;
    if (registers++ === 0) delay[connection] = stretch;
    else delay[middle] = Math.max(delay[middle], stretch);
    stretch = 0;
  }
  delay[middle + 1] = stretch;
}
