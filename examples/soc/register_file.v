// The 32 integer registers, in block RAM. x0 starts as zero and is never written.
module register_file (
    input clk,

    input             read,
    input      [ 4:0] read_index_1,
    input      [ 4:0] read_index_2,
    output reg [31:0] read_data_1,
    output reg [31:0] read_data_2,

    input        write,
    input [ 4:0] write_index,
    input [31:0] write_data
);
  reg [31:0] words[0:31];

  integer index;
  initial for (index = 0; index < 32; index = index + 1) words[index] = 0;

  always @(posedge clk) begin
    if (read) begin
      read_data_1 <= words[read_index_1];
      read_data_2 <= words[read_index_2];
    end else if (write && write_index != 5'd0) begin
      words[write_index] <= write_data;
    end
  end
endmodule
