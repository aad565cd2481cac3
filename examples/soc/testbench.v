// Runs the firmware, playing the switches, an SPI device and a terminal. Prints every change of an output.
`timescale 1ns / 1ps

module testbench;
  localparam FIRST_CYCLE = 4;  // reset has reached every output by then
  localparam LAST_CYCLE = 2250;
  localparam CYCLES_PER_BIT = 4;  // as the firmware sets it

  reg clk = 0;
  reg uart_rx = 1;
  reg [7:0] spi_reply = 8'hc5;
  wire [7:0] leds;
  wire [3:0] pwm;
  wire uart_tx, spi_select_n, spi_sck, spi_mosi;

  top top (
      .clk(clk), .leds(leds), .switches(8'h3a), .uart_rx(uart_rx), .uart_tx(uart_tx), .pwm(pwm),
      .spi_select_n(spi_select_n), .spi_sck(spi_sck), .spi_mosi(spi_mosi), .spi_miso(spi_reply[7])
  );

  always #42 clk = !clk;

  integer cycle = 0;
  always @(posedge clk) cycle <= cycle + 1;

  // Everything is sampled and driven on the falling edge, when a gate-level model has no glitches left.
  wire [15:0] outputs = {leds, pwm, uart_tx, spi_select_n, spi_sck, spi_mosi};
  reg [15:0] previous;
  reg previous_sck = 0;

  always @(negedge clk) begin
    if (cycle == FIRST_CYCLE || (cycle > FIRST_CYCLE && outputs !== previous))
      $display("%0d leds=%b pwm=%b tx=%b select_n=%b sck=%b mosi=%b",
               cycle, leds, pwm, uart_tx, spi_select_n, spi_sck, spi_mosi);
    previous <= outputs;
    previous_sck <= spi_sck;
    if (cycle > FIRST_CYCLE && !spi_select_n && previous_sck && !spi_sck) spi_reply <= spi_reply << 1;
  end

  reg [8*80-1:0] text = 0;
  reg [7:0] received;
  integer lines = 0;

  always @(negedge clk) begin
    if (cycle > FIRST_CYCLE && uart_tx === 1'b0) begin
      repeat (CYCLES_PER_BIT / 2) @(negedge clk);
      repeat (8) begin
        repeat (CYCLES_PER_BIT) @(negedge clk);
        received = {uart_tx, received[7:1]};
      end
      repeat (CYCLES_PER_BIT) @(negedge clk);
      if (received !== "\n") text = {text, received};
      else begin
        #1 $display("uart: %0s", text);
        text  = 0;
        lines = lines + 1;
      end
    end
  end

  task send(input [7:0] character);
    reg [9:0] frame;
    begin
      frame = {1'b1, character, 1'b0};
      repeat (10) begin
        repeat (CYCLES_PER_BIT) @(negedge clk);
        {frame, uart_rx} = frame;
      end
    end
  endtask

  initial begin
    wait (lines == 1);
    send("h");
    send("i");
    send("\n");
  end

  initial begin
    wait (cycle == LAST_CYCLE);
    $display("%0d end", cycle);
    $finish(0);
  end
endmodule
