import fc from 'fast-check';
import { from, lastValueFrom, toArray } from 'rxjs';
import { expect, it } from 'vitest';
import { inMessageOrder } from '../../../dist/daemon/watch/message-order.js';

const MESSAGES = {
  p: { type: 'progress' },
  r: { type: 'result', isImprovement: false },
  i: { type: 'result', isImprovement: true },
  f: { type: 'failure' },
};

it('lets only improvements follow an outcome, whatever the worker sends', () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.constantFrom(...Object.keys(MESSAGES))), async (letters) => {
      const sent$ = from(letters.map((letter) => ({ ...MESSAGES[letter], letter })));
      const passed = await lastValueFrom(sent$.pipe(inMessageOrder(), toArray()));
      const [, first, rest] = /^(p*.?)(.*)$/.exec(letters.join(''));
      const improvements = rest.replace(/[^i]/g, '');
      expect(passed.map(({ letter }) => letter).join('')).toBe(first + improvements);
    }),
    { seed: 1 },
  ));
