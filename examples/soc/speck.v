// Encrypts one block with Speck64/128, a round a cycle. The key is used up: load it for each block.
module speck (
    input clk,
    input reset,

    input      [ 3:0] index,
    input             write,
    input      [31:0] write_data,
    output reg [31:0] read_data
);
  // Writing KEY shifts a word in, least significant first. Writing RUN starts; it reads 1 until done.
  localparam [3:0] HIGH = 0, LOW = 1, KEY = 2, RUN = 3;
  localparam [4:0] LAST_ROUND = 26;

  reg [31:0] high, low, round_key;
  reg [95:0] schedule;
  reg [4:0] round;
  reg running;

  wire [31:0] next_high, next_low, next_word, next_key;

  // The key schedule is the cipher's own round, keyed with the round's number.
  speck_round data_round (.high(high), .low(low), .key(round_key), .next_high(next_high), .next_low(next_low));
  speck_round key_round (
      .high(schedule[31:0]), .low(round_key), .key({27'd0, round}), .next_high(next_word), .next_low(next_key)
  );

  always @* begin
    case (index)
      HIGH: read_data = high;
      LOW: read_data = low;
      default: read_data = {31'd0, running};
    endcase
  end

  always @(posedge clk) begin
    if (reset) begin
      high <= 0;
      low <= 0;
      round_key <= 0;
      schedule <= 0;
      round <= 0;
      running <= 0;
    end else if (running) begin
      high <= next_high;
      low <= next_low;
      round_key <= next_key;
      schedule <= {next_word, schedule[95:32]};
      round <= round + 5'd1;
      running <= round != LAST_ROUND;
    end else if (write) begin
      if (index == HIGH) high <= write_data;
      if (index == LOW) low <= write_data;
      if (index == KEY) {schedule, round_key} <= {write_data, schedule};
      round <= 0;
      running <= index == RUN;
    end
  end
endmodule
