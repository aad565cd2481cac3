import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DesignError } from '../../../dist/src/base/diagnostic.js';
import { flattenFile } from '../../../dist/src/netlist/flatten.js';
import { readBlif } from '../../../dist/src/netlist/read-blif.js';
import { faultOf } from '../../support/flow.js';

const read = (text) =>
  flattenFile(readBlif(text, 'a.blif'), { file: 'a.blif', isPrimitive: (type) => type.startsWith('SB_') });
const model = (body) => `.model top\n.inputs a b\n.outputs y\n${body}\n.end\n`;

describe('BLIF', () => {
  it('from Yosys keeps its library cells, with vector ports, parameters and constants', () => {
    const { cells, ports } = read(
      model(
        '.names $true\n1\n.gate SB_RAM40_4K RADDR[1]=a RE=$true \\\n RDATA[0]=q\n.param INIT_0 101\n.cname memory\n.names q y\n1 1',
      ),
    );
    expect(cells).toMatchObject([
      {
        name: 'memory',
        parameters: { INIT_0: '101' },
        ports: { RADDR: [3, ports[0].bits[0]], RE: [1], RDATA: ports[2].bits },
      },
    ]);
  });

  it.each([
    ['.names a b y\n1 1', 5],
    ['.names a b y\n11 1\n00 0', 6],
    ['.names a y\n1 1\n.names b y\n1 1', 6],
    ['.latch a y ah b 0', 4],
    ['.subckt thing a', 4],
    ['.frobnicate', 4],
    ['11 1', 4],
  ])('refuses %j on line %i', (body, line) => {
    expect(faultOf(() => read(model(body)))).toMatchObject({ file: 'a.blif', line });
  });

  it('never crashes on a jumble of its own words', () => {
    const words =
      '.model top .inputs .outputs .names .latch .subckt .param .cname .conn .end .blackbox a b a=b a[9]=b re 0 1 1- \\ #'.split(
        ' ',
      );
    const property = (jumble) => {
      try {
        read(model(jumble.join(' ')));
      } catch (thrown) {
        expect(thrown).toBeInstanceOf(DesignError);
      }
    };
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...words, '\n', '\n', '\n'), { maxLength: 20 }), property),
      { seed: 5, numRuns: 3000 },
    );
  });
});
