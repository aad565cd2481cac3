// The public circuits, and the ways in which the checks lay them out.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { sum } from '../../../dist/src/base/arrays.js';
import { Random } from '../../../dist/src/base/random.js';
import { onFabric } from '../../../dist/src/research/flow/auto-size.js';
import { estimateDelays, positionsOf, wireLength } from '../../../dist/src/timing/estimates.js';
import { layOutBlif, prepare, using } from '../../support/fabrics.js';
import { geometricMean, median } from '../measure.js';

export const data = { folder: '' };
export const SEEDS = [1, 2, 3];

/** As two-input gates, which Refit maps to 150 to 350 LUTs; the same at about 100; and two of the mapped twenty. */
export const SMALL = ['s1423', 's1196', 'apex6', 'duke2'].map((name) => `mcnc-gates/${name}`);
export const TINY = ['keyb', 's820', 'clip'].map((name) => `mcnc-gates/${name}`);
export const MEDIUM = ['tseng', 'ex5p'].map((name) => `mcnc-lut4/${name}`);

export const dataFile = (name) => path.join(data.folder, name);
export const textOf = (circuit) => readFileSync(dataFile(`${circuit}.blif`), 'utf8');
export const vtr = (name) => ({ architecture: readFileSync(dataFile(`vtr-arch/${name}.xml`), 'utf8') });

/** Flags with more of them, and more settings. */
export const plus = (flags, { set, ...more }) => ({ ...flags, ...more, set: { ...flags.set, ...set } });
export const CHALLENGE = { set: { preset: 'challenge', utilization: 1 } };
/** One LUT a block on wires of length 4, as T-VPlace's paper has. */
export const SINGLE_LUT = plus(CHALLENGE, { set: { segments: 4 } });

export const layOut = (circuit, flags) => layOutBlif(textOf(circuit), flags);

/** Undefined if it does not route. */
export function tryLayOut(circuit, flags) {
  return unlessUnroutable(() => layOut(circuit, flags));
}

export function unlessUnroutable(action) {
  try {
    return action();
  } catch (thrown) {
    if (thrown.code === 'unroutable') return undefined;
    throw thrown;
  }
}

/** A placement alone, with its estimated wire and delay, and ways to route it. `place` stands in for the flags' placer. */
export function place(circuit, flags, placer) {
  const steps = [];
  const trace = (event, figures) => steps.push({ event, ...figures });
  const { job, packing } = prepare(textOf(circuit), { ...flags, trace });
  const start = performance.now();
  const { sites } = (placer ?? job.placer)(job);
  const seconds = (performance.now() - start) / 1000;
  const { fabric, design, timing } = job;
  const [positions, delay] = [positionsOf(fabric, sites), new Float32Array(design.connections.count)];
  estimateDelays(job, positions, delay);
  timing.update(delay);

  function routeAt(channelWidth, router = job.router, options = {}) {
    const problem = onFabric(job, job.flow.sizing.sizer.fabricOf({ ...fabric.size, channelWidth }));
    const routing = (knobs) =>
      router({ ...problem, knobs: { ...problem.knobs, ...knobs }, random: new Random(1) }, sites, options);
    // Tables of the fabric are made once, and are no part of a router's time.
    if (options.isTimed) unlessUnroutable(() => routing(options.knobs));
    const began = performance.now();
    const result = unlessUnroutable(() => routing(options.knobs));
    const ms = performance.now() - began;
    return (
      result && {
        ...result,
        ms,
        ns: timing.period[0],
        ...packing.configure({ sites, routes: result.routes }, problem.fabric).measure(),
      }
    );
  }

  const narrowest = (router) =>
    layOut(circuit, {
      ...plus(flags, { placer: 'heap', set: { ...fabric.size, channelWidth: 'min' } }),
      alter: using({ placer: () => ({ sites }), router }),
    });
  const annealed = steps.filter(({ event }) => event === 'anneal');
  const moves = sum(annealed.map((step) => step.moves));
  return {
    job,
    sites,
    positions,
    seconds,
    steps,
    moves,
    wire: wireLength(design, positions),
    ns: timing.period[0],
    routeAt,
    narrowest,
  };
}

export const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 1)}x`;
export const change = (ratio) => `${ratio < 1 ? '' : '+'}${(100 * (ratio - 1)).toFixed(1)}%`;

/** The geometric mean of one figure's ratios, between two lists of results in step. */
export const ratioOf = (ours, peers, key) =>
  geometricMean(ours.map((result, at) => result[key] / peers[at][key]));

/** For each circuit, the median over the seeds of each figure that `run` gives. */
export function overSeeds(circuits, run, seeds = SEEDS) {
  return circuits.map((circuit) => {
    const runs = seeds.map((seed) => run(circuit, seed));
    const keys = Object.keys(runs[0]).filter((key) => typeof runs[0][key] === 'number');
    return Object.fromEntries(keys.map((key) => [key, median(runs.map((each) => each[key]))]));
  });
}
