// Integer arithmetic and logic. The operation is funct3, below the bit that picks SUB and SRA.
module alu (
    input      [ 3:0] operation,
    input      [31:0] left,
    input      [31:0] right,
    output reg [31:0] result
);
  localparam [2:0] ADD = 0, SLL = 1, SLT = 2, SLTU = 3, XOR = 4, SRL = 5, OR = 6, AND = 7;

  wire [32:0] difference;
  wire [31:0] shifted;
  wire below, less;

  assign difference = {1'b0, left} - {1'b0, right};
  assign below = difference[32];
  assign less = left[31] != right[31] ? left[31] : below;

  shifter shifter (
      .value(left), .distance(right[4:0]), .leftward(!operation[2]), .arithmetic(operation[3]),
      .result(shifted)
  );

  always @* begin
    case (operation[2:0])
      ADD: result = operation[3] ? difference[31:0] : left + right;
      SLL, SRL: result = shifted;
      SLT: result = {31'd0, less};
      SLTU: result = {31'd0, below};
      XOR: result = left ^ right;
      OR: result = left | right;
      AND: result = left & right;
    endcase
  end
endmodule
