// Counts from zero to a limit, then raises a flag and either stops or starts again.
module timer #(
    parameter WIDTH = 32
) (
    input clk,
    input reset,

    input      [ 3:0] index,
    input             write,
    input      [31:0] write_data,
    output reg [31:0] read_data
);
  localparam [3:0] COUNT = 0, LIMIT = 1, CONTROL = 2, EXPIRED = 3;

  reg [WIDTH-1:0] count, limit;
  reg running, repeats, expired;

  always @* begin
    case (index)
      COUNT: read_data = count;
      LIMIT: read_data = limit;
      CONTROL: read_data = {30'd0, repeats, running};
      default: read_data = {31'd0, expired};
    endcase
  end

  always @(posedge clk) begin
    if (reset) begin
      count <= 0;
      limit <= 0;
      running <= 0;
      repeats <= 0;
      expired <= 0;
    end else begin
      if (write && index == EXPIRED) expired <= 0;
      if (running) begin
        if (count == limit) begin
          count <= 0;
          running <= repeats;
          expired <= 1;
        end else count <= count + 1;
      end
      if (write && index == COUNT) count <= write_data[WIDTH-1:0];
      if (write && index == LIMIT) limit <= write_data[WIDTH-1:0];
      if (write && index == CONTROL) {repeats, running} <= write_data[1:0];
    end
  end
endmodule
