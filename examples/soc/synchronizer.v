// Two flip-flops in a row, to bring pins into the clock's domain.
module synchronizer #(
    parameter WIDTH = 1
) (
    input                  clk,
    input      [WIDTH-1:0] unsteady,
    output reg [WIDTH-1:0] steady
);
  reg [WIDTH-1:0] settling;

  always @(posedge clk) begin
    settling <= unsteady;
    steady   <= settling;
  end
endmodule
