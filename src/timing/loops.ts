// Makes a design with combinational loops timeable, by leaving out the timing arc that closes each loop.
import type { Design } from '../design/design.js';

const [UNSEEN, OPEN, DONE] = [0, 1, 2];

/** 1 for each arc that leads back to a net from which a depth-first walk came. */
function findBackArcs({ nets, connections: { firstArc, arcNet } }: Design): Uint8Array {
  const isBack = new Uint8Array(arcNet.length);
  const state = new Uint8Array(nets.count);
  const nextArc = nets.firstConnection.map((connection) => firstArc[connection]);
  // Starting at registers and pads cuts each loop just before the place where their paths enter it.
  const starts = [...state.keys()].sort(
    (a, b) => Number(nets.launchDomain[a] < 0) - Number(nets.launchDomain[b] < 0),
  );
  for (const start of starts) {
    const walk = state[start] === UNSEEN ? [start] : [];
    while (walk.length > 0) {
      const net = walk[walk.length - 1];
      state[net] = OPEN;
      if (nextArc[net] === firstArc[nets.firstConnection[net + 1]]) {
        state[walk.pop()!] = DONE;
        continue;
      }
      const arc = nextArc[net]++;
      if (state[arcNet[arc]] === OPEN) isBack[arc] = 1;
      else if (state[arcNet[arc]] === UNSEEN) walk.push(arcNet[arc]);
    }
  }
  return isBack;
}

export function withoutLoops(design: Design): Design {
  const { connections } = design;
  const isBack = findBackArcs(design);
  const keptBefore = new Int32Array(isBack.length + 1);
  isBack.forEach((flag, arc) => (keptBefore[arc + 1] = keptBefore[arc] + 1 - flag));
  const isKept = (_: number, arc: number): boolean => isBack[arc] === 0;
  const firstArc = connections.firstArc.map((arc) => keptBefore[arc]);
  const [arcNet, arcDelay] = [connections.arcNet.filter(isKept), connections.arcDelay.filter(isKept)];
  return { ...design, connections: { ...connections, firstArc, arcNet, arcDelay } };
}
