// Marsaglia's 32-bit xorshift generator. A write seeds it; a read gives the state and steps it.
module xorshift (
    input clk,
    input reset,

    input             write,
    input             read,
    input      [31:0] write_data,
    output reg [31:0] read_data
);
  wire [31:0] first, second, third;

  assign first  = read_data ^ (read_data << 13);
  assign second = first ^ (first >> 17);
  assign third  = second ^ (second << 5);

  always @(posedge clk) begin
    if (reset) read_data <= 32'd1;
    else if (write) read_data <= write_data;
    else if (read) read_data <= third;
  end
endmodule
