import { describe, expect, it } from 'vitest';
import { pack } from '../../../dist/src/families/ice40/pack/pack.js';
import { nameOfEnd } from '../../../dist/src/timing/names.js';
import { chipOf, NO_CONSTRAINTS } from '../../support/flow.js';
import { oneFileBuilder } from '../../support/one-file.js';
import { Project } from '../../support/project.js';

const { synthesizer, built } = oneFileBuilder();
const netlists = new Map();

const topOf = (body) =>
  `module top(input clk, input other, input rst, input d, input e, output q);\n${body}\nendmodule`;

/** Synthesizes and packs a design, whose body starts on line 2. `relation` is a path's setup time, or why it has none. */
async function setUp(body, sdc, { modules = '', kind = 'quick', ...constraints } = {}) {
  const verilog = `${topOf(body)}\n${modules}`;
  if (!netlists.has(kind + verilog))
    netlists.set(
      kind + verilog,
      await synthesizer.synthesize(
        Project.of({ 'top.v': verilog, 'refit.json': { files: ['top.v'], top: 'top' } }),
        kind,
      ),
    );
  const { timing, warnings: all } = pack(chipOf('hx1k'), netlists.get(kind + verilog), {
    ...NO_CONSTRAINTS,
    ...constraints,
    sdc: sdc && { file: 'a.sdc', text: sdc },
  });
  const warnings = all.filter(({ code }) => code !== 'unconstrained-port');
  const { clocks } = timing.network;
  const rulesBetween = (from, to) =>
    timing.paths.rules.filter(
      ({ launch, capture }) =>
        !launch.isPort &&
        !capture.isPort &&
        clocks[launch.clock]?.title === from &&
        clocks[capture.clock]?.title === to,
    );
  return {
    ...timing,
    warnings,
    messages: warnings.map(({ message }) => message),
    used: timing.network.used.map((clock) => clocks[clock].title).sort(),
    clock: (name) => clocks.find(({ title }) => title === name),
    relation: (from, to) =>
      [
        ...new Set(
          rulesBetween(from, to).map(({ setup, untimed }) =>
            setup ? Number(setup.relation.toFixed(3)) : untimed,
          ),
        ),
      ].sort(),
  };
}

/** A register on one clock edge that feeds a register on another. */
const path = (from, to) =>
  `reg first, second; always @(${from}) first <= d; always @(${to}) second <= first ^ second; assign q = !second;`;
const CLK = 'create_clock -period 80 [get_ports clk]';
const BOTH = `${CLK}; create_clock -period 30 [get_ports other]`;

describe('a PLL', () => {
  const pll = (parameters, bypass = 0) =>
    `wire a, b; SB_PLL40_2F_CORE #(${parameters}, .FILTER_RANGE(1)) pll(.REFERENCECLK(clk), .PLLOUTGLOBALA(a), .PLLOUTGLOBALB(b), .RESETB(1'b1), .BYPASS(1'b${bypass}));
    ${path('posedge a', 'posedge b')}`;
  const HALVED = '.DIVR(0), .DIVF(63), .DIVQ(3), .PLLOUT_SELECT_PORTB("GENCLK_HALF")';

  it('multiplies its reference, and its outputs are related', async () => {
    const { clock, relation, messages } = await setUp(pll(HALVED), CLK);
    expect([clock('a').constraintMHz, clock('b').constraintMHz]).toEqual([100, 50]);
    expect([relation('a', 'b'), messages]).toEqual([[10], []]);
  });

  it.each([
    ['create_clock -period 20 [get_nets a]', /a period of 20 ns, but its PLL makes one of 10 ns/],
    ['create_generated_clock -source clk -multiply_by 4 [get_nets a]', /a period of 20 ns, but its PLL/],
    [
      'create_generated_clock -source clk -multiply_by 8 -invert [get_nets a]',
      /edge at 5 ns, but its PLL can rise only at 0 ns/,
    ],
    ['set_clock_uncertainty 1 clk', /uncertainty covers no path/],
    ['create_clock -period 10.05 [get_nets a]'],
    ['create_generated_clock -source clk -multiply_by 8 [get_nets a]'],
    ['set_clock_uncertainty 1 [get_clocks -include_generated_clocks clk]'],
  ])('is compared with "%s"', async (line, message) => {
    const { warnings } = await setUp(pll(HALVED), `${CLK}\n${line}`);
    expect(warnings).toMatchObject(message ? [{ line: 2, message: expect.stringMatching(message) }] : []);
  });

  it('shifts an output by 90 degrees', async () => {
    const shifted =
      '.FEEDBACK_PATH("PHASE_AND_DELAY"), .DIVR(0), .DIVF(3), .DIVQ(2), .PLLOUT_SELECT_PORTA("SHIFTREG_0deg"), .PLLOUT_SELECT_PORTB("SHIFTREG_90deg")';
    const { clock, relation } = await setUp(pll(shifted), CLK);
    expect([clock('a').constraintMHz, clock('b').constraintMHz, relation('a', 'b')]).toEqual([50, 50, [5]]);
  });

  it('passes its reference on in bypass', async () => {
    const { clock, relation } = await setUp(pll(HALVED, 1), CLK);
    expect([clock('a').constraintMHz, clock('b').constraintMHz, relation('a', 'b')]).toEqual([
      12.5,
      12.5,
      [80],
    ]);
  });

  it.each([
    ['create_clock -period 8 [get_nets a]', {}],
    [undefined, { frequencies: new Map([['b', { mhz: 62.5 }]]) }],
  ])('takes one output from a constraint on the other (%#)', async (sdc, constraints) => {
    const { clock, relation, messages } = await setUp(pll(HALVED), sdc, constraints);
    expect([clock('a').constraintMHz, clock('b').constraintMHz]).toEqual([125, 62.5]);
    expect([relation('a', 'b'), messages]).toEqual([[8], []]);
  });

  it("takes the board's frequency, unless its reference has a constraint", async () => {
    const { clocks } = await built(topOf(pll(HALVED)), { boardFreq: 10 });
    expect(clocks.find(({ name }) => name === 'b')).toMatchObject({ constraintMHz: 40, master: 'clk' });
    expect((await setUp(pll(HALVED), CLK, { boardMHz: 10 })).clock('b').constraintMHz).toBe(50);
  });

  it.each([
    [undefined, 'has no constraint'],
    [12, 'is held only to the default of 12 MHz'],
  ])('gets a warning at its line if its reference has no frequency (%#)', async (defaultMHz, text) => {
    const { warnings } = await setUp(pll(HALVED), undefined, { defaultMHz });
    expect(warnings).toMatchObject(
      ['a', 'b'].map(() => ({
        code: 'untimed',
        line: 2,
        message: expect.stringContaining(text),
        hint: expect.stringContaining('set_frequency clk'),
      })),
    );
  });
});

describe('a divider', () => {
  const divider = (logic, initial = 0) =>
    `reg slow = ${initial}; reg [3:0] n = 0; ${logic}\n${path('posedge clk', 'posedge slow')}`;
  const BY_10 = 'begin n <= n == 4 ? 0 : n + 1; if (n == 4) slow <= !slow; end';

  it.each([
    ['by 2', 'always @(posedge clk) slow <= !slow;', [2, 1]],
    ['by 3', 'always @(posedge clk) begin n <= n == 2 ? 0 : n + 1; slow <= n == 0; end', [3, 1]],
    ['by 10', `always @(posedge clk) ${BY_10}`, [10, 5]],
    ['by 10, with a reset pin', `always @(posedge clk) if (rst) {n, slow} <= 0; else ${BY_10}`, [10, 5]],
    [
      'by 10, with an asynchronous reset',
      `always @(posedge clk or negedge rst) if (!rst) {n, slow} <= 0; else ${BY_10}`,
      [10, 5],
    ],
    ['by 10, with an enable', `always @(posedge clk) if (e) ${BY_10}`, [10, 5]],
  ])('%s is derived and related', async (_, logic, [cycles, high]) => {
    const { clock, relation, messages } = await setUp(divider(logic), CLK);
    const { period, rise, fall } = clock('slow').waveform;
    expect([period, fall - rise]).toEqual([80 * cycles, 80 * high]);
    expect([relation('clk', 'slow'), messages]).toEqual([[80], []]);
  });

  it('on the falling edge is half a period from its master', async () => {
    const { relation } = await setUp(divider('always @(negedge clk) slow <= !slow;'), CLK);
    expect(relation('clk', 'slow')).toEqual([40]);
  });

  it('behind another divider has both ratios', async () => {
    const { clock } = await setUp(
      divider(`reg half = 0; always @(posedge clk) half <= !half; always @(posedge half) ${BY_10}`),
      CLK,
    );
    expect(clock('slow').waveform.period).toBe(1600);
  });

  it.each([
    'always @(posedge clk) slow <= e;',
    'reg [23:0] m = 0; always @(posedge clk) begin m <= m + 1; slow <= m[23]; end',
  ])('of unknown ratio is still related, and gets a warning until its ratio is given (%#)', async (logic) => {
    const { clock, relation, warnings } = await setUp(divider(logic), CLK);
    expect([clock('slow').waveform, relation('clk', 'slow')]).toEqual([undefined, [80]]);
    expect(warnings).toMatchObject([
      { code: 'untimed', hint: expect.stringContaining('by how much it divides clk') },
    ]);
    const given = await setUp(divider(logic), `${CLK}; create_generated_clock -source clk -divide_by 6 slow`);
    expect([given.clock('slow').waveform.period, given.messages]).toEqual([480, []]);
  });

  it('of a clock with no constraint adds no warning of its own', async () =>
    expect((await setUp(divider('always @(posedge clk) slow <= !slow;'))).messages).toEqual([
      'Clock clk has no constraint, so its speed is not checked.',
    ]));
});

describe('logic on a clock', () => {
  it.each([
    ['clk & on', 80],
    ['!(clk & on)', 40],
    ['clk | e', 80],
    ['!clk', 40],
  ])('passes it on through %s', async (gate, time) => {
    const { used, relation, messages } = await setUp(
      `reg on; always @(negedge clk) on <= e; (* keep *) wire gated = ${gate}; ${path('posedge clk', 'posedge gated')}`,
      CLK,
    );
    expect(used).toEqual(['clk']);
    expect(messages).toEqual(
      gate !== '!clk' ? [expect.stringMatching(/^The enable of the clock gate .* is not timed/)] : [],
    );
    expect(relation('clk', 'clk')).toEqual([...new Set([time, 80])]);
  });

  it.each(['on ? clk : idle', 'clk & on | idle', 'on ? clk : other'])(
    'times %s as a gate, and names its idle level',
    async (gate) => {
      const body = `reg on, idle; always @(negedge clk) {on, idle} <= {e, rst}; wire gated = ${gate}; ${path('posedge clk', 'posedge gated')}`;
      const { used, relation, messages } = await setUp(body, CLK);
      expect([used, relation('clk', 'clk')]).toEqual([['clk'], [80]]);
      expect(messages).toContainEqual(
        expect.stringMatching(/^Refit takes (idle|other) for an idle level of gated/),
      );
    },
  );

  it('takes a divider that only a multiplexer reads for a clock too', async () => {
    const body = `reg half; always @(posedge clk) half <= !half; wire chosen = e ? half : other; ${path('posedge other', 'posedge chosen')}`;
    const { clock, relation } = await setUp(body, `${CLK}; create_clock -period 500 [get_ports other]`);
    expect([clock('chosen').waveform.period, relation('other', 'chosen')]).toEqual([160, ['unrelated']]);
    expect((await setUp(body, 'create_clock -period 500 [get_ports other]')).messages).toContain(
      'Clock chosen is held to 2 MHz, but its source half has no constraint.',
    );
  });

  it('holds an XOR of two clocks to the sum of their frequencies', async () => {
    const { clock } = await setUp(`wire both = clk ^ other; ${path('posedge clk', 'posedge both')}`, BOTH);
    expect(clock('both').waveform.period).toBeCloseTo(1 / (1 / 80 + 1 / 30));
  });

  it('gives a gated net a row of its own', async () => {
    const body = `reg on; always @(negedge clk) on <= e; wire gated = clk & on; ${path('posedge clk', 'posedge gated')}`;
    const { clocks, artifacts } = await built(topOf(body), { freq: 10 });
    expect(clocks).toMatchObject([
      { name: 'clk' },
      { name: 'gated', master: 'clk', constraintMHz: 10, fmaxMHz: expect.any(Number) },
    ]);
    const { criticalPaths } = JSON.parse(artifacts['report.json']);
    expect(criticalPaths.map(({ clock }) => clock)).toEqual(['clk', 'gated']);
    expect(criticalPaths[1].steps.at(-1).cell).toContain('second');
  });

  it('makes a new clock of a multiplexer, which is held to its faster input', async () => {
    const body = `wire chosen = e ? clk : other; ${path('posedge clk', 'posedge chosen')}`;
    const { clock, relation, warnings } = await setUp(body, BOTH);
    expect([clock('chosen').waveform.period, relation('clk', 'chosen')]).toEqual([30, ['unrelated']]);
    expect(warnings.map(({ message }) => message)).toEqual([
      'Signals cross from clk to chosen with no synchroniser, at second.',
    ]);
  });
});

describe('a crossing', () => {
  const SOURCE = 'reg a, b; reg s1, s2, s3; always @(posedge other) {a, b} <= {d, e};\n';
  const TWO = 'always @(posedge clk) {s2, s1} <= {s1, a};';

  it.each([
    ['two registers', `${TWO} assign q = s2;`],
    ['three registers and an edge detector', `${TWO} always @(posedge clk) s3 <= s2; assign q = s2 ^ s3;`],
    ['two registers with a reset', 'always @(posedge clk) {s2, s1} <= rst ? 3 : {s1, a}; assign q = s2;'],
    ['two registers that power up high', `initial {s2, s1} = 3; ${TWO} assign q = s2;`],
    [
      'a reset synchroniser',
      "always @(posedge clk or posedge a) if (a) {s2, s1} <= 3; else {s2, s1} <= {s1, 1'b0}; assign q = s2;",
    ],
    [
      'an active-low reset synchroniser',
      "always @(posedge clk or negedge a) if (!a) {s3, s2, s1} <= 0; else {s3, s2, s1} <= {s2, s1, 1'b1}; assign q = s3;",
    ],
  ])('with %s gets no warning', async (_, body) => {
    const { messages, relation } = await setUp(SOURCE + body, BOTH);
    expect([relation('other', 'clk'), messages]).toEqual([['unrelated'], []]);
  });

  it.each([
    ['one register', 'always @(posedge clk) s1 <= a; assign q = !s1;'],
    ['a first register that is read too', `${TWO} assign q = s1 ^ s2;`],
    ['logic in front', 'always @(posedge clk) {s2, s1} <= {s1, a ^ b}; assign q = s2;'],
    [
      'a second register on the first clock',
      'always @(posedge clk) s1 <= a; always @(posedge other) s2 <= s1; assign q = s2;',
    ],
    [
      'a reset of ordinary registers',
      'always @(posedge clk or posedge a) if (a) s1 <= 0; else s1 <= d; assign q = !s1;',
    ],
  ])('with %s gets a warning at its line, until an exception covers it', async (_, body) => {
    const warning = {
      code: 'unsynchronized',
      file: 'top.v',
      line: 3,
      message: 'Signals cross from other to clk with no synchroniser, at s1.',
    };
    for (const more of ['', 'set_clock_groups -asynchronous -group clk'])
      expect((await setUp(SOURCE + body, `${BOTH}; ${more}`)).warnings).toContainEqual(
        expect.objectContaining(warning),
      );
    for (const exception of ['set_false_path', 'set_max_delay -datapath_only 5'])
      expect((await setUp(SOURCE + body, `${BOTH}; ${exception} -from other -to s1`)).messages).not.toContain(
        warning.message,
      );
  });
});

describe.each(['quick', 'flat'])('a name, after %s synthesis,', (kind) => {
  const modules = `
    module source #(parameter START = 0) (input clk, input d, output out); reg r = START; always @(posedge clk) r <= d; assign out = r; endmodule
    module sink(input clk, input in, output out); reg r = 0; always @(posedge clk) r <= r ^ in; assign out = r; endmodule`;
  const body = `wire a, b, c, x, y, z; source one(clk, d, a); source two(clk, d, b); source #(1) high(clk, e, c);
    sink u(clk, a, x); sink v(clk, b & rst, y); sink w(clk, c, z); assign q = x ^ y ^ z;`;

  /** The instances in which the exception's paths end. */
  async function covered(options) {
    const { paths, graph, messages } = await setUp(body, `${CLK}\nset_max_delay 7 ${options}`, {
      modules,
      kind,
    });
    const ends = [...paths.ends.pin].filter(
      (_, end) => paths.rules[paths.ends.rule[end]].setup?.relation === 7,
    );
    return { ends: [...new Set(ends.map((pin) => nameOfEnd(graph, pin).split('.')[0]))].sort(), messages };
  }

  const expectOnly = async (options, ends) => expect(await covered(options)).toEqual({ ends, messages: [] });

  it.each([
    ['-to [get_cells w.*]', ['w']],
    ['-to [get_cells w]', ['w']],
    ['-from [get_cells {one.r two.r}]', ['u', 'v']],
    ['-from [all_registers] -to [get_cells {v.r w.r}]', ['v', 'w']],
  ])('in %s finds its register and no other', expectOnly);

  // Yosys's own synthesis keeps no record of which registers it inverts or merges, or of which module has each.
  if (kind === 'flat') return;

  it.each([
    ['-from [get_cells high.r]', ['w']],
    ['-through [get_nets high.r]', ['w']],
    ['-from [get_pins high/r_reg/C]', ['w']],
    ['-to [get_cells high.r]', ['high']],
    ['-to [get_cells u/*]', ['u']],
  ])('in %s finds an inverted register, and none that is only wired to the module', expectOnly);

  it.each(['one.r', 'two.r', 'two.*'])('%s finds a merged register, with a warning', async (name) =>
    expect(await covered(`-from [get_cells ${name}]`)).toEqual({
      ends: ['u', 'v'],
      messages: [expect.stringMatching(/merged the equal registers .*one\.r.*two\.r/)],
    }),
  );
});

describe('a constraint that would be too loose gets a warning', () => {
  const HALF = `reg half; always @(posedge clk) half <= !half; ${path('posedge clk', 'posedge half')}`;
  const CROSSING = path('posedge clk', 'posedge other');

  it.each([
    [
      `reg [3:0] n; reg slow; always @(posedge clk) begin n <= n + 1; slow <= e ? n[1] : n[3]; end ${path('posedge clk', 'posedge slow')}`,
      CLK,
      'Clock slow has no constraint',
    ],
    [
      HALF,
      `${CLK}; create_generated_clock -source clk -divide_by 200 half`,
      'its divider makes one of 160 ns',
    ],
    [
      HALF.replace('posedge', 'negedge'),
      `${CLK}; create_generated_clock -source clk -divide_by 2 half`,
      'a rising edge at 0 ns, but its divider can rise only at 40 ns and every 80 ns on',
    ],
    [
      HALF,
      `${CLK}; set_clock_uncertainty -from half -to clk 1; set_false_path -from half -to clk`,
      'uncertainty covers no path',
    ],
    ['assign q = !d;', `${CLK}; set_output_delay -clock clk 1 q`, 'not checked on paths straight through'],
    ['assign q = !d;', `${CLK}; set_input_delay -clock clk 1 d`, 'not checked on paths straight through'],
    [
      CROSSING,
      `${BOTH}; set_input_delay -clock other 1 d`,
      'against other are not checked for the registers of clk',
    ],
    [
      CROSSING,
      `${BOTH}; set_clock_groups -async -group clk; set_max_delay 1 -from clk -to other`,
      'covers no path',
    ],
  ])('(%#)', async (body, sdc, text) => expect((await setUp(body, sdc)).messages.join()).toContain(text));
});

it.each([
  ['an enable', 'always @(posedge n[3]) if (r) count <= count + 1;'],
  ['a reset', 'always @(posedge n[3]) count <= r ? 0 : count + 1;'],
  [
    'an asynchronous reset',
    'always @(posedge n[3] or posedge r) if (r) count <= 0; else count <= count + 1;',
  ],
])('mends the hold of %s that the registers of a divided clock share', async (_, logic) => {
  const body = `reg [3:0] n; reg [11:0] count; reg r; always @(posedge clk) {n, r} <= {n + 4'd1, d}; ${logic} assign q = count[11];`;
  expect((await built(topOf(body), { freq: 12, device: 'up5k' })).isTimingMet).toBe(true);
});
