import { describe, expect, it } from 'vitest';
import { checkFit } from '../../../../dist/src/design/fit.js';
import { pack } from '../../../../dist/src/families/ice40/pack/pack.js';
import { readPcf } from '../../../../dist/src/families/ice40/pcf.js';
import { SITE } from '../../../../dist/src/families/ice40/sites.js';
import { HIGH, LOW } from '../../../../dist/src/netlist/netlist.js';
import { chipOf, faultOf, expectPassesChecker, implement, NO_CONSTRAINTS } from '../../../support/flow.js';
import { NetlistBuilder, randomNetlist } from '../../../support/netlists.js';

const pins = (text) => readPcf(text, 'top.pcf').constraints;
const packed = (netlist, constraints = NO_CONSTRAINTS) => pack(chipOf('hx1k'), netlist, constraints);
const countOf = ({ design }, kind) => design.cells.type.filter((type) => type === SITE[kind]).length;

function wire() {
  const builder = new NetlistBuilder();
  builder.port('output', 'y', builder.lut([builder.port('input', 'a')], 1));
  return builder;
}

/** `enableOf` gives each bit's enable. */
function accumulator(width, enableOf) {
  const builder = new NetlistBuilder();
  const [clock, step, ...enables] = ['clk', 'step', 'e0', 'e1'].map((name) => builder.port('input', name));
  let carry = LOW;
  let value;
  for (let bit = 0; bit < width; bit++) {
    value = builder.net(`value[${bit}]`);
    builder.register(clock, builder.lut([LOW, value, step, carry], 0xc33c), value, 'SB_DFFE', {
      E: enables[enableOf(bit)],
    });
    if (bit < width - 1) carry = builder.carry(value, step, carry);
  }
  builder.port('output', 'y', value);
  return builder;
}

describe('carry chains', () => {
  it('take one cell for each bit’s sum, carry and register', () => {
    expect(countOf(packed(accumulator(16, () => 0)), 'logic')).toBe(16);
  });

  it('stay whole when their registers have different enables', () => {
    const built = implement(accumulator(4, (bit) => bit >> 1));
    expect([...built.design.rigidGroups.first]).toEqual([0, 4]);
    expectPassesChecker(built);
  });

  it('are cut when they are taller than the chip', () => {
    const built = implement(accumulator(300, () => 0));
    expect(built.design.rigidGroups.first.length - 1).toBe(3);
    expectPassesChecker(built);
  });

  it('that feed themselves are reported as a loop, by name', () => {
    const builder = new NetlistBuilder();
    const ring = builder.port('output', 'ring');
    builder.carry(builder.port('input', 'a'), HIGH, ring, ring);
    expect(faultOf(() => implement(builder))).toMatchObject({
      code: 'combinational-loop',
      line: 1,
      message: expect.stringContaining('ring'),
    });
  });
});

describe('pins', () => {
  it.each([
    [
      'a pin that the package lacks',
      'set_io a 1\nset_io y Z99',
      { code: 'bad-pin', file: 'top.pcf', line: 2 },
    ],
    [
      'a pin used twice',
      'set_io a 1\nset_io y 1',
      { code: 'bad-pin', line: 2, message: expect.stringMatching(/both a and y/) },
    ],
    [
      'a port left out',
      'set_io a 1',
      { code: 'unconstrained-port', message: expect.stringMatching(/for y/) },
    ],
  ])('%s is an error', (_, pcf, diagnostic) => {
    expect(faultOf(() => packed(wire(), pins(pcf)))).toMatchObject(diagnostic);
  });

  it('a line for an absent port warns, unless it says not to', () => {
    const { warnings } = packed(wire(), pins('set_io a 1\nset_io y 2\nset_io b 3\nset_io -nowarn c 4'));
    expect(warnings).toMatchObject([{ line: 3, message: 'top has no port b.' }]);
  });

  it.each(['set_io -nowarn A 3', 'set_io -nowarn A[0] 3', 'set_frequency A 10'])(
    '%s warns of its case',
    (line) => {
      expect(packed(wire(), pins(`set_io a 1\nset_io y 2\n${line}`)).warnings).toMatchObject([
        { line: 3, hint: 'Did you mean a? Names are case-sensitive.' },
      ]);
    },
  );

  it('the error for a port with no pin comes with the line that has it in the wrong case', () => {
    const diagnostics = [{ code: 'unconstrained-port' }, { line: 2, message: 'top has no port Y.' }];
    expect(() => packed(wire(), pins('set_io a 1\nset_io -nowarn Y 2'))).toThrow(
      expect.objectContaining({ diagnostics: diagnostics.map((each) => expect.objectContaining(each)) }),
    );
  });

  it('a port on an SB_IO may not feed other logic too', () => {
    const builder = wire();
    builder.cell(
      'SB_IO',
      { PACKAGE_PIN: builder.ports[0].bits[0], D_IN_0: builder.net() },
      { PIN_TYPE: '000001' },
    );
    expect(faultOf(() => packed(builder)).message).toMatch(/^Port a is wired both/);
  });

  it('an SB_GB_IO gets a pin that can drive a global net, and is refused on any other', () => {
    const builder = new NetlistBuilder();
    const clock = builder.net('clock');
    builder.cell(
      'SB_GB_IO',
      { PACKAGE_PIN: builder.port('input', 'clk'), GLOBAL_BUFFER_OUTPUT: clock },
      { PIN_TYPE: '000001' },
    );
    builder.port('output', 'y', builder.register(clock, HIGH));
    builder.port('output', 'forwarded', clock);
    expect(Buffer.from(implement(builder).write().asc).toString()).toContain('.extra_bit');
    expect(
      faultOf(() => packed(builder, pins('set_io clk 1\nset_io y 2\nset_io forwarded 3'))).hint,
    ).toContain('21');
  });
});

describe('global nets', () => {
  it('go to the eight largest clocks, and the rest use ordinary wires', () => {
    const builder = new NetlistBuilder();
    let data = builder.port('input', 'd');
    for (let clock = 0; clock < 11; clock++)
      data = builder.register(builder.port('input', `clk${clock}`), data);
    builder.port('output', 'q', data);
    const built = implement(builder);
    expect([countOf(built.packing, 'global'), built.design.clocks.length]).toEqual([8, 11]);
    expectPassesChecker(built);
  });

  it('of the user’s reach enables, resets and logic alike', () => {
    const builder = new NetlistBuilder();
    const [clock, input] = ['clk', 'a'].map((name) => builder.port('input', name));
    const global = builder.net();
    builder.cell('SB_GB', { USER_SIGNAL_TO_GLOBAL_BUFFER: input, GLOBAL_BUFFER_OUTPUT: global });
    const first = builder.register(clock, builder.lut([global], 1), undefined, 'SB_DFFE', { E: global });
    builder.port('output', 'q', builder.register(clock, first, undefined, 'SB_DFFSR', { R: global }));
    expectPassesChecker(implement(builder));
  });
});

describe('faults in a netlist', () => {
  it('two drivers are named with their net', () => {
    const builder = wire();
    builder.lut([HIGH], 1, builder.ports[0].bits[0]);
    expect(faultOf(() => packed(builder))).toMatchObject({ code: 'multiple-drivers', line: 2 });
  });

  it('a design that is too large says what ran out and who used it', () => {
    const netlist = randomNetlist([1, 2], { size: 500 });
    const { message, hint, line } = faultOf(() =>
      checkFit(chipOf('hx1k').fabric, packed(netlist).design, netlist.instances, 'hx1k'),
    );
    expect(message).toMatch(/needs \d+ logic cells, and the hx1k has 1280/);
    expect(hint).toMatch(/block\d \(\d+\), block\d/);
    expect(line).toBeGreaterThan(0);
  });
});
