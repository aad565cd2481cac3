// Holds reset for the first 64 cycles, since block RAM is not readable straight after configuration.
module power_on_reset (
    input  clk,
    output reset
);
  reg [6:0] reset_count = 0;

  assign reset = !reset_count[6];

  always @(posedge clk) if (reset) reset_count <= reset_count + 7'd1;
endmodule
