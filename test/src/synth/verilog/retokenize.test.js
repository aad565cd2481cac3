import { expect, it } from 'vitest';
import { Random } from '../../../../dist/src/base/random.js';
import { retokenize } from '../../../../dist/src/synth/verilog/retokenize.js';
import { tokenize } from '../../../../dist/src/synth/verilog/tokens.js';

const PIECES = [
  ...['a', 'b1', ' ', ' ', '\n', '\n', '\n', '\r\n', '\t', ';', '=', '`A', '`"', '\udc80'],
  ...['"', '\\', '\\\n', '/', '*', '//', '/*', '*/', '*/', '// synthesis full_case', '/* synthesis\nkeep */'],
];

function outcomeOf(read) {
  try {
    return read();
  } catch (thrown) {
    return JSON.stringify([thrown.message, thrown.diagnostics]);
  }
}

it('gives the tokens of a fresh reading, after any edit', () => {
  const random = new Random(1);
  const pieces = (count) => Array.from({ length: count }, () => PIECES[random.below(PIECES.length)]);
  let reused = 0;
  for (let round = 0; round < 20_000; round++) {
    const before = pieces(random.below(40));
    const text = before.toSpliced(random.below(40), random.below(3), ...pieces(random.below(3))).join('');
    const earlier = { text: before.join(''), tokens: outcomeOf(() => tokenize(before.join(''), 'a.v')) };
    if (!Array.isArray(earlier.tokens)) continue;
    const tokens = outcomeOf(() => retokenize(text, 'a.v', earlier));
    const wanted = outcomeOf(() => tokenize(text, 'a.v'));
    expect(JSON.stringify(tokens), JSON.stringify([earlier.text, text])).toBe(JSON.stringify(wanted));
    reused += Number(Array.isArray(tokens) && tokens.some((token) => earlier.tokens.includes(token)));
  }
  expect(reused).toBeGreaterThan(5000);
});

it('makes tokens only for the edited line and its neighbours', () => {
  const text = 'assign a = b;\n'.repeat(100);
  const earlier = { text, tokens: tokenize(text, 'a.v') };
  const tokens = retokenize(`${text.slice(0, 711)}other${text.slice(712)}`, 'a.v', earlier);
  const fresh = tokens.filter((token) => !earlier.tokens.includes(token));
  expect(fresh.map((token) => token.text).join(' ')).toBe('; assign a = other ; assign');
});
