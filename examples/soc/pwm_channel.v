// One modulated output. A new duty waits for the next period, so that no pulse is cut short.
module pwm_channel #(
    parameter WIDTH = 12
) (
    input clk,
    input reset,

    input [WIDTH-1:0] phase,
    input             wraps,

    input                  write,
    input      [WIDTH-1:0] write_data,
    output reg [WIDTH-1:0] duty,
    output reg             out
);
  reg [WIDTH-1:0] active_duty;

  always @(posedge clk) begin
    if (reset) begin
      duty <= 0;
      active_duty <= 0;
      out <= 0;
    end else begin
      if (write) duty <= write_data;
      if (wraps) active_duty <= duty;
      out <= phase < active_duty;
    end
  end
endmodule
