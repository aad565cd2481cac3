// Shortening the longest paths of a graph.
import { expect, it } from 'vitest';
import { range } from '../../../dist/src/base/arrays.js';
import { TECHNOLOGY } from '../../../dist/src/families/ecp5/synth/technology.js';
import { Aig, nodeOf } from '../../../dist/src/synth/aig/aig.js';
import { speedUp } from '../../../dist/src/synth/aig/speed-up.js';
import { countUses } from '../../../dist/src/synth/aig/network.js';

const depthOf = ({ aig, roots }) => Math.max(...roots.map((root) => aig.level[nodeOf(root)]));

/** A chain of multiplexers that a late signal enters at the far end, beside `others` gates on short paths. */
function chain(others) {
  const aig = new Aig();
  let inputs = 2;
  const input = (level = 0) => aig.input(inputs++, level);
  const short = range(others).map(() => aig.and(input(), input()));
  const long = range(8).reduce((value) => aig.mux(input(), input(), value), input(20));
  return { aig, roots: Int32Array.of(long, ...short) };
}

it('a late signal passes fewer gates of a chain of multiplexers', () => {
  const network = chain(400);
  expect(depthOf(speedUp(network, TECHNOLOGY.delays))).toBeLessThan(0.75 * depthOf(network));
});

it('a graph that is all one long path grows by no more than 15%', () => {
  const liveNodes = (network) => countUses(network).filter((uses) => uses > 0).length;
  const network = chain(0);
  expect(liveNodes(speedUp(network, TECHNOLOGY.delays))).toBeLessThanOrEqual(1.15 * liveNodes(network));
});
