// Memories of every shape.
module memories (
    input clk,
    input [15:0] data,
    input [10:0] fresh,
    input [3:0] enables,
    input [1:0] recent,
    output [1:0] two,
    output [3:0] four,
    output [7:0] eight,
    output [19:0] twenty,
    output reg [15:0] bytes, narrow_to_wide, first_read, first_write, falling_read, falling_write,
    output reg [3:0] wide_to_narrow,
    output reg [7:0] with_reset = 8'h5a,
    output reg [7:0] two_writers, from_case,
    output [15:0] from_hex, in_parent, unclocked, own_address,
    output [3:0] from_binary
);
  // Reads go back to addresses that were lately written.
  reg [10:0] last = 0, before_last = 0;
  always @(posedge clk) {before_last, last} <= {last, fresh};
  wire [10:0] to = fresh;
  wire [10:0] from = recent == 0 ? fresh : recent == 1 ? last : recent == 2 ? before_last : data[10:0];
  wire write = enables[0], read = enables[1];

  ram #(2, 11) ram2 (clk, write, read, to, from, data[1:0], two);
  ram #(4, 10) ram4 (clk, write, read, to[9:0], from[9:0], data[3:0], four);
  ram #(8, 9) ram8 (clk, write, read, to[8:0], from[8:0], data[7:0], eight);
  ram #(20, 8) ram20 (clk, write, read, to[7:0], from[7:0], {data[3:0], data}, twenty);

  reg [15:0] masked[0:255];
  initial $readmemh("../memories/data/words.hex", masked);
  always @(posedge clk) begin
    if (enables[2]) masked[to[7:0]][7:0] <= data[7:0];
    if (enables[3]) masked[to[7:0]][15:8] <= data[15:8];
    bytes <= masked[from[7:0]];
  end

  integer i;
  reg [3:0] gathered[0:1023], scattered[0:1023];
  initial $readmemb("data/nibbles.txt", gathered);
  always @(posedge clk) begin
    if (write) gathered[to[9:0]&10'h31f] <= data[3:0];
    for (i = 0; i < 4; i = i + 1) narrow_to_wide[4*i+:4] <= gathered[{from[9:2]&8'hc7, i[1:0]}];
    for (i = 0; i < 4; i = i + 1) if (write) scattered[{to[9:2], i[1:0]}] <= data[4*i+:4];
    wide_to_narrow <= scattered[from[9:0]];
  end

  reg [15:0] reads_first[0:63], writes_first[0:63], late_read[0:63], late_write[64:127];
  always @(posedge clk) begin
    if (write) reads_first[to[5:0]] <= data;
    first_read <= reads_first[to[5:0]];
    if (write) writes_first[to[5:0]] <= data;
    first_write <= write && to[5:0] == from[5:0] ? data : writes_first[from[5:0]];
    if (write) late_read[to[5:0]] <= data;
    falling_write <= late_write[{1'b1, from[5:0]}];
  end
  always @(negedge clk) begin
    falling_read <= late_read[from[5:0]];
    if (write) late_write[{1'b1, to[5:0]}] <= data;
  end

  reg [7:0] cleared[0:99], contested[0:3];
  always @(posedge clk) begin
    if (write) cleared[to[6:0]] <= data[7:0];
    if (&enables[3:2]) with_reset <= 8'hc3;
    else if (read) with_reset <= cleared[from[6:0]];
    if (enables[2]) contested[to[1:0]] <= data[7:0];
    if (enables[3]) contested[to[3:2]] <= data[15:8];
    two_writers <= contested[from[1:0]];
  end

  always @(posedge clk)
    case (from[3:0])
      0: from_case <= 8'h3f;
      1: from_case <= 8'h06;
      2: from_case <= 8'h5b;
      3: from_case <= 8'h4f;
      4: from_case <= 8'h66;
      5: from_case <= 8'h6d;
      6: from_case <= 8'h7d;
      7: from_case <= 8'h07;
      9: from_case <= 8'h6f;
      default: from_case <= 8'h80;
    endcase

  rom #(.NAME("words")) words (clk, from[7:0], from_hex);
  reg [3:0] partial[0:127];
  initial $readmemb("rtl/../data/nibbles.txt", partial);
  assign from_binary = partial[from[6:0]];

  wire [15:0] unregistered;
  reg  [15:0] registered;
  always @(posedge clk) registered <= unregistered;
  assign in_parent = registered;
  register_file #(5) large_file (clk, write, to[4:0], from[4:0], data, unregistered);
  register_file #(2) small_file (clk, write, to[1:0], from[1:0], data, unclocked);

  reg [15:0] addressed[0:63];
  reg [ 5:0] address;
  always @(posedge clk) begin
    if (write) addressed[to[5:0]] <= data;
    address <= from[5:0];
  end
  assign own_address = addressed[address];
endmodule

module ram #(parameter WIDTH = 1, ADDRESS = 1) (
    input clk, write, read,
    input [ADDRESS-1:0] to, from,
    input [WIDTH-1:0] data,
    output reg [WIDTH-1:0] word
);
  reg [WIDTH-1:0] words[0:2**ADDRESS-1];
  integer i;
  initial for (i = 0; i < 2 ** ADDRESS; i = i + 13) words[i] = i * 40503 >> 5;
  always @(posedge clk) begin
    if (write) words[to] <= data;
    if (read) word <= words[from];
  end
endmodule

module rom #(parameter NAME = "missing") (input clk, input [7:0] from, output reg [15:0] word);
  reg [15:0] words[0:255];
  initial $readmemh({"data/", NAME, ".hex"}, words);
  always @(posedge clk) word <= words[from];
endmodule

module register_file #(parameter ADDRESS = 1) (
    input clk, write,
    input [ADDRESS-1:0] to, from,
    input [15:0] data,
    output [15:0] word
);
  reg [15:0] words[0:2**ADDRESS-1];
  always @(posedge clk) if (write) words[to] <= data;
  assign word = words[from];
endmodule
