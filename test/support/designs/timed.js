// Small designs with SDC files, for comparing slacks with OpenSTA. Between them they use every command.
// `derived` and `unrelated` tell OpenSTA what Refit works out by itself. `ends` are some endpoints that must be timed.

const CLOCK = 'create_clock -name clk -period 10 [get_ports clk]';

/** Three stages of registers, with two ways from `a` to `sum`. */
const STAGES = `
module top(input clk, input en, input [3:0] d, input [3:0] e, output [3:0] q, output y);
  reg [3:0] a, b, sum, last;
  (* keep *) wire [3:0] mixed = a ^ {b[0], b[3:1]} ^ {a[1:0], a[3:2]} ^ sum;
  (* keep *) wire [3:0] masked = mixed & ~b | last & {last[0], last[3:1]};
  always @(posedge clk) begin
    a <= d;
    if (en) b <= e;
    sum <= masked + a;
    last <= sum ^ b;
  end
  assign q = ~last;
  assign y = ^d ^ sum[0];
endmodule`;

const TWO_CLOCKS = `
module top(input clk, input other, input [2:0] d, output [2:0] q);
  reg [2:0] a, b, c, back;
  always @(posedge clk) begin a <= a + d; back <= c ^ a; end
  always @(posedge other) begin b <= a; c <= c + b; end
  assign q = back;
endmodule`;

const DIVIDED = `
module top(input clk, input [2:0] d, output [2:0] q);
  reg half = 0;
  reg [2:0] fast, slow, late, back;
  always @(posedge clk) begin half <= ~half; fast <= d; back <= slow ^ late; end
  always @(posedge half) slow <= slow + fast;
  always @(negedge half) late <= slow ^ fast;
  assign q = back;
endmodule`;

const GATED = `
module top(input clk, input run, input [2:0] d, output [2:0] q);
  reg open;
  reg [2:0] a, b, c;
  wire gated;
  SB_LUT4 #(.LUT_INIT(16'h8888)) gate (.I0(clk), .I1(open), .I2(1'b0), .I3(1'b0), .O(gated));
  always @(negedge clk) open <= run;
  always @(posedge clk) begin a <= d; c <= b; end
  always @(posedge gated) b <= b + a;
  assign q = c;
endmodule`;

const pll = (cell, reference, outputs) => `
module top(input clk, input [2:0] d, output [2:0] q);
  wire quick, slow;
  ${cell} #(.FEEDBACK_PATH("SIMPLE"), .DIVR(0), .DIVF(31), .DIVQ(3), .FILTER_RANGE(2),
    .PLLOUT_SELECT_PORTA("GENCLK"), .PLLOUT_SELECT_PORTB("GENCLK_HALF"))
    pll (.${reference}(clk), .${outputs}A(quick), .${outputs}B(slow), .RESETB(1'b1), .BYPASS(1'b0));
  reg [2:0] a, b, c;
  always @(posedge quick) begin a <= a + d; c <= b ^ a; end
  always @(posedge slow) b <= b + a;
  assign q = c;
endmodule`;

const pllClocks = (outputs) => `
  create_generated_clock -name quick -source [get_ports clk] -multiply_by 4 [get_pins pll/${outputs}A]
  create_generated_clock -name slow -source [get_ports clk] -multiply_by 2 [get_pins pll/${outputs}B]`;

export const TIMED_DESIGNS = {
  'one clock': { verilog: STAGES, sdc: CLOCK, ends: ['setup sum[3]/D', 'hold last[0]/D'] },
  'no pads': { verilog: STAGES, sdc: CLOCK, set: { pads: 'none' }, ends: ['setup sum[3]/D'] },
  'port delays, with variables': {
    verilog: STAGES,
    sdc: `set period 12.5
      create_clock -name clk -period $period [get_ports clk]
      set_input_delay -clock clk -max [expr {$period * 0.3}] [get_ports {d[*] en}]
      set_input_delay -clock clk -min 0.4 [get_ports {d[*] en}]
      set_input_delay -clock [get_clocks clk] -clock_fall 1 [get_ports e]
      set_input_delay -clock clk -add_delay 7 [get_ports {e[1]}]
      set_output_delay -clock clk -max 2 [all_outputs]
      set_output_delay -clock clk -min -0.5 [get_ports q*]`,
    ends: ['setup y', 'hold q[2]', 'setup b[0]/E'],
  },
  'a virtual clock and uncertainty': {
    verilog: STAGES,
    sdc: `${CLOCK}
      create_clock -name board -period 20 -waveform {1 9}
      set_clock_uncertainty 0.2 [all_clocks]
      set_clock_uncertainty -hold 0.07 [get_clocks clk]
      set_clock_uncertainty -setup -from [get_clocks board] -to [get_clocks clk] 0.6
      set_input_delay -clock board 2 [get_ports {d e en}]
      set_output_delay -clock board 1.5 [all_outputs]`,
    ends: ['setup y', 'hold a[0]/D'],
  },
  'false paths': {
    verilog: STAGES,
    sdc: `${CLOCK}
      set_input_delay -clock clk 1 [get_ports {d e en}]
      set_output_delay -clock clk 1 [all_outputs]
      set_false_path -from [get_ports en]
      set_false_path -hold -from [get_cells {b[*]}] -to [get_cells {last[*]}]
      set_false_path -setup -to [get_pins {a[1]/D}]
      set_false_path -through [get_nets {mixed[0]}]
      set_false_path -through [get_nets {mixed[*]}] -through [get_nets {masked[2]}]
      set_false_path -from [get_pins {a[3]/C}] -to [get_pins {sum[3]/D}]
      set_false_path -through [get_cells {b[1]}]
      set_false_path -through [get_pins {sum[0]/Q}] -to [get_ports y]
      set_false_path -to [get_ports {q[3]}]`,
    ends: ['hold a[1]/D', 'setup y'],
  },
  'paths through registers that share their cells with a carry chain': {
    verilog: `
      module top(input clk, input [5:0] d, output [5:0] q);
        reg [5:0] a, b, sum, last;
        (* keep *) wire [5:0] next = sum ^ last;
        always @(posedge clk) begin a <= d; b <= a; sum <= a + b; last <= next; end
        assign q = last;
      endmodule`,
    sdc: `${CLOCK}
      set_false_path -through [get_pins {sum[0]/D}]
      set_false_path -through [get_cells {sum[3]}] -to [get_cells {sum[5] last[3]}]
      set_multicycle_path 2 -setup -through [get_nets {next[1]}]`,
    ends: ['setup sum[1]/D', 'setup last[1]/D'],
  },
  'multicycle paths': {
    verilog: STAGES,
    sdc: `${CLOCK}
      set_input_delay -clock clk 1 [get_ports d]
      set_output_delay -clock clk 1 [all_outputs]
      set_multicycle_path 3 -setup -to [get_cells sum*]
      set_multicycle_path 2 -hold -to [get_cells sum*]
      set_multicycle_path 2 -from [get_cells {a[0]}] -to [get_cells sum*]
      set_multicycle_path 4 -through [get_nets {masked[3]}]
      set_multicycle_path 2 -from [all_registers -clock_pins] -to [get_ports q*]`,
    ends: ['hold sum[1]/D', 'hold q[0]'],
    overridden: [7],
  },
  'exceptions of equal priority': {
    verilog: STAGES,
    sdc: `${CLOCK}
      set_multicycle_path 2 -setup -through [get_pins {a[0]/Q}]
      set_multicycle_path 3 -setup -through [get_pins {sum[1]/D}]
      set_multicycle_path 2 -setup -to [get_cells {sum[2] sum[3]}]
      set_multicycle_path 4 -setup -to [get_cells {sum[3]}]
      set_max_delay 4 -through [get_pins {sum[0]/Q}] -to [get_cells last*]
      set_max_delay 6 -through [get_pins {last[0]/D}] -to [get_cells last*]
      set_min_delay 2 -through [get_pins {sum[1]/Q}] -to [get_cells last*]
      set_min_delay 1 -through [get_pins {last[1]/D}] -to [get_cells last*]`,
    ends: ['setup sum[1]/D', 'setup last[0]/D'],
  },
  'path delays': {
    verilog: STAGES,
    sdc: `${CLOCK}
      set_input_delay -clock clk 1 [get_ports e]
      set_output_delay -clock clk 1 [get_ports {q[0]}]
      set_max_delay 9 -from [all_inputs] -to [get_ports y]
      set_min_delay 1 -from [get_ports d*] -to [get_ports y]
      set_max_delay 4 -from [get_cells a*] -to [get_cells sum*]
      set_min_delay 0.3 -from [get_cells sum*] -to [get_cells last*]
      set_max_delay 5 -from [get_ports e*]
      set_max_delay 8 -to [get_ports q*]`,
    ends: ['setup y', 'hold y', 'setup q[1]'],
  },
  'path delays from ports with no clock': {
    verilog: STAGES,
    sdc: `${CLOCK}
      set_clock_uncertainty 0.25 [get_clocks clk]
      set_max_delay 3 -from [get_ports d*] -to [get_cells a*]
      set_min_delay 0.1 -from [get_ports e*]
      set_max_delay 6 -from [get_cells b*] -to [get_cells last*]`,
    ends: ['setup a[0]/D', 'hold b[0]/D'],
  },
  'clock groups': {
    verilog: TWO_CLOCKS,
    sdc: `${CLOCK}
      create_clock -name other -period 7 [get_ports other]
      set_clock_groups -asynchronous -group [get_clocks clk] -group [get_clocks other]
      set_max_delay 3 -from [get_cells a*] -to [get_cells b*]`,
    ends: ['setup c[2]/D'],
  },
  'unrelated clocks': {
    verilog: TWO_CLOCKS,
    sdc: `${CLOCK}
      create_clock -name other -period 7 [get_ports other]`,
    unrelated: 'set_clock_groups -asynchronous -group clk -group other',
    ends: ['setup c[2]/D'],
  },
  'exceptions between clocks': {
    verilog: TWO_CLOCKS,
    sdc: `${CLOCK}
      create_clock -name other -period 30 -waveform {2 12} [get_ports other]
      set_multicycle_path 3 -setup -start -from [get_clocks clk] -to [get_clocks other]
      set_multicycle_path 1 -hold -end -from [get_clocks clk] -to [get_clocks other]
      set_max_delay 4 -from [get_clocks other] -to [get_clocks clk]
      set_min_delay 0.2 -from [get_clocks other] -to [get_clocks clk]`,
    ends: ['hold b[0]/D', 'setup back[0]/D'],
  },
  'a path delay without the clock network': {
    verilog: TWO_CLOCKS,
    sdc: `${CLOCK}
      create_clock -name other -period 7 [get_ports other]
      set_max_delay 4 -ignore_clock_latency -from [get_clocks clk] -to [get_clocks other]
      set_false_path -hold -from [get_clocks clk] -to [get_clocks other]
      set_false_path -from [get_clocks other] -to [get_clocks clk]`,
    ends: ['setup b[0]/D'],
  },
  'two clocks on one port': {
    verilog: STAGES,
    sdc: `${CLOCK}
      create_clock -name test -period 8 -add [get_ports clk]
      set_clock_uncertainty -hold 0.1 [get_clocks clk]
      set_clock_groups -physically_exclusive -group clk -group test`,
    ends: ['setup sum[0]/D'],
  },
  'falling edges and an inverted clock': {
    verilog: `
      module top(input clk, input [2:0] d, output [2:0] q);
        reg [2:0] a, b, c, e;
        wire inverse;
        SB_LUT4 #(.LUT_INIT(16'h5555)) inverter (.I0(clk), .I1(1'b0), .I2(1'b0), .I3(1'b0), .O(inverse));
        always @(posedge clk) begin a <= d; e <= c ^ b; end
        always @(negedge clk) b <= b + a;
        always @(posedge inverse) c <= b ^ a;
        assign q = e;
      endmodule`,
    sdc: `create_clock -name clk -period 16 -waveform {2 7} [get_ports clk]
      set_output_delay -clock clk -clock_fall 1 [all_outputs]
      set_false_path -hold -fall_from [get_clocks clk] -rise_to [get_clocks clk]`,
    ends: ['setup b[0]/D', 'hold c[0]/D'],
  },
  'a declared divider': {
    verilog: DIVIDED,
    sdc: `${CLOCK}
      create_generated_clock -name half -source [get_ports clk] -divide_by 2 [get_pins half/Q]
      set_input_delay -clock half 2 [get_ports d]
      set_output_delay -clock half 2 [get_ports q]`,
    ends: ['setup half/D', 'hold slow[0]/D', 'setup late[0]/D'],
  },
  'a divider declared by its edges': {
    verilog: DIVIDED,
    sdc: `${CLOCK}
      create_generated_clock -name half -source [get_ports clk] -edges {1 3 5} [get_pins half/Q]
      set_multicycle_path 2 -setup -end -from [get_clocks half] -to [get_cells back*]
      set_multicycle_path 1 -hold -end -from [get_clocks half] -to [get_cells back*]`,
    ends: ['hold back[0]/D'],
  },
  'a derived divider': {
    verilog: DIVIDED,
    sdc: CLOCK,
    derived: 'create_generated_clock -name half -source [get_ports clk] -divide_by 2 [get_pins half/Q]',
    ends: ['hold slow[0]/D', 'setup back[0]/D'],
  },
  'a gated clock': {
    verilog: GATED,
    sdc: `${CLOCK}
      set_input_delay -clock clk 1 [get_ports {run d}]`,
    ends: ['hold b[0]/D', 'setup open/D'],
  },
  'a PLL with two outputs': {
    verilog: pll('SB_PLL40_2F_CORE', 'REFERENCECLK', 'PLLOUTCORE'),
    sdc: 'create_clock -name clk -period 40 [get_ports clk]\nset_input_delay -clock clk 1 [get_ports d]',
    derived: pllClocks('PLLOUTCORE'),
    ends: ['setup b[0]/D', 'hold c[0]/D'],
  },
  'a PLL on a pad, with declared clocks': {
    verilog: pll('SB_PLL40_2F_PAD', 'PACKAGEPIN', 'PLLOUTGLOBAL'),
    pcf: 'set_io clk 49',
    sdc: `create_clock -name clk -period 40 [get_ports clk]${pllClocks('PLLOUTGLOBAL')}
      set_output_delay -clock slow 1 [get_ports q]`,
    ends: ['setup b[0]/D', 'hold q[0]'],
  },
  'asynchronous and synchronous resets': {
    verilog: `
      module top(input clk, input rst, input [2:0] d, output [2:0] q);
        reg [1:0] hold;
        reg [2:0] a, b;
        always @(posedge clk or posedge rst) if (rst) hold <= 3; else hold <= hold << 1;
        always @(negedge clk or posedge hold[1]) if (hold[1]) a <= 0; else a <= a + d;
        always @(posedge clk) if (hold[0]) b <= 0; else b <= a;
        assign q = b;
      endmodule`,
    sdc: `${CLOCK}\nset_input_delay -clock clk 1 [get_ports rst]`,
    ends: ['setup a[0]/R', 'hold a[0]/R'],
  },
  'block RAM': {
    verilog: `
      module top(input clk, input we, input [3:0] d, output reg [3:0] q);
        reg [3:0] at;
        wire [15:0] word;
        SB_RAM40_4KNR ram (.RCLKN(clk), .WCLK(clk), .RE(1'b1), .RCLKE(1'b1), .WCLKE(we), .WE(at[0]),
          .RADDR({7'b0, at}), .WADDR({7'b0, at}), .MASK(16'b0), .WDATA({10'b0, d, 2'b0}), .RDATA(word));
        always @(posedge clk) begin at <= at + 1; q <= word[5:2] ^ at; end
      endmodule`,
    sdc: `${CLOCK}
      set_input_delay -clock clk 1 [get_ports {we d}]
      set_false_path -to [get_pins {ram/WADDR[1]}]
      set_multicycle_path 2 -from [get_pins ram/RCLKN] -to [get_cells {q[1]}]`,
    ends: ['setup ram/RADDR[1]', 'hold ram/WDATA[2]'],
  },
  'a divided clock that is forwarded': {
    verilog: `
      module top(input clk, input miso, output sck, output reg mosi);
        reg [1:0] count = 0;
        reg got;
        always @(posedge clk) begin count <= count + 1; got <= miso; end
        always @(negedge count[1]) mosi <= got;
        assign sck = count[1];
      endmodule`,
    sdc: `${CLOCK}
      create_generated_clock -name quarter -source [get_ports clk] -divide_by 4 [get_pins {count[1]/Q}]
      create_generated_clock -name sck -source [get_pins {count[1]/Q}] -divide_by 1 [get_ports sck]
      set_output_delay -clock sck 2 [get_ports mosi]
      set_input_delay -clock sck -clock_fall 1.5 [get_ports miso]`,
    ends: ['setup mosi', 'hold got/D'],
  },
  'a clock that is declared behind a gate': {
    verilog: GATED,
    sdc: `${CLOCK}
      create_generated_clock -name gated -source [get_ports clk] -combinational -divide_by 1 [get_pins gate/O]
      set_clock_uncertainty 0.3 [get_clocks gated]
      set_multicycle_path 2 -setup -from [all_registers -clock gated] -to [get_clocks clk]`,
    ends: ['setup c[0]/D'],
  },
  'a forwarded clock': {
    verilog: `
      module top(input clk, input miso, output sck, output reg mosi);
        reg [2:0] shift;
        always @(posedge clk) begin shift <= {shift, miso}; mosi <= ^shift; end
        assign sck = ~clk;
      endmodule`,
    sdc: `${CLOCK}
      create_generated_clock -name sck -source [get_ports clk] -divide_by 1 -invert [get_ports sck]
      set_output_delay -clock sck -max 2 [get_ports mosi]
      set_output_delay -clock sck -min -1 [get_ports mosi]
      set_input_delay -clock sck 1.5 [get_ports miso]`,
    ends: ['setup mosi', 'hold shift[0]/D'],
  },
  'registered, DDR and two-way pads': {
    verilog: `
      module top(input clk, input single, input double, output out, output both, output sck, inout bus);
        wire s, rise, fall, read;
        reg [3:0] r;
        SB_IO #(.PIN_TYPE(6'b000000)) in1 (.PACKAGE_PIN(single), .INPUT_CLK(clk), .D_IN_0(s));
        SB_IO #(.PIN_TYPE(6'b000000)) in2 (.PACKAGE_PIN(double), .INPUT_CLK(clk), .D_IN_0(rise), .D_IN_1(fall));
        SB_IO #(.PIN_TYPE(6'b010101)) out1 (.PACKAGE_PIN(out), .OUTPUT_CLK(clk), .D_OUT_0(r[0]), .CLOCK_ENABLE(r[3]));
        SB_IO #(.PIN_TYPE(6'b010001)) out2 (.PACKAGE_PIN(both), .OUTPUT_CLK(clk), .D_OUT_0(r[1]), .D_OUT_1(r[2]));
        SB_IO #(.PIN_TYPE(6'b010001)) out3 (.PACKAGE_PIN(sck), .OUTPUT_CLK(clk), .D_OUT_0(1'b1), .D_OUT_1(1'b0));
        SB_IO #(.PIN_TYPE(6'b101001)) io (.PACKAGE_PIN(bus), .OUTPUT_ENABLE(r[3]), .D_OUT_0(r[0]), .D_IN_0(read));
        always @(posedge clk) r <= r + {s, rise, fall, read};
      endmodule`,
    sdc: `create_clock -name clk -period 20 [get_ports clk]
      create_generated_clock -name sck -source [get_ports clk] -divide_by 1 [get_ports sck]
      set_input_delay -clock clk 2 [get_ports {single double bus}]
      set_input_delay -clock clk -clock_fall -add_delay 2.5 [get_ports double]
      set_output_delay -clock clk 1 [get_ports {out bus}]
      set_output_delay -clock sck 1 [get_ports both]
      set_output_delay -clock sck -clock_fall -add_delay 1.2 [get_ports both]`,
    ends: ['hold in2/PACKAGE_PIN', 'setup both', 'setup bus', 'setup out2/D_OUT_1'],
  },
  "a pad's enable under two clocks": {
    verilog: `
      module top(input clk, input d, inout pin, output reg q);
        reg on, out;
        wire read;
        SB_IO #(.PIN_TYPE(6'b110100)) io (.PACKAGE_PIN(pin), .INPUT_CLK(clk), .OUTPUT_CLK(!clk), .CLOCK_ENABLE(on),
          .OUTPUT_ENABLE(out), .D_OUT_0(out), .D_IN_0(read));
        always @(posedge clk) {on, out, q} <= {d, on, read};
      endmodule`,
    sdc: CLOCK,
    ends: ['setup io/CLOCK_ENABLE'],
  },
  'a clock that is read as data': {
    verilog: `
      module top(input clk, input d, output y, output reg q);
        reg a;
        always @(posedge clk) begin a <= d; q <= a ^ clk; end
        assign y = a & clk;
      endmodule`,
    sdc: `${CLOCK}\nset_output_delay -clock clk 1 [all_outputs]`,
    ends: ['setup q/D', 'setup y'],
  },
  'a clock that takes two ways to a register': {
    verilog: `
      module top(input clk, input d, output reg q);
        reg a, b, c;
        wire delayed, joined;
        SB_LUT4 #(.LUT_INIT(16'h8888)) slow (.I0(clk), .I1(d), .I2(1'b0), .I3(1'b0), .O(delayed));
        SB_LUT4 #(.LUT_INIT(16'heeee)) meet (.I0(clk), .I1(delayed), .I2(1'b0), .I3(1'b0), .O(joined));
        always @(posedge clk) begin a <= d; q <= b; end
        always @(posedge joined) begin b <= a ^ c; c <= b; end
      endmodule`,
    sdc: CLOCK,
    ends: ['setup b/D', 'hold c/D', 'hold q/D'],
  },
  'an oscillator, a multiplier and single-port RAM': {
    device: 'up5k',
    verilog: `
      module top(input [3:0] d, output reg [3:0] q);
        wire clk;
        wire [15:0] word;
        wire [31:0] product;
        reg [3:0] at;
        SB_HFOSC #(.CLKHF_DIV("0b01")) osc (.CLKHFPU(1'b1), .CLKHFEN(1'b1), .CLKHF(clk));
        SB_SPRAM256KA ram (.CLOCK(clk), .ADDRESS({10'b0, at}), .DATAIN({12'b0, d}), .MASKWREN(4'hf), .WREN(at[0]),
          .CHIPSELECT(1'b1), .STANDBY(1'b0), .SLEEP(1'b0), .POWEROFF(1'b1), .DATAOUT(word));
        SB_MAC16 #(.A_REG(1), .TOPOUTPUT_SELECT(3), .BOTOUTPUT_SELECT(3))
          mac (.CLK(clk), .CE(1'b1), .A({12'b0, at}), .B({12'b0, word[3:0]}), .O(product));
        always @(posedge clk) begin at <= at + 1; q <= product[5:2]; end
      endmodule`,
    sdc: 'create_clock -name clk -period 41.667 [get_pins osc/CLKHF]\nset_output_delay -clock clk 1 [all_outputs]',
    ends: ['setup ram/ADDRESS[0]', 'hold mac/A[1]'],
  },
  'names that need escaping': {
    verilog: `
      module stage(input clk, input [1:0] d, output reg [1:0] held);
        always @(posedge clk) held <= held + d;
      endmodule
      module top(input clk, input [2:3] \\in(put) , input \\wire , output [5:4] q);
        reg \\1st;$x{ , \\a/b ;
        stage inner (clk, \\in(put)  ^ {\\1st;$x{ , \\a/b }, q);
        always @(posedge clk) begin \\1st;$x{  <= \\wire ; \\a/b  <= \\1st;$x{ ; end
      endmodule`,
    sdc: `${CLOCK}
      set_input_delay -clock clk 1 [get_ports {in(put)[2] wire}]
      set_output_delay -clock clk 1 [get_ports {q[4]}]
      set_multicycle_path 2 -to [get_cells {inner.held[1]}]`,
    ends: ['setup 1st;$x{/D', 'setup a/b/D', 'setup q[4]'],
  },
};
