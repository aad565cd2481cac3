// Structural signatures, which stand in for cell names that a tool made up: a hash of a cell's close surroundings,
// wherever that is unique in the design.
import { mix } from '../base/hash.js';
import { memoized } from '../base/maps.js';
import type { Design } from '../design/design.js';
import { LOGIC } from '../fabric/fabric.js';

const ROUNDS = 3;
/** A driver's hash includes its readers only up to this many; otherwise any edit would change it. */
const MOST_READERS = 4;
/** With fewer named cells than this share, names alone give the matcher too little to start from. */
const LEAST_NAMED_SHARE = 0.05;

function measure({ cells, nets, connections }: Design): Int32Array | undefined {
  if (
    cells.isNamed.filter((isNamed, cell) => isNamed && cells.type[cell] === LOGIC).length >=
    LEAST_NAMED_SHARE * cells.count
  )
    return undefined;
  let colours = cells.content.map((content, cell) => mix(content, cells.fixedSite[cell]));
  for (let round = 0; round < ROUNDS; round++) {
    const next = colours.map((colour) => mix(colour, round));
    connections.net.forEach((net, connection) => {
      if (nets.isGlobal[net]) return;
      const [driver, reader] = [nets.driver[net], connections.cell[connection]];
      next[reader] += mix(colours[driver], connections.input[connection] * 32 + nets.driverPort[net]);
      if (nets.firstConnection[net + 1] - nets.firstConnection[net] <= MOST_READERS)
        next[driver] += mix(colours[reader], -1);
    });
    colours = next;
  }
  const counts = new Map<number, number>();
  for (const colour of colours) counts.set(colour, (counts.get(colour) ?? 0) + 1);
  return colours.map((colour) => (counts.get(colour) === 1 ? colour | 1 : 0));
}

const measureOnce = memoized((_: Design['connections'], design: Design) => measure(design));

/** Each cell's signature, or 0 if it has no unique one. Undefined if enough cells have names from the source. */
export const signaturesOf = (design: Design): Int32Array | undefined =>
  measureOnce(design.connections, design);
