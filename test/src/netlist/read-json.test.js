import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { pack } from '../../../dist/src/families/ice40/pack/pack.js';
import { LIBRARY } from '../../../dist/src/families/ice40/primitives.js';
import { flattenFile } from '../../../dist/src/netlist/flatten.js';
import { bitName, HIGH, numberOf } from '../../../dist/src/netlist/netlist.js';
import { readModules } from '../../../dist/src/netlist/read-json.js';
import { writeJson } from '../../../dist/src/netlist/write-json.js';
import { acceptsOrExplains, chipOf, faultOf, NO_CONSTRAINTS } from '../../support/flow.js';
import { randomNetlist } from '../../support/netlists.js';

fc.configureGlobal({ seed: 2 });

const readNetlist = (text, top) =>
  flattenFile(readModules(text, 'a.json'), { file: 'a.json', top, isPrimitive: (type) => LIBRARY.has(type) });

describe('Yosys JSON', () => {
  const inverter = { type: 'SB_LUT4', parameters: { LUT_INIT: 1 }, connections: { I0: [2], O: [3] } };
  const modules = {
    leaf: {
      ports: { i: { direction: 'input', bits: [2] }, o: { direction: 'output', bits: [3, '1'] } },
      cells: { inverter },
    },
    root: {
      ports: {
        a: { direction: 'input', bits: [7] },
        y: { direction: 'output', bits: [8, 9], offset: 2, upto: 1 },
      },
      cells: { u: { type: 'leaf', connections: { i: [7], o: [8, 9] } } },
    },
  };

  it('is flattened, with numeric parameters, offsets and constant outputs', () => {
    const { top, cells, ports } = readNetlist(JSON.stringify({ modules }));
    expect(top).toBe('root');
    expect(cells).toMatchObject([
      { name: 'u.inverter', ports: { I0: ports[0].bits, O: [ports[1].bits[0]] } },
    ]);
    expect(numberOf(cells[0].parameters, 'LUT_INIT')).toBe(1);
    expect(ports[1].bits[1]).toBe(HIGH);
    expect([bitName(ports[1], 0), bitName(ports[1], 1)]).toEqual(['y[3]', 'y[2]']);
  });

  it('names the choices when the top is not there', () => {
    expect(faultOf(() => readNetlist(JSON.stringify({ modules }), 'nope')).hint).toContain('leaf, root');
  });

  it('refuses a module that contains itself', () => {
    const endless = { a: { cells: { u: { type: 'a', connections: {} } } } };
    expect(faultOf(() => readNetlist(JSON.stringify({ modules: endless }), 'a')).code).toBe('limit');
  });

  it('reads back what Refit writes as the same design', () => {
    const netlist = randomNetlist([1, 2], { ramTypes: ['SB_RAM40_4K'] });
    const [first, second] = [netlist, readNetlist(Buffer.from(writeJson(netlist, LIBRARY)).toString())].map(
      (one) => pack(chipOf('hx1k'), one, NO_CONSTRAINTS).design,
    );
    expect(second.cells.content).toEqual(first.cells.content);
    expect(second.connections).toEqual(first.connections);
  });

  it('never crashes the reader or the packer when any one value is replaced', () => {
    const text = JSON.stringify({ modules });
    const places = [...text.matchAll(/(?<=[:[,])(\d+|"\w+"(?!:)|\[[^[\]]*\]|\{[^{}]*\})/g)];
    const property = ({ index, 0: old }, value) => {
      const changed = text.slice(0, index) + JSON.stringify(value) + text.slice(index + old.length);
      acceptsOrExplains(() => pack(chipOf('hx1k'), readNetlist(changed), NO_CONSTRAINTS));
    };
    fc.assert(
      fc.property(
        fc.constantFrom(...places),
        fc.oneof(fc.jsonValue(), fc.nat(9), fc.constantFrom('x', 'z', [])),
        property,
      ),
      { numRuns: 1000 },
    );
  });
});

it.each([
  ['/usr/bin/../share/yosys/mul2dsp.v:148.7-152.6|top.v:3.70-3.87', 'top.v'],
  ['/share/ice40/cells_map.v:26.33-27.52|top.v:3.1-3.9', 'top.v'],
  ['C:\\oss\\share\\yosys\\techmap.v:9.1-9.5|top.v:3.1-3.9', 'top.v'],
  ['rtl/memory_map.v:3.1-3.9', 'rtl/memory_map.v'],
  ['share/uart.v:3.1-3.9', 'share/uart.v'],
])("a cell from %s is at the user's line", (src, file) => {
  const cells = { lut: { type: 'SB_LUT4', attributes: { src }, connections: {} } };
  const modules = readModules(JSON.stringify({ modules: { top: { cells } } }), 'a.json');
  expect(modules.get('top').cells[0].source).toEqual({ file, line: 3 });
});
