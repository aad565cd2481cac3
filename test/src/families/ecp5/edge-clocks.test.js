// Edge clocks, gearboxes and DQS buffers: where they go, how they are timed, and what is refused.
import { describe, expect, it } from 'vitest';
import { SITE } from '../../../../dist/src/families/ecp5/site-types.js';
import { HIGH, LOW } from '../../../../dist/src/netlist/netlist.js';
import { gearboxes, GearboxNetlist, memoryInterface } from '../../../support/ecp5-gearboxes.js';
import { faultOf } from '../../../support/flow.js';

const configOf = (netlist) => Buffer.from(netlist.implement().write().config).toString();
const countOf = ({ design }, type) => design.cells.type.filter((each) => each === type).length;

function netlistOf(fill, device) {
  const netlist = new GearboxNetlist(device);
  fill(netlist);
  return netlist;
}

describe('an edge clock', () => {
  it.each(['25k', '45k', '85k'])('reaches the first and last pads of all four banks of the %s', (device) => {
    const netlist = netlistOf((own) => {
      const clocks = own.clocksOf(own.pll.CLKOP);
      for (const bank of [2, 3, 6, 7]) {
        const sites = own.chip
          .sitesOfType(SITE.pad)
          .filter((site) => own.chip.padOf(site).bank === bank && own.chip.pinNames.has(site));
        for (const wanted of [sites, sites.toReversed()].map((list) =>
          list.find(
            (site) =>
              own.chip.padOf(site).function !== 'PCLKT6_1' && !/VREF/.test(own.chip.padOf(site).function),
          ),
        ))
          own.send(
            'ODDRX2F',
            4,
            clocks,
            own.pin(({ site }) => site === wanted),
          );
      }
    }, device);
    expect(countOf(netlist.pack(), SITE.edgeBridge)).toBe(1);
    expect(configOf(netlist).match(/arc: \w+JECLK1 \w+JBRGECLK1/g)).toHaveLength(4);
  });

  it('comes straight from a clock pin, with no bridge on its own side', () => {
    const netlist = netlistOf((own) =>
      own.receive('IDDRX2F', 4, own.clocksOf(own.clock), own.pinIn(7), own.data('ALIGNWD')),
    );
    expect(countOf(netlist.pack(), SITE.edgeBridge)).toBe(0);
    expect(configOf(netlist)).toMatch(/arc: \w+ECLKI\d G_JPCLKT61/);
  });

  it("has its bridge's mode set only if the bridge must choose", () => {
    const configs = [LOW, HIGH].map((SEL) =>
      configOf(
        netlistOf((own) => {
          const { ECSOUT } = own.add('ECLKBRIDGECS', { CLK0: own.pll.CLKOP, CLK1: own.pll.CLKOS, SEL });
          own.send('ODDRX2F', 4, own.clocksOf(ECSOUT), own.pinIn(2));
        }),
      ),
    );
    expect(configs.map((config) => config.includes('MODE ECLKBRIDGECS'))).toEqual([false, true]);
  });

  it('gives its dividers their frequencies, and the gearboxes are timed on those', () => {
    const { packing, timing } = gearboxes().implement();
    const divided = packing.timing.network.clocks.filter(({ kind }) => kind === 'divider');
    expect(divided.map(({ constraintMHz }) => Math.round(constraintMHz)).sort()).toEqual([100, 86]);
    expect(timing.missed()).toEqual([]);
  });
});

it('a DDR3 interface says that its strobed pins are not timed', () => {
  const { warnings } = memoryInterface([7, 6], false).pack();
  expect(warnings.filter(({ code }) => code === 'untimed').map(({ message }) => message)).toContainEqual(
    expect.stringMatching(/DQS buffer strobes/),
  );
});

describe('the error says so for', () => {
  const sender = (own, ECLK, pin = own.pinIn(7), type = 'ODDRX2F') =>
    own.send(type, type === 'ODDR71B' ? 7 : 4, own.clocksOf(ECLK), pin);
  const lane = (own, bank = 6) => {
    const clocks = own.clocksOf(own.stoppable());
    const delay = own.dll(clocks);
    return { clocks, delay, dqs: own.lane(clocks, delay, bank) };
  };

  it.each([
    [
      'an edge clock from a plain pin',
      (own) => sender(own, own.sources[0]),
      /in0 is used as an edge clock.*no dedicated wire/,
    ],
    [
      'an edge clock from logic',
      (own) => sender(own, own.lut(own.sources.slice(0, 2), 0x6666)),
      /no dedicated wire/,
    ],
    [
      "an edge clock from a PLL's third output",
      (own) => sender(own, own.stoppable(own.pll.CLKOS2)),
      /no dedicated wire/,
    ],
    [
      'a gearbox with no edge clock',
      (own) => own.send('ODDRX2F', 4, { SCLK: own.clock }, own.pinIn(7)),
      /ODDRX2F .* has no edge clock on ECLK/,
    ],
    [
      'an edge clock that clocks logic',
      (own) => own.keep(own.data('Q'), 'Q', own.stoppable()),
      /ECLKSYNCB.*TRELLIS_FF.*cannot reach/,
    ],
    [
      'three edge clocks in a bank',
      (own) => [0, 1, 2].forEach(() => sender(own, own.stoppable())),
      /no room for the edge clock/,
    ],
    [
      'a gearbox at the top',
      (own) =>
        sender(
          own,
          own.pll.CLKOP,
          own.pin(({ bank }) => bank === 1),
        ),
      /only the left and right/,
    ],
    [
      'a 7:1 gearbox on a second pin',
      (own) =>
        sender(
          own,
          own.pll.CLKOP,
          own.pin(({ bank, letter }) => bank === 7 && letter === 'B'),
          'ODDR71B',
        ),
      /first pin of a pair/,
    ],
    [
      'an output beside a 7:1 gearbox',
      (own) => {
        const pin = own.pinIn(7);
        sender(own, own.pll.CLKOP, pin, 'ODDR71B');
        own.output('beside', own.reset, own.chip.pinNames.get(own.chip.pinSites.get(pin) + 1));
      },
      /port beside can only be a plain input/,
    ],
    [
      'a data pin outside its DQS group',
      (own) => {
        const { clocks, dqs } = lane(own);
        own.send('ODDRX2DQA', 4, clocks, own.pinIn(7), { DQSW270: dqs.DQSW270 });
      },
      /not in the DQS group/,
    ],
    [
      'a strobe from logic',
      (own) => own.send('ODDRX2DQA', 4, own.clocksOf(own.pll.CLKOP), own.pinIn(7), own.data('DQSW270')),
      /must come from DQSW270 of a DQSBUFM/,
    ],
    ['a DQS buffer on a plain pin', (own) => own.add('DQSBUFM', own.data('DQSI')), /not a DQS pin/],
    [
      'a pointer that logic reads',
      (own) => own.keep(lane(own).dqs, 'RDPNTR0', own.clock),
      /RDPNTR0 .* can go only to/,
    ],
    [
      'one DLL for both sides',
      (own) => {
        const { clocks, delay } = lane(own);
        own.lane(clocks, delay, 3);
      },
      /No free DLL/,
    ],
  ])('%s', (_, fill, message) => {
    expect(faultOf(() => netlistOf(fill).pack()).message).toMatch(message);
  });
});
