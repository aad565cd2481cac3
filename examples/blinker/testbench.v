// Runs the blinker through the first steps of a breath. Prints every change of an output.
`timescale 1ns / 1ps

module testbench;
  localparam LAST_CYCLE = 70000;

  reg clk = 0;
  wire [3:0] ring;
  wire centre;

  top top (.clk(clk), .ring(ring), .centre(centre));

  always #42 clk = !clk;

  integer cycle = 0;
  always @(posedge clk) cycle <= cycle + 1;

  // Outputs are sampled on the falling edge, when a gate-level model has no glitches left.
  reg [4:0] previous;

  always @(negedge clk) begin
    if (cycle == 1 || (cycle > 1 && {ring, centre} !== previous))
      $display("%0d ring=%b centre=%b", cycle, ring, centre);
    previous <= {ring, centre};
    if (cycle == LAST_CYCLE) begin
      $display("%0d end", cycle);
      $finish(0);
    end
  end
endmodule
