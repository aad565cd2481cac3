// For the iCEstick: a light circles the four red LEDs with a dim tail, while the green one breathes.
module top (
    input        clk,
    output [3:0] ring,
    output       centre
);
  reg [23:0] ticks = 0;
  always @(posedge clk) ticks <= ticks + 24'd1;

  // The dimmers' period is 4,096 cycles: 2.9 kHz at 12 MHz, too fast to see.
  wire [7:0] phase = ticks[11:4];

  wire [7:0] breath;
  assign breath = ticks[23] ? ~ticks[22:15] : ticks[22:15];
  dimmer breathing (.clk(clk), .phase(phase), .brightness(breath), .lit(centre));

  wire tail_lit;
  dimmer fading (.clk(clk), .phase(phase), .brightness(8'd24), .lit(tail_lit));

  wire [3:0] head, tail;
  assign head = 4'b0001 << ticks[22:21];
  assign tail = {head[0], head[3:1]};
  assign ring = head | (tail & {4{tail_lit}});
endmodule
