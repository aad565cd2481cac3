// Spreads a stored byte, half or word over the bus and picks the lanes to write.
module store_aligner (
    input      [ 1:0] size,
    input      [ 1:0] offset,
    input      [31:0] value,
    output reg [ 3:0] lanes,
    output reg [31:0] data
);
  localparam [1:0] BYTE = 0, HALF = 1;

  always @* begin
    case (size)
      BYTE: begin
        lanes = 4'b0001 << offset;
        data  = {4{value[7:0]}};
      end
      HALF: begin
        lanes = offset[1] ? 4'b1100 : 4'b0011;
        data  = {2{value[15:0]}};
      end
      default: begin
        lanes = 4'b1111;
        data  = value;
      end
    endcase
  end
endmodule
