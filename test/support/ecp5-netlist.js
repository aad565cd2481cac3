// Builds mapped ECP5 netlists, with their pin files, for tests.
import { readLpf } from '../../dist/src/families/ecp5/lpf.js';
import { LIBRARY } from '../../dist/src/families/ecp5/primitives.js';
import { SITE } from '../../dist/src/families/ecp5/site-types.js';
import { ecp5Target } from '../../dist/src/families/ecp5/target.js';
import { binary } from '../../dist/src/netlist/netlist.js';
import { chipOf, implement } from './flow.js';
import { NetlistBuilder } from './netlists.js';

/** Properties as Yosys writes them: a number as bits, and text that could be read as bits with a space after it. */
const propertiesOf = (given) =>
  Object.fromEntries(
    Object.entries(given).map(([name, value]) => [
      name,
      typeof value === 'number' ? binary(value, 32) : /^[01xz]+$/.test(value) ? `${value} ` : value,
    ]),
  );

export class Ecp5Netlist extends NetlistBuilder {
  /** The pin file's statements, one on each line. */
  lpf = [];
  #takenPins = new Set();

  constructor(device = '25k', packageName = undefined) {
    super();
    this.part = { device, package: packageName };
    this.chip = chipOf(device, packageName);
  }

  /** Takes the first free pin whose pad passes `test`, and with `isPair` the next pad's too. */
  pin(test = () => true, isPair = false) {
    const { chip } = this;
    const sitesFrom = (site) => (isPair ? [site, site + 1] : [site]);
    const site = chip.sitesOfType(SITE.pad).find((each) => {
      const { name, x, y } = chip.recordOf(each);
      return (
        sitesFrom(each).every(
          (own) => chip.pinNames.has(own) && !this.#takenPins.has(chip.pinNames.get(own)),
        ) &&
        !chip.padOf(each).function?.startsWith('VREF') &&
        (!isPair || /[AC]$/.test(name)) &&
        test({ ...chip.padOf(each), site: each, letter: name.at(-1), x, y })
      );
    });
    if (site === undefined) throw new Error(`No free pin passes ${test}`);
    for (const own of sitesFrom(site)) this.#takenPins.add(chip.pinNames.get(own));
    return chip.pinNames.get(site);
  }

  /** A port on a pin, with the options of its IOBUF statement. */
  pad(direction, name, { pin = this.pin(), bit, options } = {}) {
    this.#takenPins.add(pin);
    this.lpf.push(`LOCATE COMP "${name}" SITE "${pin}";`);
    if (options) this.lpf.push(`IOBUF PORT "${name}" ${options};`);
    return this.port(direction, name, bit);
  }

  input(name, pin, options) {
    return this.pad('input', name, { pin, options });
  }

  output(name, bit, pin, options) {
    return this.pad('output', name, { pin, bit, options });
  }

  /** A port with a buffer of the user's own. Gives what the buffer reads. */
  buffer(name, DIR, pins, pin, options) {
    const B = this.pad({ INPUT: 'input', OUTPUT: 'output', BIDIR: 'inout' }[DIR], name, { pin, options });
    return this.add('TRELLIS_IO', { B, ...pins }, { DIR }).O;
  }

  /** Adds a cell with a net on each output, and gives the net of each port. */
  add(type, inputs, parameters = {}, attributes = {}) {
    const pins = { ...inputs };
    for (const [port, { direction, width }] of LIBRARY.get(type))
      if (direction === 'output')
        pins[port] ??= width > 1 ? Array.from({ length: width }, () => this.net()) : this.net();
    const cell = this.cell(type, pins, propertiesOf(parameters));
    cell.attributes = propertiesOf(attributes);
    cell.name = `${type.toLowerCase()}${`${this.cells.length}`.padStart(4, '0')}`;
    return pins;
  }

  lut([A, B = A, C = A, D = A], table, Z) {
    const pins = this.add('LUT4', { A, B, C, D, Z });
    this.cells.at(-1).parameters = { INIT: binary(table, 16) };
    return pins.Z;
  }

  flipFlop(pins, parameters, attributes) {
    const usual = {
      GSR: 'DISABLED',
      CEMUX: pins.CE === undefined ? '1' : 'CE',
      CLKMUX: 'CLK',
      LSRMUX: 'LSR',
    };
    return this.add('TRELLIS_FF', pins, { ...usual, REGSET: 'RESET', ...parameters }, attributes).Q;
  }

  /** An output that depends on all of `bits`. */
  observe(name, bits, pin) {
    const left = [...bits];
    while (left.length > 1) left.push(this.lut(left.splice(0, 4), 0x6994));
    this.output(name, left[0], pin);
  }

  constraints(more) {
    return { ...readLpf(this.lpf.join('\n'), 'top.lpf').constraints, ...more };
  }

  pack(more) {
    return ecp5Target(this.chip).pack(this, this.constraints(more));
  }

  implement(more) {
    return implement(this, { ...this.part, constraints: this.constraints(more) });
  }
}
