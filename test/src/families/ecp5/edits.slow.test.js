// Edits, large nets and hold on an ECP5. Every layout here passes the chip's checker as it is written.
import { afterAll, expect, it } from 'vitest';
import { range } from '../../../../dist/src/base/arrays.js';
import { Ecp5Netlist } from '../../../support/ecp5-netlist.js';
import { describeWith } from '../../../support/judges.js';
import { removeScratch } from '../../../support/project.js';
import { ecp5Project } from '../../../support/synth/ecp5-designs.js';

afterAll(removeScratch);

const STAGES = `module stage #(parameter K = 1) (input clk, input [15:0] a, output reg [15:0] y);
    always @(posedge clk) y <= (y + a) ^ {y[K +: 8], a[7:0] & y[15:8]};
  endmodule
  module last (input clk, input [15:0] a, output reg [15:0] y);
    reg [15:0] words[0:511], read; initial words[3] = 16'h1234;
    always @(posedge clk) begin read <= words[a[8:0]]; y <= (read & a) + y; end
  endmodule
  module top (input clk, input [15:0] a, output [15:0] y);
    wire [15:0] w[0:7];
    assign w[0] = a;
    ${range(7)
      .map((at) => `stage #(${at}) s${at} (clk, w[${at}], w[${at + 1}]);`)
      .join('\n')}
    last l (clk, w[7], y);
  endmodule`;

describeWith(['yosys'], 'on an ECP5', () => {
  it('an edit takes the least scope that will do, and the result is verified', async () => {
    const project = ecp5Project(STAGES);
    const scopes = [(await project.built()).scope];
    for (const [before, after] of [
      ['endmodule', 'endmodule // the same'],
      ["16'h1234", "16'h4321"],
      ['(read & a) + y', '(read & a) + y ^ a[3]'],
      ['last l (clk, w[7], y);', 'wire [15:0] x; stage #(7) more (clk, w[7], x); last l (clk, x, y);'],
    ]) {
      project.replace('top.sv', before, after);
      scopes.push((await project.built()).scope);
    }
    expect(scopes).toEqual(['full', 'none', 'contents', 'macro', 'region']);
    expect((await project.refit(['verify'])).status).toBe(0);
  });

  it.each([
    ['the floorplanner', ['--placer', 'frontier']],
    ['planar isolation', ['--set', 'isolation=planar']],
    ['domain isolation', ['--set', 'isolation=domain']],
  ])('%s builds, and follows an edit', async (_, flags) => {
    const project = ecp5Project(STAGES.replace(/#\(\d\) s/g, 's'));
    await project.built(...flags);
    project.replace('top.sv', '(read & a)', '(read | a)');
    expect((await project.built(...flags)).scope).not.toBe('full');
    expect((await project.refit(['verify', ...flags])).status).toBe(0);
  });

  it("the router mends an input's hold, and a warning says what the ports' timing lacks", async () => {
    const project = ecp5Project(
      'module top (input clk, a, output reg y); always @(posedge clk) y <= a; endmodule',
    );
    const hold = async (least) => {
      project.write(
        'top.sdc',
        `create_clock -period 20 clk\nset_input_delay -clock clk -max 2 a\nset_input_delay -clock clk -min ${least} a\n`,
      );
      return project.built('--sdc', 'top.sdc', '--clean');
    };
    const [easy, hard] = [await hold(1), await hold(-1)];
    const delayOf = ({ crossings }) => crossings.find(({ isFromPort }) => isFromPort).delayNs;
    expect(delayOf(hard)).toBeGreaterThan(delayOf(easy));
    expect(hard.diagnostics.map(({ message }) => message)).toContainEqual(
      expect.stringMatching(/clock network's delay/),
    );
  });
});

it('an enable and a reset of 20,000 loads each are routed', () => {
  const netlist = new Ecp5Netlist('45k');
  const [CLK, CE, LSR, first] = ['clk', 'enable', 'reset', 'a'].map((name) => netlist.input(name));
  netlist.output(
    'y',
    range(20_000).reduce((DI) => netlist.flipFlop({ CLK, CE, LSR, DI }), first),
  );
  expect(
    Buffer.from(netlist.implement().write().config)
      .toString()
      .match(/^arc: CE\d /gm).length,
  ).toBeGreaterThanOrEqual(10_000);
});
