// Layouts stay as small and as quick as the recorded figures say. `npm run quality` records them again.
import { afterAll, expect, it } from 'vitest';
import { departures, DESIGNS, measure, recordedFigures } from './measure.js';
import { removeScratch } from '../support/project.js';

afterAll(removeScratch);

it.each(Object.keys(DESIGNS))('the cells, wire and Fmax of %s are as recorded', async (name) => {
  expect(departures(recordedFigures()[name], await measure(name))).toEqual([]);
});

it('a placer that is given a twentieth of its effort is noticed', async () => {
  const hurried = await measure('uart', { placer: 'anneal', set: { effort: 0.05 }, seeds: 8 });
  expect(departures(recordedFigures().uart, hurried).join()).toMatch(/wires is \S+ worse/);
});

it.each(Object.keys(DESIGNS))('a loss of a tenth of the Fmax of %s would be noticed', (name) => {
  const recorded = recordedFigures()[name];
  const slower = { ...recorded, fmaxMHz: 0.9 * recorded.fmaxMHz };
  expect(departures(recorded, slower)).toEqual([expect.stringMatching(/^fmaxMHz is 10.0% worse/)]);
});
