// DIV, DIVU, REM and REMU by long division of the magnitudes, one bit a cycle.
module divider (
    input clk,
    input reset,

    input         start,
    input  [ 1:0] operation,
    input  [31:0] left,
    input  [31:0] right,
    output        busy,
    output [31:0] result
);
  reg [5:0] steps_left;
  reg [31:0] divisor, remainder;
  reg [31:0] quotient;  // the dividend leaves at the top as the quotient enters at the bottom
  reg negate, wants_remainder;

  wire left_negative, right_negative, fits;
  wire [32:0] partial, trial;
  wire [31:0] magnitude;

  assign left_negative = !operation[0] && left[31];
  assign right_negative = !operation[0] && right[31];

  assign partial = {remainder, quotient[31]};
  assign trial = partial - {1'b0, divisor};
  assign fits = !trial[32];

  assign busy = steps_left != 6'd0;
  assign magnitude = wants_remainder ? remainder : quotient;
  assign result = negate ? -magnitude : magnitude;

  always @(posedge clk) begin
    if (reset) begin
      steps_left <= 0;
      divisor <= 0;
      remainder <= 0;
      quotient <= 0;
      negate <= 0;
      wants_remainder <= 0;
    end else if (start) begin
      steps_left <= 6'd32;
      divisor <= right_negative ? -right : right;
      remainder <= 0;
      quotient <= left_negative ? -left : left;
      wants_remainder <= operation[1];
      // Division by zero gives all ones whatever the dividend's sign.
      negate <= operation[1] ? left_negative : left_negative != right_negative && right != 0;
    end else if (busy) begin
      steps_left <= steps_left - 6'd1;
      remainder <= fits ? trial[31:0] : partial[31:0];
      quotient <= {quotient[30:0], fits};
    end
  end
endmodule
