// Lights an LED for `brightness` of every 256 phases.
module dimmer (
    input            clk,
    input      [7:0] phase,
    input      [7:0] brightness,
    output reg       lit = 0
);
  always @(posedge clk) lit <= phase < brightness;
endmodule
