// A design with live inputs beside its source, in which they are constants.
import { simulateBitstream, simulateSources } from './simulate.js';

/** The example filter with its coefficients written in, as the module `fixed`. */
export function fixedFilter(live) {
  const constants = Object.entries(live).map(
    ([name, { value }]) => `.${name}(8'd${BigInt.asUintN(8, BigInt(value))})`,
  );
  return `module fixed (input clk, input [7:0] sample, output [19:0] filtered);
  fir fir (.clk(clk), .sample(sample), .filtered(filtered), ${constants.join(', ')});
endmodule
`;
}

const TESTBENCH = `module testbench;
  reg clk = 0;
  reg [7:0] sample = 0;
  wire [19:0] filtered;
  integer seed = 1;
  fixed subject (.clk(clk), .sample(sample), .filtered(filtered));
  initial begin
    repeat (80) begin
      sample = $random(seed);
      #5 clk = 1;
      #5 clk = 0;
      $display("%h", filtered);
    end
    $finish;
  end
endmodule
`;

/** What the source and the bitstream of a result give, on the same random samples. */
export function filterTraces(project, { live, files }) {
  project.write('check/fixed.v', fixedFilter(live));
  project.write('check/testbench.v', TESTBENCH);
  const testbench = project.path('check/testbench.v');
  return Promise.all([
    simulateSources({
      folder: project.folder,
      files: [...project.settings.files, 'check/fixed.v'],
      testbench,
    }),
    simulateBitstream({ asc: files.asc, pcf: files.pcf, top: 'fixed', testbench }),
  ]);
}
