// Sends a byte as an 8N1 serial frame.
module transmitter #(
    parameter CYCLES_PER_BIT = 104
) (
    input        clk,
    input        reset,
    input        start,
    input  [7:0] data,
    output       busy,
    output       line
);
  reg [8:0] frame;
  reg [3:0] bits_left;
  reg [$clog2(CYCLES_PER_BIT)-1:0] cycles_left;

  assign busy = bits_left != 4'd0;
  assign line = frame[0];

  always @(posedge clk) begin
    if (reset) begin
      frame <= 9'h1ff;
      bits_left <= 0;
      cycles_left <= 0;
    end else if (start) begin
      frame <= {data, 1'b0};
      bits_left <= 4'd10;
      cycles_left <= CYCLES_PER_BIT - 1;
    end else if (busy) begin
      if (cycles_left == 0) begin
        frame <= {1'b1, frame[8:1]};
        bits_left <= bits_left - 4'd1;
        cycles_left <= CYCLES_PER_BIT - 1;
      end else cycles_left <= cycles_left - 1;
    end
  end
endmodule
