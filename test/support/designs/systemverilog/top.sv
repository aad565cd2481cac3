// Packages, type definitions and implicit connections.
`define ADD(first, second) first + second

module top (input logic clk, input word_t a, output word_t y, z, w, output logic [3:0] low);
  rotate by_wildcard (.*);
  rotate #(.STEP(9)) mostly_wildcard (.y(z), .*, .low());
  rotate #(1) by_name (.clk, .a, .y(w), .low());
endmodule

module rotate #(parameter int STEP = sizes::STEP) (input logic clk, input word_t a, output word_t y, output logic [3:0] low);
  struct packed {
    logic [1:0] high;
    logic [3:0] low;
  } halves;
  assign halves = a;
  always_ff @(posedge clk) y <= `ADD({halves.low, halves.high}, STEP);
  assign low = `ADD(halves.low, sizes::STEP);
endmodule : rotate
