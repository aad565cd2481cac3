// The check that every target's layout gets.
import { expect, it } from 'vitest';
import { checkLayout } from '../../../dist/src/check/layout.js';
import { PATHFINDER } from '../../../dist/src/route/parameters.js';
import { routerOf } from '../../../dist/src/route/router.js';
import { faultOf } from '../../support/flow.js';
import { toyDesign, toyFabric, toyProblem } from '../../support/toy-chip.js';

const fabric = toyFabric();
const design = toyDesign(fabric, ['a -', 'a -', 'a -']);
const sites = Int32Array.of(0, 9, 50);
const layout = { sites, routes: routerOf(PATHFINDER)(toyProblem(fabric, design), sites).routes };

it('passes a routed layout', () => expect(() => checkLayout(fabric, design, layout)).not.toThrow());

it.each([
  ['two cells on a site', ({ sites }) => (sites[1] = sites[0]), /r1 is on no site/],
  ['a cell with no site', ({ sites }) => (sites[2] = -1), /r2 is on no site/],
  ['a driver that has moved', ({ sites }) => sites[0]++, /route to r1 is broken/],
  ['a route to another pin', ({ routes }) => routes.paths.items[0]++, /route to r1 does not end/],
  ['a missing route', ({ routes }) => (routes.paths.first[1] = 0), /route to r1 does not end/],
])('refuses %s', (_, damage, message) => {
  const damaged = structuredClone(layout);
  damage(damaged);
  expect(faultOf(() => checkLayout(fabric, design, damaged))).toMatchObject({
    code: 'check-failed',
    message: expect.stringMatching(message),
  });
});

it("passes the router's delays, and refuses any other", () => {
  const { delay } = layout.routes;
  expect(() => checkLayout(fabric, design, layout, delay)).not.toThrow();
  for (const wrong of [delay[0] + 0.01, delay[0] - 0.01, NaN])
    expect(faultOf(() => checkLayout(fabric, design, layout, delay.with(0, wrong)))).toMatchObject({
      code: 'check-failed',
      message: expect.stringMatching(/route to r1 was timed with another delay/),
    });
});
