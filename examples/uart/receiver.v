// Receives 8N1 serial frames, sampling each bit in its middle. A bad start or stop bit drops the frame.
module receiver #(
    parameter CYCLES_PER_BIT = 104
) (
    input            clk,
    input            reset,
    input            line,
    output reg       valid,
    output reg [7:0] data
);
  reg settling, steady;  // the line knows nothing of our clock
  reg [3:0] bits_left;
  reg [$clog2(CYCLES_PER_BIT)-1:0] cycles_left;

  always @(posedge clk) begin
    settling <= line;
    steady <= settling;
    valid <= 0;
    if (reset) begin
      data <= 0;
      bits_left <= 0;
      cycles_left <= 0;
    end else if (bits_left == 4'd0) begin
      if (!steady) bits_left <= 4'd10;
      cycles_left <= CYCLES_PER_BIT / 2 - 1;
    end else if (cycles_left == 0) begin
      cycles_left <= CYCLES_PER_BIT - 1;
      bits_left <= bits_left == 4'd10 && steady ? 4'd0 : bits_left - 4'd1;
      if (bits_left == 4'd1) valid <= steady;
      else data <= {steady, data[7:1]};
    end else cycles_left <= cycles_left - 1;
  end
endmodule
