// Mappers that make their cover smaller afterwards, by changes that the structure of the graph hid from them.
import { type GraphMapper, mapByPriority } from '../map/cover.js';
import { LutNetwork } from './lut-network.js';
import { Repacker } from './repack.js';
import { Resubstituter } from './resubstitute.js';
import { Window } from './window.js';

/** Twice as many rounds gain under a percent. */
const ROUNDS = 6;
/** How much longer paths may get when nothing else fits. More slack than this saves next to nothing. */
const RELAXED_DEADLINE = 1.25;

/** `stretch` multiplies the depth, and so the deadline. */
function followedBy(improve: (luts: LutNetwork) => void, stretch = 1): GraphMapper {
  return (network, lutSize, delays) => {
    const mapping = mapByPriority(network, lutSize, delays);
    return {
      depth: Math.round(mapping.depth * stretch),
      cover(deadline) {
        const luts = new LutNetwork(network, mapping.cover(deadline), delays, deadline);
        improve(luts);
        return luts.toCover();
      },
    };
  };
}

function shrink(luts: LutNetwork): void {
  const window = new Window(luts);
  const repacker = new Repacker(luts, window, luts.required);
  const resubstituter = new Resubstituter(luts, window);
  for (let round = 0; round < ROUNDS; round++) {
    if (round > 0) repacker.reshape(round - 1);
    resubstituter.resubstitute();
    repacker.repack();
  }
}

/** One quick pass, which makes no signal later. */
export const mapForSpeed = followedBy((luts) => new Repacker(luts, new Window(luts), luts.arrival).repack());
/** Any path may become as long as the longest. */
export const mapForArea = followedBy(shrink);
export const mapForLeastArea = followedBy(shrink, RELAXED_DEADLINE);
