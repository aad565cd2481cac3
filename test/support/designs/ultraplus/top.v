// Multipliers and a memory for synthesis to put in DSP blocks and SPRAM, and a logic cell given whole.
module top (
    input clk,
    input clear,
    input write,
    input [15:0] a,
    input [15:0] b,
    input [2:0] address,
    output [39:0] wide,
    output reg signed [23:0] product = 0,
    output reg [31:0] sum = 0,
    output [15:0] word,
    output [2:0] logic_cell
);
  assign wide = {a[7:0], b} * a;

  always @(posedge clk) begin
    if (write) product <= $signed(a[11:0]) * $signed(b[11:0]);
    sum <= sum + a * b;
  end

  reg [15:0] memory[0:16383];
  reg [15:0] read;
  reg [7:0] is_written = 0;
  reg is_known = 0;
  wire [13:0] spread = {address[2], 6'd5, address[1], 5'd9, address[0]};
  always @(posedge clk) begin
    if (write) memory[spread] <= a;
    else read <= memory[spread];
    if (write) is_written[address] <= 1;
    is_known <= !write && is_written[address];
  end
  assign word = is_known ? read : 0;

  ICESTORM_LC #(
      .LUT_INIT(16'h6a1c),
      .CARRY_ENABLE(1),
      .DFF_ENABLE(1),
      .SET_NORESET(1)
  ) whole (
      .I0(a[0]),
      .I1(a[1]),
      .I2(a[2]),
      .I3(a[3]),
      .CIN(b[0]),
      .CLK(clk),
      .CEN(write),
      .SR(clear),
      .LO(logic_cell[0]),
      .O(logic_cell[1]),
      .COUT(logic_cell[2])
  );
endmodule
