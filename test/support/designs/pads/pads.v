// Ports that can float, and the chip's own cells, below the top module.
module pads (
    input clk,
    input [3:0] a,
    inout driven, nested, never_enabled, never_built, released, own_cell,
    inout [1:0] own_cells,
    output [7:0] levels,
    output of_bus, of_gate, from_table, from_register,
    output [1:0] partly,
    output reg by_case
);
  buffer plain (driven, a[0], a[1], levels[0]);
  buffer disabled (never_enabled, 1'b0, a[1], levels[1]);
  buffer #(0) listening (never_built, a[0], a[1], levels[2]);
  assign released = 1'bz, levels[3] = ~released;
  assign nested = a[0] ? a[1] : a[2] ? a[3] : 1'bz, levels[4] = nested;
  assign partly = a[0] ? {a[1], 1'bz} : a[3:2];
  bufif0 gate (of_gate, a[0], a[1]);
  always @*
    case (a[1:0])
      0: by_case = a[2];
      1: by_case = a[3];
      default: by_case = 1'bz;
    endcase

  wire bus;
  buffer first (bus, a[0] & a[3], a[1], );
  assign bus = !a[0] ? a[2] : !a[3] ? a[1] ^ a[2] : 1'bz, of_bus = ~bus;

  primitives cells (clk, a, own_cell, own_cells, levels[7:5], from_table, from_register);
endmodule

module buffer #(parameter CAN_DRIVE = 1) (inout pad, input enable, data, output level);
  generate
    if (CAN_DRIVE) assign pad = enable ? data : 1'bz;
    else assign pad = 1'bz;
  endgenerate
  assign level = pad;
endmodule

module primitives (input clk, input [3:0] a, inout pad, inout [1:0] pads, output [2:0] levels, output y, q);
  SB_IO #(.PIN_TYPE(6'b101001))
      one (.PACKAGE_PIN(pad), .OUTPUT_ENABLE(a[0]), .D_OUT_0(a[1]), .D_IN_0(levels[0])),
      two[1:0] (.PACKAGE_PIN(pads), .OUTPUT_ENABLE(a[1]), .D_OUT_0(a[3:2]), .D_IN_0(levels[2:1]));
  SB_LUT4 #(16'h0006) lookup (.O(y), .I0(a[0]), .I1(a[1]), .I2(1'b0), .I3(1'b0));
  SB_DFFE register (q, clk, a[2], a[3]);
endmodule
