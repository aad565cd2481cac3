// A small RV32IM computer for the iCE40-HX8K breakout board or the ECP5 Evaluation Board: a CPU, 4 KiB of RAM and ten peripherals.
`include "memory_map.vh"

module top (
    input        clk,
    output [7:0] leds,
    input  [7:0] switches,
    input        uart_rx,
    output       uart_tx,
    output [3:0] pwm,
    output       spi_select_n,
    output       spi_sck,
    output       spi_mosi,
    input        spi_miso
);
  wire reset;
  power_on_reset power_on_reset (.clk(clk), .reset(reset));

  wire [31:0] address, write_data, read_data;
  wire [3:0] write_lanes;
  wire [31:0] fetch_address;
  wire access;

  cpu cpu (
      .clk(clk), .reset(reset),
      .fetch_address(fetch_address), .access(access), .address(address),
      .write_lanes(write_lanes), .write_data(write_data), .read_data(read_data)
  );

  wire [31:0] ram_address, ram_data;
  wire [3:0] ram_lanes, index;
  wire [`SLOT_COUNT-1:0] reads, writes;
  wire [32*`SLOT_COUNT-1:0] slot_data;

  bus bus (
      .clk(clk), .reset(reset),
      .fetch_address(fetch_address), .access(access), .address(address),
      .write_lanes(write_lanes), .read_data(read_data),
      .ram_address(ram_address), .ram_lanes(ram_lanes), .ram_data(ram_data),
      .index(index), .reads(reads), .writes(writes), .slot_data(slot_data)
  );

  ram #(.WORDS(`RAM_WORDS)) ram (
      .clk(clk), .address(ram_address), .write_lanes(ram_lanes),
      .write_data(write_data), .read_data(ram_data)
  );

  gpio #(.WIDTH(8)) gpio (
      .clk(clk), .reset(reset), .index(index), .write(writes[`SLOT_GPIO]),
      .write_data(write_data), .read_data(slot_data[32*`SLOT_GPIO+:32]),
      .inputs(switches), .outputs(leds)
  );

  uart uart (
      .clk(clk), .reset(reset), .index(index), .write(writes[`SLOT_UART]), .read(reads[`SLOT_UART]),
      .write_data(write_data), .read_data(slot_data[32*`SLOT_UART+:32]),
      .rx(uart_rx), .tx(uart_tx)
  );

  timer #(.WIDTH(32)) timer_0 (
      .clk(clk), .reset(reset), .index(index), .write(writes[`SLOT_TIMER_0]),
      .write_data(write_data), .read_data(slot_data[32*`SLOT_TIMER_0+:32])
  );

  timer #(.WIDTH(24)) timer_1 (
      .clk(clk), .reset(reset), .index(index), .write(writes[`SLOT_TIMER_1]),
      .write_data(write_data), .read_data(slot_data[32*`SLOT_TIMER_1+:32])
  );

  pwm #(.CHANNELS(4), .WIDTH(12)) modulator (
      .clk(clk), .reset(reset), .index(index), .write(writes[`SLOT_PWM]),
      .write_data(write_data), .read_data(slot_data[32*`SLOT_PWM+:32]),
      .outputs(pwm)
  );

  crc crc (
      .clk(clk), .reset(reset), .index(index), .write(writes[`SLOT_CRC]),
      .write_data(write_data), .read_data(slot_data[32*`SLOT_CRC+:32])
  );

  spi spi (
      .clk(clk), .reset(reset), .index(index), .write(writes[`SLOT_SPI]),
      .write_data(write_data), .read_data(slot_data[32*`SLOT_SPI+:32]),
      .select_n(spi_select_n), .sck(spi_sck), .mosi(spi_mosi), .miso(spi_miso)
  );

  xorshift random (
      .clk(clk), .reset(reset), .write(writes[`SLOT_RANDOM]), .read(reads[`SLOT_RANDOM]),
      .write_data(write_data), .read_data(slot_data[32*`SLOT_RANDOM+:32])
  );

  speck cipher (
      .clk(clk), .reset(reset), .index(index), .write(writes[`SLOT_CIPHER]),
      .write_data(write_data), .read_data(slot_data[32*`SLOT_CIPHER+:32])
  );

  cordic cordic (
      .clk(clk), .reset(reset), .index(index), .write(writes[`SLOT_CORDIC]),
      .write_data(write_data), .read_data(slot_data[32*`SLOT_CORDIC+:32])
  );
endmodule
