// Two dice that roll while the button is down, with a lamp for a double.
module dice (
    input clk,
    input button,
    output [6:0] left,
    output [6:0] right,
    output double,
    output [3:0] total
);
  reg [2:0] first = 1, second = 1;

  function [2:0] next(input [2:0] face);
    next = face == 6 ? 3'd1 : face + 3'd1;
  endfunction

  // The middle pip, one diagonal, the other, and the two at the sides.
  function [6:0] pips(input [2:0] face);
    pips = {face[0], {2{face >= 2}}, {2{face >= 4}}, {2{face == 6}}};
  endfunction

  always @(posedge clk)
    if (button) begin
      first <= next(first);
      if (first == 6) second <= next(second);
    end

  assign left = pips(first);
  assign right = pips(second);
  assign double = first == second;
  assign total = first + second;
endmodule
