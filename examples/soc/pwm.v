// Pulse-width modulators that share a period. Register 0 is the period; each channel's duty follows.
module pwm #(
    parameter CHANNELS = 4,
    parameter WIDTH = 12
) (
    input clk,
    input reset,

    input  [ 3:0] index,
    input         write,
    input  [31:0] write_data,
    output [31:0] read_data,

    output [CHANNELS-1:0] outputs
);
  reg [WIDTH-1:0] period, phase;

  wire [WIDTH*CHANNELS-1:0] duties;
  wire [WIDTH*(CHANNELS+1)-1:0] readable = {duties, period};
  wire [WIDTH-1:0] next_phase;
  wire wraps;

  assign next_phase = phase + 1;
  assign wraps = next_phase >= period;
  assign read_data = index <= CHANNELS ? readable[WIDTH*index+:WIDTH] : 0;

  always @(posedge clk) begin
    if (reset) begin
      period <= 0;
      phase  <= 0;
    end else begin
      phase <= wraps ? 0 : next_phase;
      if (write && index == 4'd0) period <= write_data[WIDTH-1:0];
    end
  end

  genvar number;
  generate
    for (number = 0; number < CHANNELS; number = number + 1) begin : channels
      pwm_channel #(.WIDTH(WIDTH)) channel (
          .clk(clk), .reset(reset), .phase(phase), .wraps(wraps),
          .write(write && index == number + 1), .write_data(write_data[WIDTH-1:0]),
          .duty(duties[WIDTH*number+:WIDTH]), .out(outputs[number])
      );
    end
  endgenerate
endmodule
