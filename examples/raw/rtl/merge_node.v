// Merges two rising streams. A node holds one key until its parent takes it, then fetches the lesser of its
// children's. Leaves are nodes too, loaded from outside; an exhausted stream reads as all ones.
module merge_node #(
    parameter WIDTH = 16
) (
    input clk,
    input reset,
    input taken,
    input left_full,
    input right_full,
    input [WIDTH-1:0] left,
    input [WIDTH-1:0] right,
    output reg [WIDTH-1:0] key,
    output reg full,
    output reg took_left,
    output reg took_right
);
  wire fetches = !full && left_full && right_full && !took_left && !took_right;
  wire prefers_left = left <= right;

  always @(posedge clk) begin
    if (fetches) key <= prefers_left ? left : right;
    full <= !reset && (fetches || (full && !taken));
    took_left <= !reset && fetches && prefers_left;
    took_right <= !reset && fetches && !prefers_left;
  end
endmodule
