// Shared controls and rigid groups are data, so they hold on a chip whose rules are not the iCE40's.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FLAT_PLACERS, placeFlat } from '../../../dist/src/place/flat.js';
import { Placement } from '../../../dist/src/place/placement.js';
import { SHARED_CONTROLS, toyDesign, toyFabric, toyProblem } from '../../support/toy-chip.js';

const fabric = toyFabric();

/** By counting the signals of each run of slots. `placed` has each cell's controls and site. */
const isLegal = (placed) =>
  SHARED_CONTROLS.every(({ slots, capacity }, control) => {
    const signals = new Map();
    for (const [controls, site] of placed) {
      const run = Math.floor(site / Math.min(slots, 4));
      const signal = controls.split(' ')[control];
      if (signal !== '-') signals.set(run, new Set(signals.get(run)).add(signal));
    }
    return [...signals.values()].every(({ size }) => size <= capacity);
  });

it('a cell is refused exactly when a shared control would have too many signals', () => {
  const controls = fc
    .tuple(fc.constantFrom(...'abc'), fc.constantFrom(...'ef-'))
    .map((pair) => pair.join(' '));
  const steps = fc.array(fc.tuple(fc.nat(7), fc.nat(7)), { minLength: 40, maxLength: 40 });
  let refusals = 0;
  const property = (list, tries) => {
    const placement = new Placement(fabric, toyDesign(fabric, list));
    for (const [cell, site] of tries) {
      if (placement.siteOf[cell] >= 0) placement.unplace(cell);
      if (placement.cellAt[site] >= 0) continue;
      const others = list.map((each, other) => [each, placement.siteOf[other]]).filter(([, at]) => at >= 0);
      const expected = isLegal([...others, [list[cell], site]]) ? undefined : 'control set';
      expect(placement.whyIllegal(cell, site)).toBe(expected);
      if (expected) refusals++;
      else placement.put(cell, site);
    }
  };
  fc.assert(fc.property(fc.array(controls, { minLength: 8, maxLength: 8 }), steps, property), { seed: 1 });
  expect(refusals).toBeGreaterThan(100);
});

describe.each(Object.keys(FLAT_PLACERS))('the %s placer', (name) => {
  it('keeps to the shared controls, and lays rigid groups along a row', () => {
    const groups = [
      { start: 0, length: 11 },
      { start: 11, length: 6 },
    ];
    const controls = Array.from({ length: 70 }, (_, cell) =>
      cell < 17 ? 'a -' : `${'abc'[cell % 3]} ${'ef'[(cell >> 1) % 2]}`,
    );
    const sites = placeFlat(toyProblem(fabric, toyDesign(fabric, controls, groups)), FLAT_PLACERS[name]);
    expect(new Set(sites.filter((site) => site >= 0)).size).toBe(controls.length);
    expect(isLegal(controls.map((each, cell) => [each, sites[cell]]))).toBe(true);
    const [{ next, firstSlots }] = fabric.sites.rigidKinds;
    for (const { start, length } of groups) {
      expect(firstSlots).toContain(fabric.sites.slot[sites[start]]);
      for (let cell = start + 1; cell < start + length; cell++)
        expect(sites[cell]).toBe(next[sites[cell - 1]]);
    }
  });
});
