import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Series } from '../../../dist/daemon/sweep/series.js';
import { isSignificantlyGood, studentCdf } from '../../../dist/daemon/sweep/stopping.js';

describe('the stopping rule', () => {
  it.each([
    [1, 1, 0.75],
    [12.706, 1, 0.975],
    [4.303, 2, 0.975],
    [2.571, 5, 0.975],
    [0.7, 10, 0.75],
    [3.385, 30, 0.999],
  ])('agrees with the table at t = %f with %i degrees of freedom', (t, freedom, chance) => {
    expect(studentCdf(t, freedom)).toBeCloseTo(chance, 3);
  });

  it('stops only at a last result that stands out', () => {
    // The last is 3.5 standard errors below the mean.
    const costs = [10, 11, 10, 11, 10, 8.5];
    expect([0.975, 0.998].map((level) => isSignificantlyGood(costs, level))).toEqual([true, false]);
    for (const others of [costs.toReversed(), [9, 9, 9], [10, 1]])
      expect(isSignificantlyGood(others, 0.75)).toBe(false);
  });
});

describe('a series', () => {
  it('counts the same layouts, and has the same winner, however many run at once and whichever ends first', async () => {
    const layouts = fc.array(fc.record({ cost: fc.integer({ min: 1, max: 9 }), delay: fc.nat(20) }), {
      minLength: 24,
      maxLength: 24,
    });
    const rules = fc.constantFrom({}, { untilMet: true }, { confidence: 0.9 });
    const property = fc.asyncProperty(
      layouts,
      rules,
      fc.integer({ min: 2, max: 30 }),
      async (all, rule, width) => {
        const run = async (lanes) => {
          const counted = [];
          const series = new Series({ variants: 2, seeds: 12, ...rule }, (made) => counted.push(made));
          await series.run(lanes, async (turn) => {
            const { cost, delay } = all[turn.variant * 12 + turn.seed - 1];
            for (let tick = 0; tick < delay; tick++) await undefined;
            return { ...turn, attempt: [], score: { cost, wires: 0, status: cost < 2 ? 'met' : 'missed' } };
          });
          expect(series.best.score.cost).toBe(Math.min(...counted.map(({ score }) => score.cost)));
          return { counted, best: series.best, ending: series.ending };
        };
        expect(await run(width)).toEqual(await run(1));
      },
    );
    await fc.assert(property, { seed: 1 });
  });
});
