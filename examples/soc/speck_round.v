// One round of Speck64: rotate, add and exclusive-or.
module speck_round (
    input  [31:0] high,
    input  [31:0] low,
    input  [31:0] key,
    output [31:0] next_high,
    output [31:0] next_low
);
  assign next_high = ({high[7:0], high[31:8]} + low) ^ key;
  assign next_low  = {low[28:0], low[31:29]} ^ next_high;
endmodule
