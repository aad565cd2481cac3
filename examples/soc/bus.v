// Steers the CPU's fetches, loads and stores to the RAM or a peripheral. Data returns one cycle later.
`include "memory_map.vh"

module bus (
    input clk,
    input reset,

    input  [31:0] fetch_address,
    input         access,         // a load or store, in place of this cycle's fetch
    input  [31:0] address,
    input  [ 3:0] write_lanes,
    output [31:0] read_data,

    output [31:0] ram_address,
    output [ 3:0] ram_lanes,
    input  [31:0] ram_data,

    output [               3:0] index,
    output [   `SLOT_COUNT-1:0] reads,
    output [   `SLOT_COUNT-1:0] writes,
    input  [32*`SLOT_COUNT-1:0] slot_data
);
  wire [3:0] slot = address[9:6];
  wire to_peripheral, is_store;
  wire [`SLOT_COUNT-1:0] selected;

  assign to_peripheral = access && address[31:28] == `PERIPHERAL_PAGE;
  assign is_store = |write_lanes;
  assign selected = to_peripheral ? 1 << slot : 0;

  assign index = address[5:2];
  assign reads = is_store ? 0 : selected;
  assign writes = is_store ? selected : 0;

  assign ram_address = access ? address : fetch_address;
  assign ram_lanes = access && !to_peripheral ? write_lanes : 4'b0000;

  reg from_peripheral;
  reg [31:0] peripheral_data;

  always @(posedge clk) begin
    if (reset) begin
      from_peripheral <= 0;
      peripheral_data <= 0;
    end else begin
      from_peripheral <= to_peripheral;
      if (to_peripheral) peripheral_data <= slot < `SLOT_COUNT ? slot_data[32*slot+:32] : 0;
    end
  end

  assign read_data = from_peripheral ? peripheral_data : ram_data;
endmodule
