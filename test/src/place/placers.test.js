import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '../../../dist/src/base/random.js';
import { gridMetric } from '../../../dist/src/fabric/grid-metric.js';
import { FLAT_PLACERS } from '../../../dist/src/place/flat.js';
import { DistanceLimiter } from '../../../dist/src/place/limiter.js';
import { Placement } from '../../../dist/src/place/placement.js';
import { Spreader } from '../../../dist/src/place/spread.js';
import { TimingWeights } from '../../../dist/src/place/weights.js';
import { positionsOf, wireLength } from '../../../dist/src/timing/estimates.js';
import { expectPassesChecker, implement } from '../../support/flow.js';
import { randomNetlist } from '../../support/netlists.js';

fc.configureGlobal({ seed: 5 });

const netlist = () => randomNetlist([1, 2, 3, 4], { ramTypes: ['SB_RAM40_4K'] });

describe.each(Object.keys(FLAT_PLACERS))('--placer %s', (placer) => {
  it('gives a checked bitstream, the same for a seed', () => {
    const [first, again] = [1, 1].map((seed) =>
      Buffer.from(implement(netlist(), { placer, seed }).write().bin),
    );
    expect(first.length).toBeGreaterThan(0);
    expect(first.equals(again)).toBe(true);
  });
});

it.each(['compact', 't-vplace', 'vfsr', 'negotiate', 'fieldplacer'])(
  'the placer %s of other fabrics works on iCE40 too',
  (placer) => {
    expectPassesChecker(implement(randomNetlist([1, 2]), { placer, effort: 0.05 }));
  },
);

describe('a global placer', () => {
  const problem = implement(netlist());
  const lengthBy = (name) => {
    const own = { ...problem, random: new Random(1) };
    return wireLength(
      problem.design,
      FLAT_PLACERS[name].start(own, new Placement(problem.fabric, problem.design), new TimingWeights(own)),
    );
  };

  it.each(['analytic', 'heap', 'liquid'])('%s needs far less wire than a random start', (name) => {
    expect(lengthBy(name)).toBeLessThan(0.5 * lengthBy('anneal'));
  });
});

describe('spreading by regions', () => {
  const { job: problem, layout } = implement(netlist());
  const { fabric, design } = problem;
  const logic = Int32Array.from(design.cells.type.keys()).filter((cell) => design.cells.type[cell] === 0);
  const spread = (from) => {
    const to = positionsOf(
      fabric,
      layout.sites.map(() => 0),
    );
    new Spreader(new Placement(fabric, design), logic.slice(), 1).spreadRegions(from, to);
    return [...logic].map((cell) => `${Math.round(to.x[cell])} ${Math.round(to.y[cell])}`);
  };

  it('leaves cells that fit where they are', () => {
    const legal = positionsOf(fabric, layout.sites);
    expect(spread(legal)).toEqual([...logic].map((cell) => `${legal.x[cell]} ${legal.y[cell]}`));
  });

  it('leaves no tile with more cells than sites, wherever they are heaped', () => {
    const point = fc.record({ x: fc.integer({ min: -3, max: fabric.width + 3 }), y: fc.nat(fabric.height) });
    const property = (heaps) => {
      const along = (axis) =>
        Float32Array.from(layout.sites, (_, cell) => heaps[cell % heaps.length][axis] + cell / 5000);
      const counts = new Map();
      for (const tile of spread({ x: along('x'), y: along('y') }))
        counts.set(tile, (counts.get(tile) ?? 0) + 1);
      for (const [tile, count] of counts) {
        const [x, y] = tile.split(' ').map(Number);
        expect(count).toBeLessThanOrEqual(fabric.sites.clusterSize[y * fabric.width + x]);
      }
    };
    fc.assert(fc.property(fc.array(point, { minLength: 1, maxLength: 6 }), property), { numRuns: 25 });
  });
});

describe('the distance-weighted limiter', () => {
  /** The power that it settles on when moves up to a distance are all accepted, and the steps that it drew. */
  function settle(longestAccepted) {
    const limiter = new DistanceLimiter(new Random(1), gridMetric({ width: 30, height: 30 }));
    const steps = new Set();
    for (let move = 1; move <= 30_000; move++) {
      const position = limiter.draw(50, 50);
      const distance = Math.abs((position & 0xff) - 50) + Math.abs((position >> 8) - 50);
      if (distance <= longestAccepted) limiter.accept();
      if (distance <= 2) steps.add(position);
      if (move % 10_000 === 0) limiter.retune();
    }
    return { power: limiter.power, steps };
  }

  it('favours short moves more as long ones fail', () => {
    const [hot, warm, cold] = [30, 4, 0].map((distance) => settle(distance).power);
    expect(hot).toBeCloseTo(1, 1);
    expect(warm).toBeGreaterThan(1.5);
    expect(warm).toBeLessThan(2.5);
    expect(cold).toBeCloseTo(3, 1);
  });

  it('reaches every tile at a distance', () => {
    expect(settle(4).steps.size).toBe(4 + 8);
  });
});
