// MUL, MULH, MULHSU and MULHU by shifting and adding, one bit a cycle. Hold the operands while it is busy.
module multiplier (
    input clk,
    input reset,

    input         start,
    input  [ 1:0] operation,
    input  [31:0] left,
    input  [31:0] right,
    output        busy,
    output [31:0] result
);
  localparam [1:0] MUL = 0, MULH = 1, MULHU = 3;

  reg [5:0] steps_left;
  reg [32:0] high;
  reg [31:0] low;

  wire left_negative, subtracts;
  wire [33:0] addend, sum;

  assign left_negative = operation != MULHU && left[31];
  // The top bit of a signed multiplier has a negative weight.
  assign subtracts = operation == MULH && steps_left == 6'd1;
  assign addend = busy && low[0] ? {{2{left_negative}}, left} : 34'd0;
  assign sum = {high[32], high} + (addend ^ {34{subtracts}}) + subtracts;

  assign busy = steps_left != 6'd0;
  assign result = operation == MUL ? low : high[31:0];

  always @(posedge clk) begin
    if (reset) begin
      steps_left <= 0;
      high <= 0;
      low <= 0;
    end else if (start) begin
      steps_left <= 6'd32;
      high <= 0;
      low <= right;
    end else if (busy) begin
      steps_left <= steps_left - 6'd1;
      high <= sum[33:1];
      low <= {sum[0], low[31:1]};
    end
  end
endmodule
