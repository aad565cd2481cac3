// A queue of bytes in block RAM. A popped byte is at `head` one cycle later.
module fifo #(
    parameter ADDRESS_BITS = 9
) (
    input            clk,
    input            reset,
    input            push,
    input      [7:0] tail,
    input            pop,
    output reg [7:0] head,
    output           empty,
    output           full
);
  reg [7:0] entries[0:(1<<ADDRESS_BITS)-1];

  // The counts have one bit more than an address, which tells full from empty.
  reg [ADDRESS_BITS:0] pushed, popped;
  wire pushes, pops;

  assign empty = pushed == popped;
  assign full = (pushed ^ popped) == 1 << ADDRESS_BITS;
  assign pushes = push && !full;
  assign pops = pop && !empty;

  always @(posedge clk) begin
    if (pushes) entries[pushed[ADDRESS_BITS-1:0]] <= tail;
    if (pops) head <= entries[popped[ADDRESS_BITS-1:0]];
  end

  always @(posedge clk) begin
    if (reset) begin
      pushed <= 0;
      popped <= 0;
    end else begin
      if (pushes) pushed <= pushed + 1;
      if (pops) popped <= popped + 1;
    end
  end
endmodule
