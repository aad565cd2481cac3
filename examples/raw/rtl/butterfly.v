// A radix-2 butterfly on complex numbers, the imaginary part in the upper half. It halves both results, so
// that they cannot overflow.
module butterfly #(
    parameter WIDTH = 8
) (
    input clk,
    input [2*WIDTH-1:0] a,
    input [2*WIDTH-1:0] b,
    output reg [2*WIDTH-1:0] sum,
    output reg [2*WIDTH-1:0] difference
);
  wire signed [WIDTH-1:0] a_re = a[WIDTH-1:0], a_im = a[2*WIDTH-1:WIDTH];
  wire signed [WIDTH-1:0] b_re = b[WIDTH-1:0], b_im = b[2*WIDTH-1:WIDTH];
  wire signed [WIDTH:0] sum_re = a_re + b_re, sum_im = a_im + b_im;
  wire signed [WIDTH:0] difference_re = a_re - b_re, difference_im = a_im - b_im;

  always @(posedge clk) begin
    sum <= {sum_im[WIDTH:1], sum_re[WIDTH:1]};
    difference <= {difference_im[WIDTH:1], difference_re[WIDTH:1]};
  end
endmodule
