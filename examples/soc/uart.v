// The serial port's registers, with a queue in each direction. In loopback the pin stays idle.
module uart #(
    parameter [15:0] RESET_DIVISOR = 104  // clock cycles a bit: 115,200 baud at 12 MHz
) (
    input clk,
    input reset,

    input      [ 3:0] index,
    input             write,
    input             read,
    input      [31:0] write_data,
    output reg [31:0] read_data,

    input      rx,
    output reg tx
);
  localparam [3:0] DATA = 0, STATUS = 1, DIVISOR = 2, LOOPBACK = 3;

  reg [15:0] divisor;
  reg loopback;

  wire [7:0] outgoing, arrived, incoming;
  wire send_empty, send_full, receive_empty, sending, has_arrived, line_out, steady_rx;
  wire starts_sending, line_in;

  assign starts_sending = !send_empty && !sending;
  assign line_in = loopback ? line_out : steady_rx;

  fifo send_queue (
      .clk(clk), .reset(reset), .push(write && index == DATA), .tail(write_data[7:0]),
      .pop(starts_sending), .head(outgoing), .empty(send_empty), .full(send_full)
  );
  uart_transmitter transmitter (
      .clk(clk), .reset(reset), .divisor(divisor),
      .start(starts_sending), .data(outgoing), .busy(sending), .line(line_out)
  );

  synchronizer synchronizer (.clk(clk), .unsteady(rx), .steady(steady_rx));
  uart_receiver receiver (
      .clk(clk), .reset(reset), .divisor(divisor), .line(line_in), .valid(has_arrived), .data(arrived)
  );
  fifo receive_queue (
      .clk(clk), .reset(reset), .push(has_arrived), .tail(arrived),
      .pop(read && index == DATA), .head(incoming), .empty(receive_empty), .full()
  );

  always @* begin
    case (index)
      DATA: read_data = {24'd0, incoming};
      STATUS: read_data = {30'd0, send_full, !receive_empty};
      DIVISOR: read_data = {16'd0, divisor};
      default: read_data = {31'd0, loopback};
    endcase
  end

  always @(posedge clk) begin
    if (reset) begin
      divisor <= RESET_DIVISOR;
      loopback <= 0;
      tx <= 1;
    end else begin
      if (write && index == DIVISOR) divisor <= write_data[15:0];
      if (write && index == LOOPBACK) loopback <= write_data[0];
      tx <= line_out || loopback;
    end
  end
endmodule
