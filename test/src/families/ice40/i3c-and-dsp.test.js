// What nextpnr has no bits for: I3C pads, and a DSP block's falling edge and cascades.
import { describe, expect, it } from 'vitest';
import { checkConfiguration } from '../../../../dist/src/families/ice40/check/check.js';
import { configure } from '../../../../dist/src/families/ice40/configure.js';
import { readPcf } from '../../../../dist/src/families/ice40/pcf.js';
import { inPlainCells } from '../../../../dist/src/families/ice40/plain-cells.js';
import { claimsOf } from '../../../../dist/src/families/ice40/target.js';
import { binary, HIGH, LOW } from '../../../../dist/src/netlist/netlist.js';
import { blockNetlist } from '../../../support/blocks.js';
import { expectPassesChecker, faultOf, implement } from '../../../support/flow.js';
import { NetlistBuilder } from '../../../support/netlists.js';

function configured(netlist, pcf = '') {
  const constraints = { ...readPcf(pcf, 'a.pcf').constraints, allowUnconstrained: true };
  const { chip, packing, layout } = implement(netlist, { device: 'up5k', constraints, effort: 0.05 });
  const configuration = configure(chip, packing, layout);
  const check = () => checkConfiguration(configuration, netlist, claimsOf(chip, packing, layout));
  check();
  return { configuration, die: chip.die, check };
}

describe('an I3C pad', () => {
  const pad = (parameters, attributes) =>
    blockNetlist('SB_IO_I3C', {
      parameters: { PIN_TYPE: 0b101001, ...parameters },
      attributes,
      without: /LATCH|1/,
    });

  // These are the bits that arachne-pnr 0.1 sets.
  it.each([
    [23, { PULLUP: 0, WEAK_PULLUP: 0 }, {}, 'REN_1 cf_bit_35'],
    [23, { PULLUP: 0, WEAK_PULLUP: 1 }, {}, 'REN_1'],
    [23, { PULLUP: 1, WEAK_PULLUP: 0 }, { PULLUP_RESISTOR: '3P3K' }, 'cf_bit_32 cf_bit_35'],
    [25, { PULLUP: 1, WEAK_PULLUP: 1 }, { PULLUP_RESISTOR: '3P3K' }, 'cf_bit_36'],
    [25, { PULLUP: 1, WEAK_PULLUP: 1 }, {}, 'cf_bit_38'],
  ])('on pin %i with %j and %j sets %s', (pin, parameters, attributes, bits) => {
    const { configuration, die } = configured(pad(parameters, attributes), `set_io package_pin ${pin}`);
    const resistors = [0, 1, 2, 3].map((index) => `cf_bit_${(pin === 23 ? 32 : 36) + index}`);
    const own = [`REN_${pin === 23 ? 1 : 0}`, ...resistors];
    expect(own.filter((name) => configuration.isSet(die.tile(19, 31), `IoCtrl.${name}`)).join(' ')).toBe(
      bits,
    );
  });

  it.each(['PU_ENB', 'WEAK_PU_ENB'])('has its %s checked', (port) => {
    const netlist = pad({});
    const { check } = configured(netlist);
    netlist.cells.at(-1).ports[port] = [HIGH];
    expect(faultOf(check).message).toContain(port);
  });

  it('is refused on another pin, and with the weak resistor for its strong one', () => {
    expect(faultOf(() => configured(pad({}), 'set_io package_pin 2'))).toMatchObject({
      hint: 'These pins are: 23, 25.',
      file: 'a.pcf',
    });
    expect(faultOf(() => configured(pad({ PULLUP: 1 }, { PULLUP_RESISTOR: '100K' }))).message).toMatch(
      /WEAK_PULLUP/,
    );
  });
});

describe('a DSP block on the falling edge', () => {
  function periodOf(NEG_TRIGGER) {
    const builder = new NetlistBuilder();
    const [CLK, O] = [builder.port('input', 'clk'), builder.net()];
    const parameters = { NEG_TRIGGER, BOTOUTPUT_SELECT: '01', BOTADDSUB_UPPERINPUT: '1' };
    builder.cell('SB_MAC16', { CLK, CE: HIGH, B: builder.register(CLK, O), O }, parameters);
    return implement(builder, { device: 'up5k' }).timing.period[0];
  }

  it('has half a period to and from a rising register', () => {
    expect(periodOf('1') / periodOf('0')).toBeCloseTo(2, 0);
  });

  it.each([0, 1])('has NEG_TRIGGER %i checked', (NEG_TRIGGER) => {
    const options = { parameters: { NEG_TRIGGER }, attributes: { BEL: 'X0/Y5/mac16_0' } };
    const { configuration, die, check } = configured(blockNetlist('SB_MAC16', options));
    expect(configuration.isSet(die.tile(0, 7), 'NegClk')).toBe(NEG_TRIGGER === 1);
    configuration.set(die.tile(0, 7), 'NegClk', NEG_TRIGGER === 0);
    expect(faultOf(check).message).toMatch(/NEG_TRIGGER|clock edge/);
  });
});

describe('a cascade of DSP blocks', () => {
  function cascade(settings) {
    const builder = new NetlistBuilder();
    const [CLK, O, carry, sign] = [builder.port('input', 'clk'), builder.net(), builder.net(), builder.net()];
    const A = builder.register(CLK, O);
    builder.cell('SB_MAC16', { A, ACCUMCO: carry, SIGNEXTOUT: sign }, { TOPADDSUB_UPPERINPUT: '1' });
    const parameters = Object.entries({ BOTADDSUB_UPPERINPUT: 1, ...settings }).map(([name, value]) => [
      name,
      binary(value, 2),
    ]);
    builder.cell('SB_MAC16', { ACCUMCI: carry, SIGNEXTIN: sign, O }, Object.fromEntries(parameters));
    builder.port('output', 'out', A);
    return implement(builder, { device: 'up5k' });
  }

  it('has its carry routed and timed', () => {
    const built = cascade({ BOTADDSUB_CARRYSELECT: 2 });
    expectPassesChecker(built);
    expect(built.timing.period[0]).toBeGreaterThan(9);
  });

  it.each([
    [{ ACCUMCI: LOW }, 0],
    [{}, 0],
    [{ ACCUMCI: HIGH }, 3],
  ])('never takes the carry of a block that only happens to be beside it: %j', (ports, select) => {
    const builder = new NetlistBuilder();
    const O = builder.net();
    builder.cell('SB_MAC16', { ...ports, O }, { BOTADDSUB_CARRYSELECT: '10' });
    builder.port('output', 'out', O);
    const block = inPlainCells(builder).cells.find(({ type }) => type === 'SB_MAC16');
    expect(block.parameters.BOTADDSUB_CARRYSELECT).toBe(binary(select, 2));
    expectPassesChecker(implement(builder, { device: 'up5k' }));
  });

  it.each([1, 2])('warns of a sign of 0 only if another block could drive it: %i blocks', (count) => {
    const builder = new NetlistBuilder();
    for (let at = 0; at < count; at++) {
      const O = builder.net();
      builder.cell('SB_MAC16', { SIGNEXTIN: LOW, O }, { BOTADDSUB_LOWERINPUT: at === 0 ? '11' : '00' });
      builder.port('output', `out${at}`, O);
    }
    const { warnings } = implement(builder, { device: 'up5k' }).packing;
    expect(warnings.filter(({ message }) => message.includes('SIGNEXTIN'))).toHaveLength(count - 1);
  });

  it('is refused its sign only where the settings use it', () => {
    expect(faultOf(() => cascade({ BOTADDSUB_LOWERINPUT: 3 }))).toMatchObject({
      message: expect.stringMatching(/SIGNEXTOUT of SB_MAC16 cell1 is in use/),
      file: 'top.v',
    });
  });
});
