// The ways in which one module instantiates another.
// synthesis is a word that a plain comment may start with.
module hierarchy (
    input clk,
    input [7:0] a,
    input signed [2:0] b,
    input enable,
    output [39:0] by_position, by_name, unsigned_value, signed_value, by_defparam,
    output [7:0] zero_extended, sign_extended, chosen, of_array, of_list, old_style, generated,
    output [3:0] from_signed, from_narrow, ones, escaped,
    output [11:0] counted,
    output [4:0] wires,
    output [1:0] of_one,
    output wired_or, unlooped, is_known
);
  scale #(-3, -2, 2.7, "a \"b\\ c", 77) positional (a, by_position);
  scale #(.OFFSET(32'hfffffffd), .GAIN(-1.5), .MODE("0101")) named (.y(by_name), .a(a));
  scale #(4'b1101) as_unsigned (a, unsigned_value);
  scale #(4'sb1101) as_signed (a, signed_value);
  scale late /* synthesis syn_keep=1 */ (a, by_defparam);
  defparam late.FACTOR = 5;

  middle wide (a, zero_extended, sign_extended);
  middle signed_narrow (b, from_signed, );
  middle narrow (.a(a[2:0]), .plain(from_narrow));
  assign chosen = enable ? zero_extended : a;

  step #(1) array[3:0] (a, enable, of_array);
  step one (a[1:0], enable, of_one), list[0:3] (.a(a), .b(a[3:0]), .y(of_list));

  count_ones #(5) tree (a[4:0], ones);
  halve #(7) non_ansi (clk, a, old_style);
  // Whichever comes first, an instance without parameters must not lend its defaults to another.
  counter from_zero (clk, enable, counted[3:0]);
  counter #(5) from_five (clk, enable, counted[7:4]);
  counter from_zero_too (clk, !enable, counted[11:8]);
  \odd.name[0] #(.\p+q (3)) \u#1 (.\a[0] (a[3:0]), .\y;z (escaped));

  genvar i;
  generate
    for (i = 0; i < 8; i = i + 1) begin : gate
      if (i < 8) gate gate (a[i], a[7-i] ^ enable, generated[i]);
      else not_defined never (a[i]);
    end
  endgenerate

  empty nothing ();
  (* keep_hierarchy *) only_wires passing (a[1:0], wires[1:0], wires[3:2], wires[4]);

  wor either;
  gate first (a[0], a[1], either);
  gate second (a[2], a[3], either);
  assign wired_or = either;

  feedback disabled (1'b0, a[0], unlooped, unlooped);
  assign is_known = a[0] === 1'bx ? 1'b0 : a[1];
endmodule

module scale #(
    parameter OFFSET = 0,
    parameter signed [7:0] FACTOR = 1,
    parameter real GAIN = 1.0,
    parameter MODE = "plain",
    parameter [3:0] CUT = 0
) (
    input signed [7:0] a,
    output [39:0] y
);
  localparam integer TENTHS = GAIN * 10;
  wire [39:0] sum = a * FACTOR + OFFSET + TENTHS;
  assign y = (MODE == "a \"b\\ c" ? ~sum : sum) ^ CUT;
endmodule

module middle (input [5:0] a, output [3:0] plain, output signed [3:0] with_sign);
  assign plain = a[5:2], with_sign = a[5:2];
endmodule

module step #(parameter BY = 0) (input [1:0] a, input b, output [1:0] y);
  assign y = a + b + BY;
endmodule

module count_ones #(parameter WIDTH = 8) (input [WIDTH-1:0] a, output [3:0] y);
  generate
    if (WIDTH == 1) assign y = a;
    else begin : halves
      wire [3:0] low, high;
      count_ones #(WIDTH / 2) of_low (a[WIDTH/2-1:0], low);
      count_ones #(WIDTH - WIDTH / 2) of_high (a[WIDTH-1:WIDTH/2], high);
      assign y = low + high;
    end
  endgenerate
endmodule

module halve (clk, a, y);
  parameter TOP = 3;
  function integer bits_of(input integer count);
    bits_of = $clog2(count);
  endfunction
  function [bits_of(256)-1:0] one_more;
    input integer value;
    one_more = value + 1;
  endfunction
  localparam WIDTH = one_more(TOP);
  task shift;
    input signed [WIDTH-1:0] value;
    output [WIDTH-1:0] shifted;
    shifted = value >>> 1;
  endtask
  input clk;
  input [WIDTH-1:0] a;
  output [WIDTH-1:0] y;
  reg [WIDTH-1:0] next, y = 3;
  always @(posedge clk) begin
    shift(a, next);
    y <= next;
  end
endmodule

module counter #(parameter START = 0) (input clk, enable, output reg [3:0] count = START);
  always @(posedge clk) if (enable) count <= count + 1;
endmodule

module \odd.name[0] #(parameter \p+q = 1) (input [3:0] \a[0] , output [3:0] \y;z );
  assign \y;z = \a[0] + \p+q ;
endmodule

module gate (input a, b, output y);
  assign y = a & b;
endmodule

module empty;
endmodule

(* keep_hierarchy *)
module only_wires (input [0:1] a, output [2:1] swapped, output [1:0] constant, output copy);
  assign swapped = {a[1], a[0]}, constant = 2'b10, copy = a[0];
endmodule

module feedback (input enable, a, back, output y);
  assign y = a ^ (back & enable) ^ (back && enable);
endmodule
