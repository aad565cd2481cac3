// Samples each bit of a frame in its middle. A frame with a bad start or stop bit is dropped.
module uart_receiver (
    input clk,
    input reset,

    input      [15:0] divisor,
    input             line,
    output reg        valid,
    output reg [ 7:0] data
);
  reg [3:0] bits_left;
  reg [15:0] cycles_left;

  always @(posedge clk) begin
    valid <= 0;
    if (reset) begin
      data <= 0;
      bits_left <= 0;
      cycles_left <= 0;
    end else if (bits_left == 4'd0) begin
      if (!line) bits_left <= 4'd10;
      cycles_left <= divisor >> 1;
    end else if (cycles_left == 16'd1) begin
      cycles_left <= divisor;
      bits_left <= bits_left == 4'd10 && line ? 4'd0 : bits_left - 4'd1;
      if (bits_left == 4'd1) valid <= line;
      else data <= {line, data[7:1]};
    end else cycles_left <= cycles_left - 16'd1;
  end
endmodule
