// A barrel shifter. It only shifts right: a left shift mirrors the word on the way in and out.
module shifter (
    input  [31:0] value,
    input  [ 4:0] distance,
    input         leftward,
    input         arithmetic,
    output [31:0] result
);
  function [31:0] mirror(input [31:0] word);
    integer position;
    for (position = 0; position < 32; position = position + 1) mirror[position] = word[31-position];
  endfunction

  wire fill;
  wire [31:0] facing_right;
  wire [32:0] shifted;

  assign fill = arithmetic && value[31];
  assign facing_right = leftward ? mirror(value) : value;
  assign shifted = $signed({fill, facing_right}) >>> distance;
  assign result = leftward ? mirror(shifted[31:0]) : shifted[31:0];
endmodule
