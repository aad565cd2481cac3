// The router mends hold violations, and constraints across clocks and at pads steer the layout.
import { describe, expect, it } from 'vitest';
import { expectPassesChecker, implement, NO_CONSTRAINTS } from '../../support/flow.js';
import { NetlistBuilder } from '../../support/netlists.js';

const withSdc = (text) => ({ ...NO_CONSTRAINTS, sdc: { file: 'a.sdc', text } });
const slackOf = ({ timing }, check) =>
  Math.min(...timing.groups.map((group) => timing.slackOf(group, check)));
const [NOT, PARITY] = [0b01, 0x6996];

/** A shift register whose every bit also goes to a register on the clock divided by two. */
function divided(width) {
  const builder = new NetlistBuilder();
  const clock = builder.port('input', 'clk');
  const half = builder.net('half');
  builder.register(clock, builder.lut([half], NOT), half);
  let bit = builder.port('input', 'd');
  for (let at = 0; at < width; at++) {
    bit = builder.register(clock, bit);
    builder.port('output', `q${at}`, builder.register(half, bit));
  }
  return builder;
}

describe('a path into a divided clock', () => {
  const CLOCK = 'create_clock -period 50 clk\n';

  it.each(['hx1k', 'up5k'])('is slowed until it holds, on the %s', (device) => {
    const waived = implement(divided(12), {
      device,
      constraints: withSdc(`${CLOCK}set_false_path -hold -to [get_clocks half]`),
    });
    const mended = implement(divided(12), { device, constraints: withSdc(CLOCK) });
    expect(mended.timing.missed()).toEqual([]);
    expect(slackOf(mended, 'hold')).toBeGreaterThanOrEqual(0);
    expect(mended.layout.routes.paths.items.length).toBeGreaterThan(
      waived.layout.routes.paths.items.length + 12,
    );
    expectPassesChecker(mended);
  });

  it('keeps its detours through an edit, and gets them when a constraint is added', () => {
    const waived = implement(divided(8), {
      constraints: withSdc(`${CLOCK}set_false_path -hold -to [get_clocks half]`),
    });
    const mended = implement(divided(8), { constraints: withSdc(CLOCK), base: waived.record });
    expect([mended.scope, mended.movedCells, mended.timing.missed()]).toEqual(['macro', 0, []]);
    const edited = implement(divided(9), { constraints: withSdc(CLOCK), base: mended.record });
    expect([edited.scope, edited.timing.missed()]).toEqual(['macro', []]);
    expectPassesChecker(edited);
  });

  it('is reported when no detour is long enough', () => {
    const built = implement(divided(1), {
      constraints: withSdc(`${CLOCK}set_min_delay 100000 -to [get_clocks half]`),
    });
    expect(built.timing.missed(['hold'])).toEqual(['half']);
    expectPassesChecker(built);
  });
});

it('an input whose delays leave no window keeps its setup, and misses hold', () => {
  const sdc =
    'create_clock -period 20 clk\nset_input_delay -clock clk -min -30 d\nset_input_delay -clock clk -max 1 d';
  const { timing } = implement(divided(1), { constraints: withSdc(sdc) });
  expect([timing.missed(['setup']), timing.missed(['hold'])]).toEqual([[], ['clk']]);
});

it('a constraint at a pad makes the layout meet it', () => {
  // Four pads on the far side of the chip pull the register away from the fifth.
  const builder = new NetlistBuilder();
  const register = builder.register(builder.port('input', 'clk'), builder.port('input', 'd'));
  const pins = { clk: 'J3', d: 'A1', far: 'T16' };
  let chain = register;
  for (const [at, pin] of ['B1', 'B2', 'C1', 'C2'].entries()) {
    pins[`near${at}`] = pin;
    builder.port('output', `near${at}`, (chain = builder.lut([chain], NOT)));
  }
  builder.port('output', 'far', register);
  const source = { file: 'a.pcf', line: 1 };
  const build = (sdc) =>
    implement(builder, {
      device: 'hx8k',
      constraints: {
        ...withSdc(`create_clock -period 20 clk\n${sdc}`),
        pins: new Map(Object.entries(pins).map(([port, pin]) => [port, { pin, source }])),
      },
    });
  const outputDelay = (ns) => `set_output_delay -clock clk -max ${ns} far`;
  // The slack that the unconstrained layout would have, with no delay outside.
  const probe = build(outputDelay(0));
  probe.timing.update(build('').layout.routes.delay);
  const constrained = build(outputDelay(slackOf(probe, 'setup') + 0.3));
  expect(constrained.timing.missed()).toEqual([]);
});

it('a constraint across clocks makes the layout meet it', () => {
  // Each register is pulled to its own corner by the pads that feed it.
  const builder = new NetlistBuilder();
  const pins = { a: 'J3', b: 'G1' };
  const inputsOn = (...corner) => corner.map((pin) => builder.port('input', (pins[pin] = pin)));
  const first = builder.register(
    builder.port('input', 'a'),
    builder.lut(inputsOn('A1', 'B1', 'B2', 'C1'), PARITY),
  );
  const mixed = builder.lut([first, ...inputsOn('T16', 'T15', 'R16')], PARITY);
  builder.port('output', 'q', builder.register(builder.port('input', 'b'), mixed));
  pins.q = 'R15';
  const source = { file: 'a.pcf', line: 1 };
  const build = (sdc) =>
    implement(builder, {
      device: 'hx8k',
      constraints: {
        ...withSdc(`create_clock -period 20 a\ncreate_clock -period 30 b\n${sdc}`),
        pins: new Map(Object.entries(pins).map(([port, pin]) => [port, { pin, source }])),
      },
    });
  const within = (ns) => `set_max_delay ${ns} -datapath_only -from [get_clocks a] -to [get_clocks b]`;
  // What the crossing takes in a layout that does not know of it.
  const probe = build(within(0));
  probe.timing.update(build('').layout.routes.delay);
  const unconstrained = -slackOf(probe, 'setup');
  expect(build(within(unconstrained - 0.5)).timing.missed()).toEqual([]);
});
