// Shares a connection's delay out among the stretches that the registers on its path cut it into.
import { type ConnectionId, NONE, type SwitchId } from '../../../base/ids.js';
import type { Design } from '../../../design/design.js';
import { type Fabric, wireDelay } from '../../../fabric/fabric.js';
import { unrollingOf } from '../../fabrics/word/unroll.js';
import { pipelineOf } from '../../kernel/dependences.js';

/** The delay through a switch and its wire. On these fabrics it does not matter where a signal leaves its wire. */
export const delayThrough = ({ switches: { delay, info } }: Fabric, id: SwitchId): number =>
  wireDelay(delay, info[id], info[id]);

/** `path` has the connection's switches. */
export function timeStages(
  { fabric, design }: { fabric: Fabric; design: Design },
  delay: Float32Array,
  connection: ConnectionId,
  path: Int32Array,
): void {
  const middle = pipelineOf(design).middle[connection];
  if (middle === NONE) return;
  let [stretch, registers] = [0, 0];
  delay[connection] = delay[middle] = 0;
  for (const id of path) {
    stretch += delayThrough(fabric, id);
    if (!unrollingOf(fabric).isRegister[fabric.wires.class[fabric.switches.target[id]]]) continue;
    if (registers++ === 0) delay[connection] = stretch;
    else delay[middle] = Math.max(delay[middle], stretch);
    stretch = 0;
  }
  delay[middle + 1] = stretch;
}
