import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { range } from '../../../dist/src/base/arrays.js';
import { bisect } from '../../../dist/src/base/bisect.js';
import { groupBy } from '../../../dist/src/base/columns.js';
import { ShapeLibrary } from '../../../dist/src/floorplan/shapes.js';
import { relax, shapeTree } from '../../../dist/src/floorplan/shaping.js';
import { TREE_BUILDERS } from '../../../dist/src/floorplan/tree.js';
import { ExistingRoutes } from '../../../dist/src/route/existing-routes.js';
import { expectPassesChecker, implement, NO_CONSTRAINTS } from '../../support/flow.js';
import { randomNetlist } from '../../support/netlists.js';

fc.configureGlobal({ seed: 4 });

/** A macro graph from edges that each list their vertices. */
function graphOf(weight, lists) {
  const shared = new Float32Array(weight.length ** 2);
  for (const list of lists)
    for (const a of list) for (const b of list) if (a !== b) shared[a * weight.length + b]++;
  return {
    weight,
    shared,
    edges: groupBy(
      lists.flatMap((list, edge) => list.map(() => edge)),
      lists.length,
      lists.flat(),
    ),
  };
}

const overlap = (a, b) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
const statuses = ({ macroReuse }) => [...macroReuse.values()].slice(1).map(({ status }) => status);

describe('slicing', () => {
  // Even and odd vertices form two rings, with one edge between them.
  const rings = graphOf(new Array(16).fill(10), [
    [0, 1],
    ...range(16).flatMap((vertex) => [2, 4].map((step) => [vertex, (vertex + step) % 16])),
  ]);

  it('bisection finds the narrow cut', () => {
    const side = bisect(rings);
    expect(range(16).filter((vertex) => side[vertex] !== side[vertex % 2])).toEqual([]);
    expect(side[0]).not.toBe(side[1]);
  });

  it('min-cut puts that cut at the root, and clustering pairs the macros that share most', () => {
    expect(
      TREE_BUILDERS.mincut(rings, range(16)).children.map(
        ({ macros }) => new Set(macros.map((macro) => macro % 2)).size,
      ),
    ).toEqual([1, 1]);
    const pairs = graphOf(
      [5, 5, 5, 5],
      [
        [0, 3],
        [0, 3],
        [1, 2],
        [1, 2],
        [0, 1],
      ],
    );
    expect(TREE_BUILDERS.cluster(pairs, range(4)).children.map(({ macros }) => macros.toSorted())).toEqual([
      [0, 3],
      [1, 2],
    ]);
  });

  it('every plan holds each macro once, within the room and without overlap, relaxed or not', () => {
    const room = { width: 24, height: 20 };
    const property = (areas, builder) => {
      const graph = graphOf(
        areas,
        range(areas.length - 1).map((macro) => [macro, macro + 1]),
      );
      const sizesOf = (macro) =>
        [1, 2, 3, 5].map((width) => ({ width, height: Math.ceil(areas[macro] / width) }));
      const plans = shapeTree(graph, TREE_BUILDERS[builder](graph, range(areas.length)), sizesOf, room);
      const relaxed = relax(plans[0], ({ width, height }) => width <= room.width && height <= room.height);
      expect(relaxed.width + relaxed.height).toBeGreaterThanOrEqual(plans[0].width + plans[0].height);
      for (const { slots } of [...plans, relaxed]) {
        expect(slots.map(({ macro }) => macro).sort((a, b) => a - b)).toEqual(range(areas.length));
        expect(
          slots.filter(
            ({ x, y, width, height }) => x < 0 || y < 0 || x + width > room.width || y + height > room.height,
          ),
        ).toEqual([]);
        expect(slots.filter((a) => slots.some((b) => a !== b && overlap(a, b)))).toEqual([]);
      }
    };
    fc.assert(
      fc.property(
        fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 2, maxLength: 12 }),
        fc.constantFrom('cluster', 'mincut'),
        property,
      ),
    );
  });
});

describe('the frontier placer', () => {
  const equalModules = () => randomNetlist([7, 7, 7, 7, 7]);

  it('builds equal macros once, and gives the same bytes from a warm library without building', () => {
    const cold = implement(equalModules(), { placer: 'frontier' });
    const warm = implement(equalModules(), {
      placer: 'frontier',
      shapes: new ShapeLibrary(cold.shapes.shapes),
    });
    expect([cold.shapes.built.size, warm.shapes.built.size]).toEqual([1, 0]);
    expect(statuses(cold)).toEqual(['rebuilt', 'stamped', 'stamped', 'stamped', 'stamped']);
    expect(new Set(statuses(warm))).toEqual(new Set(['stamped']));
    expect(Buffer.from(warm.write().bin).equals(cold.write().bin)).toBe(true);
  });

  it('stamps routes too, which spares the router most inner connections', () => {
    const built = implement(equalModules(), { placer: 'frontier' });
    const { sites, preRoutes } = built.placer(built);
    const [stamped, bare] = [preRoutes, new ExistingRoutes(built.fabric)].map(
      (earlier) => built.router(built, sites, { existing: earlier, timingGoal: Infinity }).searches,
    );
    expect(stamped).toBeLessThan(0.6 * bare);
  });

  it.each(['cluster', 'mincut'])('copes with RAMs, chains and unequal macros under %s slicing', (slicing) => {
    const built = implement(randomNetlist([1, 2, 3, 4, 5], { ramTypes: ['SB_RAM40_4K', 'SB_RAM40_4KNW'] }), {
      placer: 'frontier',
      slicing,
    });
    expect(built.rectangles.size).toBe(5);
    expectPassesChecker(built);
  });

  it('places flat, and says so, a design too full for rectangles', () => {
    const built = implement(randomNetlist([1, 2, 3, 4, 5, 6], { size: 96 }), { placer: 'frontier' });
    expect(built.reason).toContain('placed flat');
    expectPassesChecker(built);
  });

  it('anneals a floorplan that misses its constraint', () => {
    const layouts = (constraints) =>
      [1, 2].map((seed) => implement(equalModules(), { placer: 'frontier', seed, constraints }));
    const periods = (all) => all.reduce((sum, { timing }) => sum + timing.period[0], 0);
    const annealed = layouts({ ...NO_CONSTRAINTS, defaultMHz: 900 });
    for (const { reason } of annealed) expect(reason).toContain('so it was annealed');
    expect(periods(annealed)).toBeLessThan(0.98 * periods(layouts(NO_CONSTRAINTS)));
  });
});

describe('the region scope', () => {
  it.each(['analytic', 'frontier'])(
    'gives a new macro room in a layout by the %s placer, and keeps the others',
    (placer) => {
      const first = implement(randomNetlist([7, 7, 7, 7]), { placer });
      const built = implement(randomNetlist([7, 7, 7, 7, 7]), {
        placer,
        base: first.record,
        shapes: new ShapeLibrary(first.shapes.shapes),
      });
      expect(built).toMatchObject({ scope: 'region', reason: expect.stringMatching(/^block4 is new/) });
      expect(statuses(built)).toEqual([
        'kept',
        'kept',
        'kept',
        'kept',
        placer === 'frontier' ? 'stamped' : 'rebuilt',
      ]);
      expect(built.movedCells).toBeLessThan(0.4 * built.design.cells.count);
      expectPassesChecker(built);
    },
  );

  it('is not needed when a macro vanishes', () => {
    // It has an equal sibling, so that the longest path stays, and with it the clock to expect.
    const built = implement(randomNetlist([1, 2, 3]), {
      base: implement(randomNetlist([1, 2, 3, 2])).record,
    });
    expect([built.scope, ...statuses(built)]).toEqual(['macro', 'kept', 'kept', 'kept']);
  });
});
