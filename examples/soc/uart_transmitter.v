// Sends a byte as a start bit, eight data bits and a stop bit.
module uart_transmitter (
    input clk,
    input reset,

    input  [15:0] divisor,
    input         start,
    input  [ 7:0] data,
    output        busy,
    output        line
);
  reg [8:0] frame;
  reg [3:0] bits_left;
  reg [15:0] cycles_left;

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
      cycles_left <= divisor;
    end else if (busy) begin
      if (cycles_left == 16'd1) begin
        frame <= {1'b1, frame[8:1]};
        bits_left <= bits_left - 4'd1;
        cycles_left <= divisor;
      end else cycles_left <= cycles_left - 16'd1;
    end
  end
endmodule
