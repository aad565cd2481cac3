// A filter of 32 taps whose coefficients are live inputs: they take no pins and no multipliers, only LUT tables.
module fir (
    input clk,
    input signed [7:0] sample,
    input signed [7:0] c0, c1, c2, c3, c4, c5, c6, c7,
    input signed [7:0] c8, c9, c10, c11, c12, c13, c14, c15,
    input signed [7:0] c16, c17, c18, c19, c20, c21, c22, c23,
    input signed [7:0] c24, c25, c26, c27, c28, c29, c30, c31,
    output signed [19:0] filtered
);
  localparam TAPS = 32;

  wire [8*TAPS-1:0] coefficients = {
    c31, c30, c29, c28, c27, c26, c25, c24, c23, c22, c21, c20, c19, c18, c17, c16,
    c15, c14, c13, c12, c11, c10, c9, c8, c7, c6, c5, c4, c3, c2, c1, c0
  };

  reg signed [7:0] held = 0;
  always @(posedge clk) held <= sample;

  // The sums run from the last tap to the first.
  wire [20*(TAPS+1)-1:0] sums;
  assign sums[20*TAPS+:20] = 0;
  assign filtered = sums[19:0];

  genvar i;
  generate
    for (i = 0; i < TAPS; i = i + 1) begin : taps
      tap tap (
          .clk(clk),
          .sample(held),
          .coefficient(coefficients[8*i+:8]),
          .later(sums[20*(i+1)+:20]),
          .sum(sums[20*i+:20])
      );
    end
  endgenerate
endmodule
