// A cascade's carry through the fabric does what the dedicated wire does, by Yosys's model of the block.
import { afterAll, expect, it } from 'vitest';
import { withoutCascades } from '../../../../dist/src/families/ice40/dsp-cascades.js';
import { LIBRARY } from '../../../../dist/src/families/ice40/primitives.js';
import { HIGH, LOW } from '../../../../dist/src/netlist/netlist.js';
import { writeJson } from '../../../../dist/src/netlist/write-json.js';
import { describeWith } from '../../../support/judges.js';
import { NetlistBuilder } from '../../../support/netlists.js';
import { Project, removeScratch } from '../../../support/project.js';
import { simulateNetlist } from '../../../support/simulate.js';

afterAll(removeScratch);

const BENCH = `module testbench;
  reg a, b, c, subtract;
  wire sum, carry;
  integer step;
  top dut(.a(a), .b(b), .c(c), .subtract(subtract), .sum(sum), .carry(carry));
  initial for (step = 0; step < 16; step = step + 1) begin
    {a, b, c, subtract} = step;
    #1 $display("%b", {sum, carry});
  end
endmodule`;

function twoAdders() {
  const builder = new NetlistBuilder();
  const [a, b, c, subtract] = ['a', 'b', 'c', 'subtract'].map((name) => builder.port('input', name));
  const word = (bit) => Array(16).fill(bit);
  const [carry, O] = [builder.net(), Array.from({ length: 32 }, () => builder.net())];
  const idle = { OLOADTOP: LOW, OLOADBOT: LOW, ADDSUBBOT: LOW, ADDSUBTOP: subtract, CI: HIGH };
  const adds = { TOPADDSUB_UPPERINPUT: '1', BOTADDSUB_UPPERINPUT: '1' };
  builder.cell('SB_MAC16', { ...idle, A: word(a), C: word(b), ACCUMCO: carry }, adds);
  builder.cell(
    'SB_MAC16',
    { ...idle, B: word(c), D: word(LOW), ACCUMCI: carry, O },
    { ...adds, BOTADDSUB_CARRYSELECT: '10' },
  );
  builder.port('output', 'sum', O[0]);
  builder.port('output', 'carry', carry);
  return builder;
}

describeWith(['yosys', 'iverilog'], 'a cascade of DSP blocks', () => {
  it('adds and subtracts as it would by the dedicated wire', async () => {
    const [given, rewired] = [twoAdders(), withoutCascades(twoAdders())];
    expect(rewired.cells.filter(({ ports }) => ports.ACCUMCI || ports.ACCUMCO)).toEqual([]);
    const [wanted, built] = await Promise.all(
      [given, rewired].map((netlist) => {
        const project = Project.of({ 'top.json': writeJson(netlist, LIBRARY), 'testbench.v': BENCH });
        return simulateNetlist({ netlist: project.path('top.json'), testbench: project.path('testbench.v') });
      }),
    );
    expect(new Set(wanted.trim().split('\n'))).toEqual(new Set(['00', '01', '10', '11']));
    expect(built).toBe(wanted);
  });
});
