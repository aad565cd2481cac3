// For the iCEBreaker: collects a line from the serial port, then sends it back in ROT13.
// Green shows that text is waiting, red that it is being sent. The button drops it.
module top #(
    parameter CYCLES_PER_BIT = 104  // 115,200 baud at 12 MHz
) (
    input  clk,
    input  button_n,
    input  rx,
    output tx,
    output red_n,
    output green_n
);
  localparam [7:0] LINE_FEED = 10, CARRIAGE_RETURN = 13;

  // Reset lasts 64 cycles, since block RAM is not ready straight after configuration.
  reg [6:0] reset_count = 0;
  reg [1:0] reset_button;
  wire reset = !reset_count[6] || reset_button[1];

  always @(posedge clk) begin
    reset_button <= {reset_button[0], !button_n};
    if (!reset_count[6]) reset_count <= reset_count + 7'd1;
  end

  wire [7:0] received, oldest, rotated;
  wire has_received, empty, full, sending;
  wire ends_line, takes;
  reg draining, has_taken;

  receiver #(.CYCLES_PER_BIT(CYCLES_PER_BIT)) receiver (
      .clk(clk), .reset(reset), .line(rx), .valid(has_received), .data(received)
  );
  fifo #(.ADDRESS_BITS(9)) fifo (
      .clk(clk), .reset(reset), .push(has_received), .tail(received),
      .pop(takes), .head(oldest), .empty(empty), .full(full)
  );
  rot13 rot13 (.plain(oldest), .rotated(rotated));
  transmitter #(.CYCLES_PER_BIT(CYCLES_PER_BIT)) transmitter (
      .clk(clk), .reset(reset), .start(has_taken), .data(rotated), .busy(sending), .line(tx)
  );

  assign ends_line = has_received && (received == LINE_FEED || received == CARRIAGE_RETURN);
  assign takes = draining && !empty && !sending && !has_taken;

  always @(posedge clk) begin
    if (reset) begin
      draining  <= 0;
      has_taken <= 0;
    end else begin
      if (ends_line || full) draining <= 1;
      else if (empty) draining <= 0;
      has_taken <= takes;
    end
  end

  assign red_n = !draining;
  assign green_n = empty;
endmodule
