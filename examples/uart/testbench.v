// Types a word, drops it with the button, then types a line. Prints every change of an output and the reply.
`timescale 1ns / 1ps

module testbench;
  localparam FIRST_CYCLE = 4;  // reset has reached every output by then
  localparam LAST_CYCLE = 39000;
  localparam CYCLES_PER_BIT = 104;

  reg clk = 0;
  reg button_n = 1;
  reg rx = 1;
  wire tx, red_n, green_n;

  top top (.clk(clk), .button_n(button_n), .rx(rx), .tx(tx), .red_n(red_n), .green_n(green_n));

  always #42 clk = !clk;

  integer cycle = 0;
  always @(posedge clk) cycle <= cycle + 1;

  // Everything is sampled and driven on the falling edge, when a gate-level model has no glitches left.
  reg [2:0] previous;

  always @(negedge clk) begin
    if (cycle == FIRST_CYCLE || (cycle > FIRST_CYCLE && {tx, red_n, green_n} !== previous))
      $display("%0d tx=%b red_n=%b green_n=%b", cycle, tx, red_n, green_n);
    previous <= {tx, red_n, green_n};
  end

  reg [8*80-1:0] text = 0;
  reg [7:0] received;

  always @(negedge clk) begin
    if (cycle > FIRST_CYCLE && tx === 1'b0) begin
      repeat (CYCLES_PER_BIT / 2) @(negedge clk);
      repeat (8) begin
        repeat (CYCLES_PER_BIT) @(negedge clk);
        received = {tx, received[7:1]};
      end
      repeat (CYCLES_PER_BIT) @(negedge clk);
      if (received !== "\n") text = {text, received};
      else begin
        #1 $display("uart: %0s", text);
        text = 0;
      end
    end
  end

  task send(input [8*20-1:0] characters);
    integer position;
    reg [9:0] frame;
    for (position = 19; position >= 0; position = position - 1) begin
      frame = {1'b1, characters[8*position+:8], 1'b0};
      if (frame[8:1] != 0) begin
        repeat (10) begin
          {frame, rx} = frame;
          repeat (CYCLES_PER_BIT) @(negedge clk);
        end
      end
    end
  endtask

  initial begin
    repeat (100) @(negedge clk);
    send("no");
    button_n = 0;
    repeat (10) @(negedge clk);
    button_n = 1;
    repeat (10) @(negedge clk);
    send("Hello, @AmNz{ 42\n");
  end

  initial begin
    wait (cycle == LAST_CYCLE);
    $display("%0d end", cycle);
    $finish(0);
  end
endmodule
