// Decides whether a conditional branch is taken.
module branch_condition (
    input  [ 2:0] funct3,
    input  [31:0] left,
    input  [31:0] right,
    output        holds
);
  wire is_signed, equal, less;

  // Flipping both sign bits makes an unsigned comparison order signed numbers.
  assign is_signed = !funct3[1];
  assign less = {left[31] ^ is_signed, left[30:0]} < {right[31] ^ is_signed, right[30:0]};
  assign equal = left == right;
  assign holds = (funct3[2] ? less : equal) ^ funct3[0];
endmodule
