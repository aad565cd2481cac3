// Sine and cosine by CORDIC rotation, for angles within a quarter turn either way.
// A whole turn is 65,536, and 1.0 is 16,384. Writing an angle starts it.
module cordic (
    input clk,
    input reset,

    input      [ 3:0] index,
    input             write,
    input      [31:0] write_data,
    output reg [31:0] read_data
);
  localparam [3:0] ANGLE = 0, COSINE = 1, SINE = 2;
  localparam [3:0] LAST_STEP = 13;
  localparam [15:0] START_LENGTH = 9949;  // the steps stretch the vector to 16,384

  reg signed [15:0] cosine, sine;
  reg [15:0] angle_left, step_angle;
  reg [3:0] step;
  reg running;

  wire signed [15:0] cosine_part, sine_part;
  wire clockwise;

  assign cosine_part = cosine >>> step;
  assign sine_part = sine >>> step;
  assign clockwise = angle_left[15];

  // The angle whose tangent is 2 ** -step.
  always @* begin
    case (step)
      0: step_angle = 8192;
      1: step_angle = 4836;
      2: step_angle = 2555;
      3: step_angle = 1297;
      4: step_angle = 651;
      5: step_angle = 326;
      6: step_angle = 163;
      7: step_angle = 81;
      8: step_angle = 41;
      9: step_angle = 20;
      10: step_angle = 10;
      11: step_angle = 5;
      12: step_angle = 3;
      default: step_angle = 1;
    endcase
  end

  always @* begin
    case (index)
      COSINE: read_data = {{16{cosine[15]}}, cosine};
      SINE: read_data = {{16{sine[15]}}, sine};
      default: read_data = {31'd0, running};
    endcase
  end

  always @(posedge clk) begin
    if (reset) begin
      cosine <= 0;
      sine <= 0;
      angle_left <= 0;
      step <= 0;
      running <= 0;
    end else if (write && index == ANGLE) begin
      cosine <= START_LENGTH;
      sine <= 0;
      angle_left <= write_data[15:0];
      step <= 0;
      running <= 1;
    end else if (running) begin
      cosine <= clockwise ? cosine + sine_part : cosine - sine_part;
      sine <= clockwise ? sine - cosine_part : sine + cosine_part;
      angle_left <= clockwise ? angle_left + step_angle : angle_left - step_angle;
      step <= step + 4'd1;
      running <= step != LAST_STEP;
    end
  end
endmodule
