// The answers that `refit init` takes to its questions.
import { expect, it } from 'vitest';
import { choiceIn } from '../../../dist/clients/cli/init.js';

const CHOICES = ['top', 'b.bin (top, up5k)', 'all (left)', 'all (right)'];

it.each([
  ['', 'top'],
  ['3', 'all (left)'],
  ['top', 'top'],
  ['b.bin', 'b.bin (top, up5k)'],
  ...['0', '5', 'all', 'b'].map((answer) => [answer, undefined]),
])('%j chooses %s', (answer, choice) => expect(CHOICES[choiceIn(answer, CHOICES)]).toBe(choice));
