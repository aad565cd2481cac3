// Output pins that can be written, set, cleared or toggled, and synchronised input pins.
module gpio #(
    parameter WIDTH = 8
) (
    input clk,
    input reset,

    input  [ 3:0] index,
    input         write,
    input  [31:0] write_data,
    output [31:0] read_data,

    input      [WIDTH-1:0] inputs,
    output reg [WIDTH-1:0] outputs
);
  localparam [3:0] OUTPUT = 0, SET = 1, CLEAR = 2, TOGGLE = 3, INPUT = 4;

  wire [WIDTH-1:0] mask = write_data[WIDTH-1:0];
  wire [WIDTH-1:0] steady_inputs;

  synchronizer #(.WIDTH(WIDTH)) synchronizer (.clk(clk), .unsteady(inputs), .steady(steady_inputs));

  assign read_data = index == INPUT ? steady_inputs : outputs;

  always @(posedge clk) begin
    if (reset) outputs <= 0;
    else if (write) begin
      case (index)
        OUTPUT: outputs <= mask;
        SET: outputs <= outputs | mask;
        CLEAR: outputs <= outputs & ~mask;
        TOGGLE: outputs <= outputs ^ mask;
        default: ;
      endcase
    end
  end
endmodule
