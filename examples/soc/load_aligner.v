// Picks a loaded byte, half or word from the bus and extends it.
module load_aligner (
    input      [ 2:0] funct3,
    input      [ 1:0] offset,
    input      [31:0] data,
    output reg [31:0] value
);
  localparam [1:0] BYTE = 0, HALF = 1;

  wire [15:0] half;
  wire [7:0] octet;
  wire is_signed;

  assign half = offset[1] ? data[31:16] : data[15:0];
  assign octet = offset[0] ? half[15:8] : half[7:0];
  assign is_signed = !funct3[2];

  always @* begin
    case (funct3[1:0])
      BYTE: value = {{24{is_signed && octet[7]}}, octet};
      HALF: value = {{16{is_signed && half[15]}}, half};
      default: value = data;
    endcase
  end
endmodule
