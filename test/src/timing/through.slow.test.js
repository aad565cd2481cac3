// `-through` a net that mapping removed or passed by covers fewer paths than the source has, and must say so.
import { describe, expect, it } from 'vitest';
import { pack } from '../../../dist/src/families/ice40/pack/pack.js';
import { chipOf, NO_CONSTRAINTS } from '../../support/flow.js';
import { oneFileBuilder } from '../../support/one-file.js';
import { Project } from '../../support/project.js';

const VERILOG = `module top(input clk, input [11:0] d, output reg [3:0] q);
  reg [11:0] r;
  wire [1:0] part = {&r[7:4], r[2] | r[3]};
  wire whole = &r[11:8];
  wire gone = r[2] & r[4];
  always @(posedge clk) begin
    r <= d;
    q <= {gone ^ r[9], whole ^ (&r[2:0]), part[0] ^ r[9], part[1] ^ (^r[10:8])};
  end
endmodule`;
/** One level of LUTs is enough for this only if `q` passes `kept` by. */
const KEPT = `module top(input clk, input [2:0] d, output reg q, output reg p);
  reg [2:0] r;
  (* keep *) wire kept = r[0] & r[1];
  always @(posedge clk) begin r <= d; q <= kept ^ r[2]; p <= kept; end
endmodule`;
const { synthesizer } = oneFileBuilder();

describe('-through', () => {
  async function warned(nets, verilog = VERILOG, kind = 'quick') {
    const netlist = await synthesizer.synthesize(
      Project.of({ 'top.v': verilog, 'refit.json': { files: ['top.v'], top: 'top' } }),
      kind,
    );
    const text = `create_clock -period 50 clk\nset_false_path -through [get_nets {${nets}}]`;
    const { warnings } = pack(chipOf('hx1k'), netlist, { ...NO_CONSTRAINTS, sdc: { file: 'a.sdc', text } });
    return warnings.filter(({ file }) => file === 'a.sdc').map(({ line, message }) => `${line}: ${message}`);
  }

  it.each(['whole', 'part[1]', 'r'])('%s, which is there, gives no warning', async (nets) =>
    expect(await warned(nets)).toEqual([]),
  );

  it.each(['part', 'part[*]', 'p*'])('%s warns of the bit that was removed', async (nets) =>
    expect(await warned(nets)).toEqual([expect.stringMatching(/^2: Synthesis removed part\[0\], so/)]),
  );

  it('warns of a net that is gone beside one that is there', async () =>
    expect(await warned('gone whole')).toEqual(['2: No net matches gone.']));

  it('warns of a kept net that its reader passes by', async () =>
    expect(await warned('kept', KEPT, 'flat')).toContainEqual(
      expect.stringMatching(/^2: Other logic reads all the inputs of kept\./),
    ));
});
