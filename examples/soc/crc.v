// The CRC-32 of Ethernet and zip, a byte a cycle. Reading gives the checksum of the bytes so far.
module crc #(
    parameter [31:0] POLYNOMIAL = 32'hedb88320  // bit-reversed
) (
    input clk,
    input reset,

    input  [ 3:0] index,
    input         write,
    input  [31:0] write_data,
    output [31:0] read_data
);
  localparam [3:0] DATA = 0, RESTART = 1;

  function [31:0] absorb(input [31:0] state, input [7:0] octet);
    integer step;
    begin
      absorb = state ^ {24'd0, octet};
      for (step = 0; step < 8; step = step + 1) absorb = (absorb >> 1) ^ (POLYNOMIAL & {32{absorb[0]}});
    end
  endfunction

  reg [31:0] remainder;

  assign read_data = ~remainder;

  always @(posedge clk) begin
    if (reset) remainder <= 32'hffffffff;
    else if (write && index == RESTART) remainder <= 32'hffffffff;
    else if (write && index == DATA) remainder <= absorb(remainder, write_data[7:0]);
  end
endmodule
