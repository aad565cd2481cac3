import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compose, simplifyLut, VARIABLES } from '../../../dist/src/netlist/truth.js';

fc.configureGlobal({ seed: 1 });

describe('truth tables', () => {
  it('simplifying a LUT keeps its function', () => {
    const property = (signals, table) => {
      const asFunction = (signal) => [0, 0xffff, ...VARIABLES][signal];
      const simple = simplifyLut(signals, table);
      expect(compose(simple.table, simple.inputs.map(asFunction))).toBe(
        compose(table, signals.map(asFunction)),
      );
      expect(new Set(simple.inputs).size).toBe(simple.inputs.length);
    };
    fc.assert(fc.property(fc.array(fc.nat(5), { minLength: 4, maxLength: 4 }), fc.nat(0xffff), property));
  });
});
