// Small designs that use each of the ECP5's cells.
import { projectOf } from './sources.js';

export const ecp5Project = (sources, set = {}) => projectOf(sources, { device: '25k', set });

export const top = (body, width = 8, more = '') =>
  `module top (input clk, other, go, stop, input [13:0] a, b, input [35:0] d, output [${width - 1}:0] y${more});\n${body}\nendmodule\n`;

/** A memory `m`, and a register `q` on the output. Addresses are narrow, so that random ones meet. */
const ram = (width, bits, body, attribute = '') =>
  top(
    `${attribute} reg [${width - 1}:0] m[0:${2 ** bits - 1}]; reg [${width - 1}:0] q, r = 0; assign y = {r, q};
    wire [${bits - 1}:0] wa = {5{a[2:0]}} ^ {14{a[13] & a[12]}} & a, ra = {5{b[2:0]}} ^ {14{b[13] & b[12]}} & b;
    ${body}`,
    2 * width,
  );
const SIMPLE = 'always @(posedge clk) begin if (go) m[wa] <= d; if (!stop) q <= m[ra]; end';
const BYTES = (count, size) =>
  `integer i; always @(posedge clk) for (i = 0; i < ${count}; i = i + 1) if (go && b[4 + i]) m[wa][i * ${size} +: ${size}] <= d[i * ${size} +: ${size}];`;
const FILL = (words) =>
  `integer k; initial for (k = 0; k < ${words}; k = k + 1) m[k] = k * 32'h9e37_79b1 >> 7;`;
const BLOCK = '(* ram_style = "block" *)';

/** Each design, and the cells that quick synthesis must make of it. */
export const MEMORIES = {
  'LUT RAM': [
    ram(6, 5, `${FILL(32)} always @(negedge clk) if (go) m[wa] <= d; always @* q = m[ra];`),
    { TRELLIS_DPR16X4: 4 },
  ],
  'LUT RAM with two registered reads': [
    ram(8, 4, `${SIMPLE} always @(posedge clk) r <= m[wa];`),
    { TRELLIS_DPR16X4: 4 },
  ],
  'two RAMs that both hold their output while a byte of one is written': [
    ram(32, 10, `${FILL(1024)} ${BYTES(4, 8)} always @(posedge clk) if (!go || b[7:4] == 0) q <= m[wa];`),
    { DP16KD: 2 },
  ],
  'three RAMs that all hold their output while one is written, or none': [
    top(
      'reg [17:0] m[0:3071], q; assign y = q; always @(posedge clk) if (go) m[a[11:0]] <= d; else q <= m[a[11:0]];',
      18,
    ),
    { DP16KD: 3 },
  ],
  'a RAM of 1 bit': [ram(1, 14, SIMPLE), { DP16KD: 1 }],
  'a RAM of 2 bits': [ram(2, 13, SIMPLE), { DP16KD: 1 }],
  'a RAM of 4 bits': [
    ram(4, 12, `${SIMPLE} initial begin m[0] = 5; m[1] = 6; m[12'h249] = 9; m[12'hfff] = 14; end`),
    { DP16KD: 1 },
  ],
  'a RAM of 9 bits on two clocks': [
    ram(9, 11, 'always @(negedge other) if (go) m[wa] <= d; always @(posedge clk) q <= m[ra];'),
    { DP16KD: 1 },
  ],
  'a RAM of 18 bits with byte enables': [
    ram(18, 10, `${BYTES(2, 9)} always @(posedge clk) if (!go) q <= m[ra];`),
    { DP16KD: 1 },
  ],
  'a RAM of 32 bits with byte enables': [
    ram(32, 9, `${FILL(512)} ${BYTES(4, 8)} always @(posedge clk) q <= m[ra];`),
    { DP16KD: 1 },
  ],
  'a deep RAM': [ram(3, 14, SIMPLE), { DP16KD: 3 }],
  'a ROM': [ram(12, 9, `${FILL(512)} always @(negedge clk) if (go) q <= m[ra];`), { DP16KD: 1 }],
  'one port that reads the old word': [
    ram(16, 10, `${BYTES(2, 8)} always @(posedge clk) q <= m[wa];`),
    { DP16KD: 1 },
  ],
  'one port that reads the new word': [
    ram(8, 10, 'always @(posedge clk) begin if (go) m[wa] <= d; q <= go ? d : m[wa]; end'),
    { DP16KD: 1 },
  ],
  'one port that holds while it writes': [
    ram(8, 10, 'always @(posedge clk) if (stop) begin if (go) m[wa] <= d; else q <= m[wa]; end'),
    { DP16KD: 1 },
  ],
  'a transparent read': [
    ram(
      8,
      10,
      'reg [9:0] at; always @(posedge clk) begin if (go) m[wa] <= d; at <= ra; end always @* q = m[at];',
    ),
    { DP16KD: 1 },
  ],
  'true dual port on two clocks': [
    ram(
      8,
      10,
      `always @(posedge clk) begin if (go) m[wa] <= d; q <= m[wa]; end
      always @(posedge other) if (stop) m[ra] <= d[15:8]; else r <= m[ra];`,
    ),
    { DP16KD: 1 },
  ],
  'true dual port on one clock': [
    ram(
      8,
      10,
      `always @(posedge clk) if (go) m[wa] <= d; else q <= m[wa];
      always @(posedge clk) if (stop) m[ra] <= d[15:8]; else r <= m[ra];`,
      '(* no_rw_check *)',
    ),
    { DP16KD: 1 },
  ],
  'an output with a synchronous reset': [
    ram(
      8,
      10,
      'always @(posedge clk) begin if (go) m[wa] <= d; if (&d[35:34]) q <= 0; else if (!go) q <= m[ra]; end',
    ),
    { DP16KD: 1 },
  ],
  'an output with a reset to ones': [
    ram(8, 10, "always @(posedge clk) begin if (go) m[wa] <= d; if (!go) q <= stop ? 8'hf5 : m[wa]; end"),
    { DP16KD: 1 },
  ],
  'a wide output with an asynchronous reset': [
    ram(
      36,
      9,
      'always @(posedge clk) if (go) m[wa] <= d; always @(posedge other, posedge stop) if (stop) q <= 0; else q <= m[ra];',
    ),
    { DP16KD: 1 },
  ],
  'a narrow read of wide writes': [
    ram(
      8,
      11,
      'integer i; always @(posedge clk) for (i = 0; i < 4; i = i + 1) if (go) m[{wa[8:0], i[1:0]}] <= d[8 * i +: 8]; always @(posedge other) q <= m[{ra[8:0], b[5:4]}];',
    ),
    { DP16KD: 1 },
  ],
  'a wide read of narrow writes': [
    ram(
      2,
      13,
      "always @(posedge clk) if (go) m[{wa[11:0], a[4]}] <= d; always @(posedge other) {r, q} <= {m[{ra[11:0], 1'b1}], m[{ra[11:0], 1'b0}]};",
    ),
    { DP16KD: 1 },
  ],
  'ram_style block': [ram(4, 4, SIMPLE, BLOCK), { DP16KD: 1 }],
  'syn_ramstyle block_ram': [ram(4, 4, SIMPLE, '(* syn_ramstyle = "block_ram" *)'), { DP16KD: 1 }],
  'ram_style distributed': [
    ram(4, 8, SIMPLE, '(* ram_style = "distributed" *)'),
    { TRELLIS_DPR16X4: 16, DP16KD: 0 },
  ],
  'syn_ramstyle registers': [
    ram(4, 4, SIMPLE, '(* syn_ramstyle = "registers" *)'),
    { TRELLIS_DPR16X4: 0, DP16KD: 0 },
  ],
  ...Object.fromEntries(
    [
      ['address', 'at <= b', 'word'],
      ['data', 'q <= word', 'q'],
    ].map(([name, load, shown]) => [
      `a RAM whose ${name} register is in the parent`,
      [
        `module store (input clk, we, input [9:0] wa, ra, input [7:0] d, output [7:0] q);
          reg [7:0] m[0:1023]; always @(posedge clk) if (we) m[wa] <= d; assign q = m[ra];
        endmodule
        ${top(`reg [9:0] at; reg [7:0] q; wire [7:0] word; store s (clk, go, a[9:0], ${name === 'data' ? 'b[9:0]' : 'at'}, d[7:0], word);
          always @(posedge clk) ${load}; assign y = ${shown};`)}`,
        { DP16KD: 1 },
      ],
    ]),
  ),
};

const FLIP_FLOPS = [
  'FD1P3AX',
  'FD1P3AY',
  'FD1S3AX',
  'FD1S3AY',
  ...['FD1P3', 'FD1S3'].flatMap((type) => [...'BDIJ'].map((reset) => `${type}${reset}X`)),
];
const flipFlop = (type, index) =>
  `${type} f${index} (.D(d[${index}]), .CK(clk), .Q(y[${index}])${type[3] === 'P' ? ', .SP(go)' : ''}${{ A: '', B: ', .PD(stop)', J: ', .PD(stop)' }[type[5]] ?? ', .CD(stop)'});`;
const pins = (name, count, signal) =>
  Array.from({ length: count }, (_, at) => `.${name}${at}(${signal}[${at}])`).join(', ');

/** Designs that Yosys's cells_sim.v can simulate. */
export const LOGIC = {
  'sums and comparisons': top(
    `reg [13:0] count = 5; always @(posedge clk) count <= stop ? count - 1 : go ? count + a : count;
    wire signed [13:0] p = a; wire signed [8:0] q = b; wire [14:0] sum = a + b + go, less = p - q, mixed = (a & b) + (go ? ~a : b);
    wire [13:0] either = go ? a - b : a + b;
    assign y = {count, sum, less, mixed, either, p < q, a >= b, a > 14'd777, -a};`,
    90,
  ),
  'registers of every form': top(
    `reg [7:0] r0 = 8'h5a, r1, r2 = 8'h3c, r3 = 8'h0f, r4, r5 = 8'h96, r6 = 8'hf0, r7; reg one = 1;
    always @(posedge clk) if (go) r0 <= d;
    always @(posedge clk) if (stop) r1 <= 8'hf0; else if (go) r1 <= r1 + d;
    always @(negedge clk) if (!stop) r2 <= 8'h0f; else if (!go) r2 <= d;
    always @(posedge clk) if (go) r3 <= stop ? 8'h0f : d[15:8];
    always @(posedge clk, negedge other) if (!other) r4 <= 8'ha5; else if (go) r4 <= d;
    always @(negedge clk, posedge stop) if (stop) r5 <= 8'h96; else r5 <= r5 ^ d;
    always @(posedge clk) if (&a[1:0]) r6 <= 8'hff; else r6 <= r6 - 1;
    always @(posedge clk) begin r7 <= a[2] ? 8'hff : d; if (go) one <= 0; end
    assign y = {one, r0, r1, r2, r3, r4, r5, r6, r7};`,
    65,
  ),
  'wide multiplexers': top(
    'assign y = {d[a[1:0]], d[a[2:0] + 4], d[15:0] >> b[3:0], d[a[4:0]], ^d[4:0]};',
    20,
  ),
  tristates: top(
    "assign io = go ? a[1:0] : 2'bz; assign off = stop ? 1'bz : d[0]; assign drain = d[1] ? 1'bz : 1'b0; assign y = ~{io, drain};",
    3,
    ', inout [1:0] io, output off, inout drain',
  ),
  "Lattice's names for cells": top(
    `${FLIP_FLOPS.map(flipFlop).join('\n')}
    INV i (.A(a[0]), .Z(y[12])); LUT4 #(.INIT(16'h1e5a)) l (.A(a[0]), .B(a[1]), .C(a[2]), .D(a[3]), .Z(y[13]));
    TRELLIS_FF #(.CEMUX("INV"), .CLKMUX("INV"), .LSRMUX("INV"), .REGSET("SET"), .SRMODE("ASYNC")) t (.CLK(clk), .CE(go), .LSR(stop), .DI(a[4]), .Q(y[14]));
    TRELLIS_FF #(.CEMUX("1"), .REGSET(1 ? "SET" : "RESET")) u (.CLK(clk), .LSR(stop), .DI(a[5]), .Q(y[15]));
    DPR16X4C #(.INITVAL("0x0123456789ABCDEF")) m (.DI(d[3:0]), .WAD(a[3:0]), .RAD(b[3:0]), .WRE(go), .WCK(clk), .DO(y[19:16]));
    CCU2C #(.INIT0(16'h666a), .INIT1(16'h999a), .INJECT1_0("NO"), .INJECT1_1("YES")) c (.CIN(go), .A0(a[0]), .B0(b[0]), .C0(1'b1), .D0(1'b1), .A1(a[1]), .B1(b[1]), .C1(1'b1), .D1(1'b1), .S0(y[20]), .S1(y[21]), .COUT(y[22]));
    BBPU p (.B(io), .I(a[6]), .T(stop), .O(y[23])); OBZ z (.O(off), .I(a[7]), .T(go)); IBPD n (.I(in), .O(y[24])); OB o (.I(&b[1:0]), .O(y[25]));`,
    26,
    ', inout io, output off, input in',
  ),
};

/** Designs with cells that only verification has models of. */
export const BLOCKS = {
  products: top(
    `wire signed [5:0] p = a; wire signed [3:0] q = b; wire [11:0] mixed = p * q, plain = a[5:0] * b[5:0]; wire [3:0] cut = a * b; wire [19:0] times = a * 6'd37;
    assign y = {mixed, plain, cut, times};`,
    48,
  ),
  'wide products': top(
    'wire signed [49:0] p = $signed(d) * $signed(a); wire [59:0] q = d[34:0] * {a, b[10:0]}; wire signed [39:0] r = $signed(d[18:0]) * $signed({a, b[6:0]}); assign y = {p, q, r};',
    150,
  ),
  'hard blocks by hand': top(
    `wire fast, ticks; (* ICP_CURRENT = "12", LPF_RESISTOR = "8" *) EHXPLLL #(.CLKOP_DIV(12), .CLKFB_DIV(2), .FEEDBK_PATH("CLKOP")) pll (.CLKI(other), .CLKOP(fast), .CLKFB(fast), .LOCK(y[0]), .RST(1'b0));
    ODDRX1F ddr (.SCLK(fast), .RST(1'b0), .D0(a[0]), .D1(a[1]), .Q(y[1])); IDDRX1F iddr (.SCLK(fast), .RST(stop), .D(b[13]), .Q0(y[2]), .Q1(y[3]));
    USRMCLK flash (.USRMCLKI(go & clk), .USRMCLKTS(1'b0)); OSCG #(.DIV(8)) osc (.OSC(y[4])); OFS1P3DX out (.D(a[2]), .SP(1'b1), .SCLK(clk), .CD(1'b0), .Q(y[5]));
    JTAGG jtag (.JTDO1(a[3])); assign y[6] = go; LUT2 #(.INIT(4'h2)) two (.A(a[4]), .B(a[5]), .Z(y[7]));
    DP16KD #(.DATA_WIDTH_A(4), .DATA_WIDTH_B(4), .CSDECODE_A("0b001"), .GSR("AUTO"), .INITVAL_00("0x0123")) ram (${pins('ADA', 14, 'a')}, ${pins('ADB', 13, 'b')}, ${pins('DIA', 4, 'd')}, .CLKA(clk), .CLKB(clk), .WEA(go), .CSA0(1'b1), .DOB0(y[8]), .DOB1(y[9]));
    MULT18X18D #(.REG_OUTPUT_CLK("CLK0")) times (${pins('A', 4, 'a')}, ${pins('B', 4, 'b')}, .CLK0(clk), .P3(y[10]));`,
    11,
  ),
  'a global reset': top(
    `GSR reset (.GSR(other)); reg [3:0] r, s = 3; always @(posedge clk, negedge other) if (!other) r <= 5; else r <= r + a; always @(posedge clk) s <= s ^ b;
    reg [7:0] m[0:1023]; reg [7:0] q; always @(posedge clk) if (go) m[a[9:0]] <= d; else q <= m[a[9:0]];
    FD1S3AX #(.GSR("DISABLED")) apart (.D(go), .CK(clk), .Q(y[16])); assign y[15:0] = {r, s, q};`,
    17,
  ),
  'a global reset on the clock': top(
    `wire first, done; FD1S3AX #(.GSR("DISABLED")) f0 (.D(~stop), .CK(clk), .Q(first)), f1 (.D(first), .CK(clk), .Q(done));
    SGSR reset (.GSR(done), .CLK(clk)); reg [7:0] r = 9; always @(posedge clk) r <= r + a; assign y = r;`,
  ),
};
