// A little of everything that a stored layout holds: instances, carry chains, enables, a block RAM and pads.
module counter #(parameter STEP = 1) (input clk, input enable, output reg [7:0] count = 0);
  always @(posedge clk) if (enable) count <= count + STEP;
endmodule

module top (input clk, input go, inout button, output [3:0] leds);
  wire pressed;
  wire [7:0] reading, writing;
  reg [3:0] memory[0:255];
  reg [3:0] word;
  SB_IO #(.PIN_TYPE(6'b000000), .PULLUP(1'b1)) pad (.PACKAGE_PIN(button), .INPUT_CLK(clk), .D_IN_0(pressed));
  counter #(.STEP(3)) reader (clk, go, reading);
  counter writer (clk, pressed, writing);
  always @(posedge clk) begin
    if (pressed) memory[writing] <= reading[3:0] ^ reading[7:4];
    word <= memory[reading];
  end
  assign leds = word;
endmodule
