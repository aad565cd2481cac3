// The correction of Yosys's own description of the block RAMs, for flat synthesis.
import { expect, it } from 'vitest';
import { withoutHoldingMode } from '../../../../dist/src/families/ecp5/synth/blocks.js';

const option = (name, rule) => `portoption "WRITEMODE" "${name}" {\n  rdwr ${rule};\n}\n`;

it('takes out the mode that holds the output, and keeps the others', () => {
  const others = `# no_change is the default\n${option('WRITETHROUGH', 'new')}`;
  expect(withoutHoldingMode(option('NORMAL', 'no_change') + others).trim()).toBe(others.trim());
});

it('gives up on a description that has the mode in another form', () => {
  expect(withoutHoldingMode(option('NORMAL', 'no_change; clken'))).toBeUndefined();
});
