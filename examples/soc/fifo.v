// A short queue in flip-flops: a push shifts every entry along, and the head is the oldest.
module fifo #(
    parameter WIDTH = 8,
    parameter DEPTH = 4
) (
    input clk,
    input reset,

    input              push,
    input  [WIDTH-1:0] tail,
    input              pop,
    output [WIDTH-1:0] head,
    output             empty,
    output             full
);
  localparam INDEX_BITS = $clog2(DEPTH);

  reg [WIDTH*DEPTH-1:0] entries;
  reg [INDEX_BITS:0] count;

  wire [INDEX_BITS-1:0] oldest;
  wire pushes, pops;

  assign empty = count == 0;
  assign full = count == DEPTH;
  assign pushes = push && !full;
  assign pops = pop && !empty;
  assign oldest = count - 1;
  assign head = entries[WIDTH*oldest+:WIDTH];

  always @(posedge clk) begin
    if (reset) begin
      entries <= 0;
      count <= 0;
    end else begin
      if (pushes) entries <= {entries[WIDTH*(DEPTH-1)-1:0], tail};
      if (pushes != pops) count <= pushes ? count + 1 : count - 1;
    end
  end
endmodule
