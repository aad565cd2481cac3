// One node of a binary heap. On its turn it decides whether a child is less than itself; a cycle later the two
// swap. Levels take turns, so that a node never swaps upwards and downwards at once.
module heap_node #(
    parameter WIDTH = 16
) (
    input clk,
    input clear,
    input turn,
    input takes_parent,
    input [WIDTH-1:0] parent,
    input [WIDTH-1:0] left,
    input [WIDTH-1:0] right,
    output reg [WIDTH-1:0] key,
    output reg swaps_left,
    output reg swaps_right
);
  wire left_is_less = left < right;

  always @(posedge clk) begin
    swaps_left <= !clear && turn && left_is_less && left < key;
    swaps_right <= !clear && turn && !left_is_less && right < key;
    if (clear) key <= 0;
    else if (takes_parent) key <= parent;
    else if (swaps_left) key <= left;
    else if (swaps_right) key <= right;
  end
endmodule
