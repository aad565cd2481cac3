// ECP5 netlists with edge clocks, gearboxes and the blocks of a DDR3 interface.
import { range } from '../../dist/src/base/arrays.js';
import { namesIn } from '../../dist/src/families/ecp5/site-types.js';
import { HIGH, LOW } from '../../dist/src/netlist/netlist.js';
import { Ecp5Netlist } from './ecp5-netlist.js';

const picked = (pins, ports) => Object.fromEntries(namesIn(ports).map((port) => [port, pins[port]]));

/** A netlist with a 25 MHz clock on the left side, a PLL that makes 200 MHz of it, and inputs at the top. */
export class GearboxNetlist extends Ecp5Netlist {
  #used = 0;

  constructor(device, packageName) {
    super(device, packageName);
    this.clock = this.input(
      'clk',
      this.pin((pad) => pad.function === 'PCLKT6_1'),
    );
    this.lpf.push('FREQUENCY PORT "clk" 25 MHZ;');
    this.sources = range(9).map((at) =>
      this.input(
        `in${at}`,
        this.pin(({ bank }) => bank === 0),
      ),
    );
    this.reset = this.sources.pop();
    const dividers = { CLKI_DIV: 1, CLKFB_DIV: 8, CLKOP_DIV: 3, CLKOS_DIV: 2, FEEDBK_PATH: 'INT_OP' };
    this.pll = this.add('EHXPLLL', { CLKI: this.clock }, dividers);
  }

  /** An input on each of these ports. */
  data(ports) {
    return Object.fromEntries(
      namesIn(ports).map((port) => [port, this.sources[this.#used++ % this.sources.length]]),
    );
  }

  /** Makes ECLK an edge clock with a divider, and gives the ports that every gearbox has. */
  clocksOf(ECLK, DIV = '2.0') {
    const SCLK = this.add('CLKDIVF', { CLKI: ECLK, RST: this.reset, ALIGNWD: LOW }, { DIV }).CDIVX;
    return { ECLK, SCLK, RST: this.reset };
  }

  /** An edge clock that can be stopped, as LiteX makes it. */
  stoppable(ECLKI = this.pll.CLKOP) {
    return this.add('ECLKSYNCB', { ECLKI, ...this.data('STOP') }).ECLKO;
  }

  /** The first pin of a free pair in a bank. */
  pinIn(bank) {
    return this.pin((pad) => pad.bank === bank && !/DQS/.test(pad.dqs), true);
  }

  send(type, width, clocks, pin, more = {}) {
    const { Q } = this.add(type, { ...clocks, ...this.data(`D#${width}`), ...more });
    this.output(`out${this.ports.length}`, Q, pin);
  }

  /** Registers a cell's outputs, and shows them on a port. */
  keep(pins, ports, CLK) {
    const held = namesIn(ports).map((port) => this.flipFlop({ CLK, DI: pins[port] }));
    this.observe(
      `out${this.ports.length}`,
      held,
      this.pin(({ bank }) => bank === 1),
    );
  }

  receive(type, width, clocks, pin, more = {}) {
    const D = this.input(`in${this.ports.length}`, pin);
    this.keep(this.add(type, { D, ...clocks, ...more }), `Q#${width}`, clocks.SCLK);
  }

  dll(clocks, parameters) {
    const pins = this.add(
      'DDRDLLA',
      { CLK: clocks.ECLK, RST: clocks.RST, ...this.data('UDDCNTLN FREEZE') },
      parameters,
    );
    this.keep(pins, 'LOCK DCNTL0 DCNTL7', clocks.SCLK);
    return pins.DDRDEL;
  }

  /** One byte lane as LiteX's DDR3 controller has it: a strobe, data pins and a mask. Gives the DQS buffer's ports. */
  lane(clocks, DDRDEL, bank, parameters) {
    const strobePin = this.pin((pad) => pad.bank === bank && /DQS\d/.test(pad.dqs), true);
    const group = this.chip.padOf(this.chip.pinSites.get(strobePin)).dqs.replace('DQS', 'DQ');
    const inGroup = () => this.pin(({ dqs }) => dqs === group);
    const DQSI = this.net();
    const steps = {
      RDLOADN: LOW,
      RDMOVE: LOW,
      RDDIRECTION: HIGH,
      WRLOADN: LOW,
      WRMOVE: LOW,
      WRDIRECTION: HIGH,
    };
    const dqs = this.add(
      'DQSBUFM',
      { ...clocks, ...steps, ...this.data('READ#2 READCLKSEL#3 PAUSE'), DQSI, DDRDEL },
      parameters,
    );
    this.keep(dqs, 'DATAVALID BURSTDET', clocks.SCLK);
    const driver = (data, tristate, strobe) => ({
      I: this.add(data, { ...clocks, ...this.data('D#4'), ...picked(dqs, strobe) }).Q,
      T: this.add(tristate, { ...clocks, ...this.data('T#2'), ...picked(dqs, strobe) }).Q,
    });
    this.buffer(
      `dqs${this.ports.length}`,
      'BIDIR',
      { ...driver('ODDRX2DQSB', 'TSHX2DQSA', 'DQSW'), O: DQSI },
      strobePin,
    );
    for (let left = 4; left > 0; left--) {
      const A = this.buffer(
        `dq${this.ports.length}`,
        'BIDIR',
        driver('ODDRX2DQA', 'TSHX2DQA', 'DQSW270'),
        inGroup(),
      );
      const D = this.add('DELAYG', { A }, { DEL_MODE: 'DQS_ALIGNED_X2' }).Z;
      const read = this.add('IDDRX2DQA', { D, ...clocks, ...picked(dqs, 'DQSR90 RDPNTR#3 WRPNTR#3') });
      this.keep(read, 'Q#4 QWL', clocks.SCLK);
    }
    this.send('ODDRX2DQA', 4, clocks, inGroup(), picked(dqs, 'DQSW270'));
    return dqs;
  }
}

/** Two byte lanes in the banks of one side, with an address and a select. `isBridged` is for the side far from the PLL. */
export function memoryInterface([upper, lower], isBridged, device, packageName) {
  const netlist = new GearboxNetlist(device, packageName);
  const { CLKOP } = netlist.pll;
  const source = isBridged ? netlist.add('ECLKBRIDGECS', { CLK0: CLKOP, SEL: LOW }).ECSOUT : CLKOP;
  const clocks = netlist.clocksOf(netlist.stoppable(source));
  const delay = netlist.dll(clocks, { FORCE_MAX_DELAY: isBridged ? 'YES' : 'NO' });
  const minus = { DQS_LI_DEL_ADJ: 'MINUS', DQS_LI_DEL_VAL: 1, DQS_LO_DEL_ADJ: 'MINUS', DQS_LO_DEL_VAL: 4 };
  netlist.lane(clocks, delay, lower, minus);
  netlist.lane(clocks, delay, lower, { DQS_LI_DEL_VAL: 3, GSR: 'ENABLED' });
  netlist.send('ODDRX2F', 4, clocks, netlist.pinIn(upper));
  netlist.send('OSHX2A', 2, clocks, netlist.pinIn(upper));
  return netlist;
}

/** Each plain gearbox, on two edge clocks. One pad has a gearbox each way, and one a delay. */
export function gearboxes(device, packageName) {
  const netlist = new GearboxNetlist(device, packageName);
  const double = netlist.clocksOf(netlist.stoppable());
  const seven = netlist.clocksOf(netlist.stoppable(netlist.pll.CLKOS), '3.5');
  for (const bank of [6, 7]) {
    netlist.send('ODDRX2F', 4, double, netlist.pinIn(bank));
    netlist.receive('IDDRX2F', 4, double, netlist.pinIn(bank));
    netlist.send('ODDR71B', 7, seven, netlist.pinIn(bank));
    netlist.receive('IDDR71B', 7, seven, netlist.pinIn(bank), netlist.data('ALIGNWD'));
  }
  const sent = () => netlist.add('ODDRX2F', { ...double, ...netlist.data('D#4') }).Q;
  const D = netlist.buffer('both', 'BIDIR', { I: sent(), ...netlist.data('T') }, netlist.pinIn(7));
  netlist.keep(netlist.add('IDDRX2F', { D, ...double }), 'Q#4', double.SCLK);
  netlist.output('late', netlist.add('DELAYG', { A: sent() }, { DEL_VALUE: 5 }).Z, netlist.pinIn(6));
  return netlist;
}
