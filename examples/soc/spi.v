// An SPI controller in mode 0, most significant bit first. Writing a byte exchanges it for the device's.
module spi (
    input clk,
    input reset,

    input      [ 3:0] index,
    input             write,
    input      [31:0] write_data,
    output reg [31:0] read_data,

    output     select_n,
    output reg sck,
    output     mosi,
    input      miso
);
  localparam [3:0] DATA = 0, BUSY = 1, DELAY = 2, CONTROL = 3;

  reg [7:0] data;
  reg [7:0] delay, cycles_left;  // each half of an sck period lasts delay + 1 cycles
  reg [3:0] bits_left;
  reg selected, loopback, sampled;

  wire busy;
  assign busy = bits_left != 4'd0;
  assign select_n = !selected;
  assign mosi = data[7];

  always @* begin
    case (index)
      DATA: read_data = {24'd0, data};
      BUSY: read_data = {31'd0, busy};
      DELAY: read_data = {24'd0, delay};
      default: read_data = {30'd0, loopback, selected};
    endcase
  end

  always @(posedge clk) begin
    if (reset) begin
      data <= 0;
      delay <= 0;
      cycles_left <= 0;
      bits_left <= 0;
      selected <= 0;
      loopback <= 0;
      sampled <= 0;
      sck <= 0;
    end else begin
      if (write && index == DELAY) delay <= write_data[7:0];
      if (write && index == CONTROL) {loopback, selected} <= write_data[1:0];
      if (!busy) begin
        cycles_left <= delay;
        if (write && index == DATA) begin
          data <= write_data[7:0];
          bits_left <= 4'd8;
        end
      end else if (cycles_left != 8'd0) begin
        cycles_left <= cycles_left - 8'd1;
      end else begin
        cycles_left <= delay;
        sck <= !sck;
        if (sck) begin
          data <= {data[6:0], sampled};
          bits_left <= bits_left - 4'd1;
        end else sampled <= loopback ? mosi : miso;
      end
    end
  end
endmodule
