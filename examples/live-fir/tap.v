// Each half of the sample has four bits, so each bit of its product with a live coefficient is one LUT.
module tap (
    input clk,
    input [7:0] sample,
    input signed [7:0] coefficient,
    input signed [19:0] later,
    output reg signed [19:0] sum = 0
);
  reg signed [11:0] low = 0, high = 0;
  reg signed [15:0] product = 0;

  always @(posedge clk) begin
    low <= $signed({1'b0, sample[3:0]}) * coefficient;
    high <= $signed(sample[7:4]) * coefficient;
    product <= low + (high <<< 4);
    sum <= later + product;
  end
endmodule
