// Hold is mended where free wires are few: in adders, RAMs, shared enables and pads, cold and after an edit.
import { describe, expect, it } from 'vitest';
import { driversOf } from '../../../dist/src/design/design.js';
import { fullLayout } from '../../../dist/src/flow/full.js';
import { adoptLayout } from '../../../dist/src/flow/incremental/eco.js';
import { ExistingRoutes } from '../../../dist/src/route/existing-routes.js';
import { holdDesign } from '../../support/designs/hold.js';
import { expectPassesChecker, implement } from '../../support/flow.js';

/** The delays that were timed must be those of the wires that are used, whatever detours were tried and undone. */
function expectTrueDelays(built) {
  const { fabric, layout } = built;
  const { routes } = adoptLayout(
    built,
    layout.sites,
    new ExistingRoutes(fabric, driversOf(fabric, layout.routes)),
  );
  expect(routes.delay.filter((delay, at) => Math.abs(delay - layout.routes.delay[at]) > 1e-3)).toHaveLength(
    0,
  );
}

it.each([
  ['hx1k', 0, 1],
  ['hx1k', 0, 2],
  ['hx1k', 0, 5],
  ['hx1k', 700, 6],
  ['hx1k', 700, 7],
  ['hx1k', 700, 12],
  ['up5k', 0, 4],
])('hold is met on the %s with %i cells of filler, for seed %i', (device, filler, seed) => {
  let base;
  for (const blocks of [6, 7]) {
    const { netlist, constraints } = holdDesign(seed, { blocks, filler });
    const built = implement(netlist, { device, seed, constraints, base });
    expect(built.timing.missed()).toEqual([]);
    expect(built.reason).not.toContain('missed hold');
    expectTrueDelays(built);
    expectPassesChecker(built);
    base = built.record;
  }
});

describe('a full layout', () => {
  const { netlist, constraints } = holdDesign(3, { blocks: 2 });
  const withSdc = (more) => ({
    ...constraints,
    sdc: { file: 'a.sdc', text: `${constraints.sdc.text}\n${more}` },
  });

  /** Lays a job out again. The first `spoilt` routings lose their longest detour's delay, so that they miss hold. */
  function routingsOf(job, spoilt) {
    const made = [];
    function router(problem, sites) {
      const result = job.router(problem, sites);
      if (made.length < spoilt) {
        const { delay } = result.routes;
        delay[delay.indexOf(Math.max(...delay))] = 0;
        problem.timing.update(result.routes.delay);
      }
      made.push(result.routes);
      return result;
    }
    return { made, ...fullLayout({ ...job, router }, 'asked') };
  }

  it('is routed once if it meets hold, and placed again if it misses only that', () => {
    const job = implement(netlist, { constraints: withSdc('set_input_delay -clock clk -min -4 data*') });
    expect(routingsOf(job, 0).made).toHaveLength(1);
    const second = routingsOf(job, 1);
    expect([second.made.length, job.timing.missed()]).toEqual([2, []]);
    expect(second.reason).toContain('missed hold');
    const never = routingsOf(job, Infinity);
    expect([never.made.length, never.layout.routes === never.made[0], never.reason]).toEqual([
      3,
      true,
      'asked',
    ]);
  });

  it('is not placed again for a hopeless miss', () => {
    const job = implement(netlist, { constraints: withSdc('set_input_delay -clock clk -min -500 data0') });
    expectTrueDelays(job);
    expect([routingsOf(job, 0).made.length, job.timing.missed(['hold']).length > 0]).toEqual([1, true]);
  });
});
