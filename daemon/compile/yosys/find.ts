// Chooses which Yosys to run.
import { fail } from '../../../src/base/diagnostic.js';
import { nativeYosys } from './native.js';
import { wasmYosys } from './wasm.js';
import type { Yosys } from './yosys.js';

export type YosysChoice = 'auto' | 'native' | 'wasm';

export function findYosys(choice: YosysChoice): Yosys {
  const native = choice === 'wasm' ? undefined : nativeYosys('yosys');
  if (!native && choice === 'native') {
    fail('usage', 'There is no Yosys 0.18 or later on PATH.', {
      hint: 'Leave the yosys setting out to use the built-in one.',
    });
  }
  return native ?? wasmYosys();
}
