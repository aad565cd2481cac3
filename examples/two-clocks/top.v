// Sums the samples of a parallel ADC, and sends the mean of every 16 to a parallel DAC.
// The ADC brings its own clock. The DAC is clocked by this design, from a PLL.
module top (
    input osc,
    input adc_clk,
    input [7:0] adc_data,
    output dac_clk,
    output reg [7:0] dac_data = 0
);
  // The ADC's side, at 50 MHz.
  reg [7:0] sample = 0, mean = 0;
  reg [11:0] sum = 0;
  reg [3:0] count = 0;
  reg ready = 0;
  always @(posedge adc_clk) begin
    sample <= adc_data;
    count  <= count + 1;
    sum    <= count == 0 ? sample : sum + sample;
    if (count == 0) begin
      mean  <= sum[11:4];
      ready <= ~ready;
    end
  end

  // 12 MHz in, 48 MHz out.
  wire clk;
  SB_PLL40_CORE #(
      .DIVF(63),
      .DIVQ(4),
      .FILTER_RANGE(1)
  ) pll (
      .REFERENCECLK(osc),
      .PLLOUTGLOBAL(clk),
      .RESETB(1'b1),
      .BYPASS(1'b0)
  );

  // `ready` crosses through two registers. By the time that it is seen to change, `mean` is steady.
  reg [2:0] seen = 0;
  always @(posedge clk) begin
    seen <= {seen[1:0], ready};
    if (seen[2] != seen[1]) dac_data <= mean;
  end

  // The pad sends the clock out inverted, so the DAC samples in the middle of each value.
  SB_IO #(
      .PIN_TYPE(6'b010001)
  ) dac_clk_pad (
      .PACKAGE_PIN(dac_clk),
      .OUTPUT_CLK(clk),
      .D_OUT_0(1'b0),
      .D_OUT_1(1'b1)
  );
endmodule
