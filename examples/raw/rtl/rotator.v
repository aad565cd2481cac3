// Multiplies a complex number by the constant (COS - j SIN) / 32.
module rotator #(
    parameter WIDTH = 8,
    parameter integer COS = 32,
    parameter integer SIN = 0
) (
    input clk,
    input [2*WIDTH-1:0] value,
    output reg [2*WIDTH-1:0] rotated
);
  wire signed [WIDTH-1:0] re = value[WIDTH-1:0], im = value[2*WIDTH-1:WIDTH];

  function signed [WIDTH+5:0] times(input signed [WIDTH-1:0] part, input integer factor);
    times = factor < 0 ? -(part * -factor) : part * factor;
  endfunction

  wire signed [WIDTH+5:0] new_re = times(re, COS) + times(im, SIN);
  wire signed [WIDTH+5:0] new_im = times(im, COS) - times(re, SIN);

  always @(posedge clk) rotated <= {new_im[WIDTH+4:5], new_re[WIDTH+4:5]};
endmodule
