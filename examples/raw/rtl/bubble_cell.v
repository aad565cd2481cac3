// One stage of a systolic sorter: keeps the least key that it has seen and passes the others on.
// While draining, it hands its key towards the input and takes its neighbour's.
module bubble_cell #(
    parameter WIDTH = 16
) (
    input clk,
    input drain,
    input [WIDTH-1:0] offered,
    input [WIDTH-1:0] next_kept,
    output reg [WIDTH-1:0] kept,
    output reg [WIDTH-1:0] passed
);
  wire takes = offered < kept;

  always @(posedge clk) begin
    if (drain) begin
      kept <= next_kept;
      passed <= {WIDTH{1'b1}};
    end else begin
      kept <= takes ? offered : kept;
      passed <= takes ? kept : offered;
    end
  end
endmodule
