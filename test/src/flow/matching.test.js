// A wrong match must not send cells across the chip.
import { expect, it } from 'vitest';
import { range } from '../../../dist/src/base/arrays.js';
import { emptyIds, NONE } from '../../../dist/src/base/ids.js';
import { siteAt } from '../../../dist/src/fabric/fabric.js';
import { keepMatched } from '../../../dist/src/flow/incremental/keep.js';
import { carryLayout } from '../../../dist/src/flow/local/carry.js';
import { Placement } from '../../../dist/src/place/placement.js';
import { PATHFINDER } from '../../../dist/src/route/parameters.js';
import { routerOf } from '../../../dist/src/route/router.js';
import { toyDesign, toyFabric, toyProblem } from '../../support/toy-chip.js';

const fabric = toyFabric({ width: 30, height: 1 });
const at = (x, slot) => siteAt(fabric, 0, x, 0, slot);

it.each([
  [3, at(3, 0)],
  [25, NONE],
])('a chain whose place is taken follows one stray match to column %i only if that is near', (x, start) => {
  const design = toyDesign(fabric, Array(4).fill('a -'), [{ start: 0, length: 3 }]);
  const placement = new Placement(fabric, design);
  placement.put(3, at(0, 0));
  keepMatched(placement, Int32Array.of(at(x, 0), at(0, 1), at(0, 2), NONE));
  expect(placement.siteOf[0]).toBe(start);
});

it.each([
  ['uart', 4],
  ['timer', 0],
])("unnamed cells of the %s take %i sites of a uart's that look alike", (name, count) => {
  const design = toyDesign(fabric, Array(4).fill('a -'));
  design.cells.isNamed.fill(0);
  const cells = Int32Array.from(range(4));
  const layout = { sites: cells, routes: routerOf(PATHFINDER)(toyProblem(fabric, design), cells).routes };
  const inMacro = (own) => ({ design, macros: { list: [{ name: own }], macroOf: new Int32Array(4) } });
  const carried = { earlier: emptyIds(4), fresh: cells, gone: cells };
  const { matches } = carryLayout(fabric, inMacro(name), { ...inMacro('uart'), layout }, carried);
  expect(matches.filter((site) => site !== NONE).length).toBe(count);
});
