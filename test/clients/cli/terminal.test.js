import { describe, expect, it } from 'vitest';
import { asText, Terminal } from '../../../dist/clients/cli/terminal.js';

describe('the terminal', () => {
  it('shows control characters in a name instead of obeying them', () => {
    expect(asText('a\x1b[2Jb\r')).toBe('a\\u001b[2Jb\\u000d');
  });

  it("shows each clock's own change of speed beside it", () => {
    const lines = [];
    const stream = { write: (text) => lines.push(text) };
    const terminal = new Terminal(stream, stream);
    const show = (a, b) =>
      terminal.show({
        ...{ type: 'result', revision: 1, elapsedMs: 1, scope: 'macro', reason: '', device: 'hx1k' },
        ...{ reuse: { cells: 1, routes: 1 }, utilization: {}, files: {}, diagnostics: [], crossings: [] },
        fmaxMHz: Math.min(a, b),
        clocks: Object.entries({ a, b }).map(([name, fmaxMHz]) => ({ name, fmaxMHz, constraintMHz: null })),
      });
    show(100, 200);
    show(250, 200);
    expect(lines.at(-1)).toMatch(/a 250.00 MHz.* \(\+150.00\), b 200.00 MHz.* \(\+0.00\)/);
  });
});
