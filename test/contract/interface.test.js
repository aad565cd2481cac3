// A program written against a release keeps working: all that was recorded of its interface still holds.
import { afterAll, describe, expect, it } from 'vitest';
import { brokenFacts, factsOf, TOPICS } from '../support/contract/facts.js';
import { recorded, releases } from '../support/contract/releases.js';
import { removeScratch, ROOT } from '../support/project.js';

afterAll(removeScratch);

it.each(TOPICS)('the %s of every release still hold', async (topic) => {
  const now = await factsOf(ROOT, topic);
  for (const release of releases()) {
    const released = recorded(release, topic);
    expect(Object.keys(released).length).toBeGreaterThan(5);
    expect(brokenFacts(released, now), release).toEqual([]);
  }
});

describe('the comparison', () => {
  const released = {
    'a default': 1,
    'a minimum': 1,
    'a maximum': 9,
    'b needs': ['x'],
    'b takes': 'no value',
  };

  it('lets an interface grow', () => {
    const wider = { 'a minimum': 0, 'a maximum': 10, 'b needs': [], 'c takes': 'a value' };
    expect(brokenFacts(released, { ...released, ...wider })).toEqual([]);
  });

  it.each([
    ['a default', 2],
    ['a default', undefined],
    ['a minimum', 2],
    ['a maximum', 8],
    ['b needs', ['x', 'y']],
    ['b needs', undefined],
    ['b takes', 'a value'],
  ])('finds that %s has become %j', (name, value) => {
    expect(brokenFacts(released, { ...released, [name]: value })).toEqual([expect.stringContaining(name)]);
  });
});
