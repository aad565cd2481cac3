// One vertex of a shortest-path search, with two edges leading in. It keeps relaxing both until nothing changes.
// All ones is infinity. Weights are shifted in, and distances out, through chains that link all vertices.
module path_node #(
    parameter WIDTH = 16,
    parameter MULTIPLIES = 0
) (
    input clk,
    input load,
    input scan,
    input weight_in,
    input [WIDTH-1:0] scan_in,
    input [WIDTH-1:0] first,
    input [WIDTH-1:0] second,
    output reg [WIDTH-1:0] distance,
    output weight_out
);
  localparam WEIGHT = MULTIPLIES ? 2 : 4;

  reg [2*WEIGHT-1:0] weights;
  reg side = 0;
  reg [WIDTH+WEIGHT-1:0] candidate;
  wire [WIDTH-1:0] from = side ? second : first;
  wire [WEIGHT-1:0] weight = side ? weights[2*WEIGHT-1:WEIGHT] : weights[WEIGHT-1:0];
  assign weight_out = weights[2*WEIGHT-1];

  always @(posedge clk) begin
    if (load) weights <= {weights[2*WEIGHT-2:0], weight_in};
    side <= !side;
    candidate <= MULTIPLIES ? from * weight : from + weight;
    if (scan) distance <= scan_in;
    else if (candidate < distance) distance <= candidate[WIDTH-1:0];
  end
endmodule
