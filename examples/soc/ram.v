// Block RAM with byte lanes, loaded with the firmware.
module ram #(
    parameter WORDS = 1024
) (
    input             clk,
    input      [31:0] address,
    input      [ 3:0] write_lanes,
    input      [31:0] write_data,
    output reg [31:0] read_data
);
  localparam INDEX_BITS = $clog2(WORDS);

  reg [31:0] words[0:WORDS-1];
  initial $readmemh("firmware.hex", words);

  wire [INDEX_BITS-1:0] index = address[2+:INDEX_BITS];

  always @(posedge clk) begin
    if (write_lanes[0]) words[index][7:0] <= write_data[7:0];
    if (write_lanes[1]) words[index][15:8] <= write_data[15:8];
    if (write_lanes[2]) words[index][23:16] <= write_data[23:16];
    if (write_lanes[3]) words[index][31:24] <= write_data[31:24];
    // Never reading during a write spares the logic that would settle a collision.
    if (write_lanes == 4'b0000) read_data <= words[index];
  end
endmodule
