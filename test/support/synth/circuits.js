// Makes random word-level netlists, and compares each with what quick synthesis makes of it.
import { unmonitored } from '../../../dist/src/base/monitor.js';
import { Random } from '../../../dist/src/base/random.js';
import { TECHNOLOGY } from '../../../dist/src/families/ice40/technology.js';
import { binary, FIRST_NET, HIGH, LOW, UNDEFINED } from '../../../dist/src/netlist/netlist.js';
import { PRIORITY_MAPPER } from '../../../dist/src/synth/map/mapper.js';
import { synthesize } from '../../../dist/src/synth/synthesize.js';
import { Simulator } from './simulator.js';
import { REGISTERS, X } from './yosys-cells.js';

const UNARY = /^\$(pos|not|neg|reduce_\w+|logic_not)$/;
const SHIFT = /^\$(s?sh[lr]|shiftx?)$/;
/** These grow with the square of their width. */
const QUADRATIC = /^\$(mul|div|mod|pow)/;

export class CircuitMaker {
  cells = [];
  ports = [];
  bitCount = FIRST_NET;
  /** The words that operands are cut from. */
  words = [];

  constructor(seed, { widest = 12, widestShift = 34, undefinedShare = 0 } = {}) {
    Object.assign(this, { random: new Random(seed), widest, widestShift, undefinedShare });
    this.clocks = this.port('clocks', 'input', this.nets(2));
    for (const name of ['a', 'b', 'c']) this.words.push(this.port(name, 'input', this.nets(widest)));
  }

  below = (limit) => this.random.below(limit);
  chance = (share) => this.random.next() < share;
  pick = (items) => items[this.below(items.length)];
  list = (length, make) => Array.from({ length }, (_, index) => make(index));
  nets = (width) => this.list(width, () => this.bitCount++);

  port(name, direction, bits) {
    this.ports.push({ name, direction, bits, offset: 0, ascending: false });
    return bits;
  }

  output(bits) {
    return this.port(`out${this.ports.length}`, 'output', bits);
  }

  /** Runs of other words, constants and repeated bits, joined. */
  operand(width) {
    const bits = [];
    const isWhole = this.chance(0.5);
    while (bits.length < width) {
      const length = isWhole ? width : 1 + this.below(width);
      const word = this.pick(this.words);
      const start = this.chance(0.6) ? 0 : this.below(word.length);
      if (this.chance(0.15)) bits.push(...this.list(length, () => this.pick([LOW, LOW, HIGH])));
      else if (this.chance(0.08)) bits.push(...this.list(length, () => word[start]));
      else bits.push(...word.slice(start, start + length));
    }
    return bits.slice(0, width).map((bit) => (this.chance(this.undefinedShare) ? UNDEFINED : bit));
  }

  /** Adds a cell, and gives its output. */
  cell(type, numbers, ports, attributes = {}) {
    const parameters = Object.fromEntries(
      Object.entries(numbers).map(([name, value]) => [name, binary(Number(value), 32)]),
    );
    this.cells.push({ name: `$${this.cells.length}`, type, parameters, attributes, ports, instance: 0 });
    return ports.Y ?? ports.Q;
  }

  /** A cell of any combinational type, on random operands. */
  logic(type, widest = QUADRATIC.test(type) ? Math.min(this.widest, 7) : this.widest) {
    const [WIDTH, S_WIDTH] = [1 + this.below(widest), 1 + this.below(3)];
    const word = (count = 1) => this.list(count, () => this.operand(WIDTH)).flat();
    const selector = (ports, count = 1) =>
      this.cell(
        type,
        { WIDTH, ...(/^\$(p|b|de)mux/.test(type) && { S_WIDTH }) },
        { ...ports, Y: this.nets(WIDTH * count) },
      );
    switch (type) {
      case '$buf':
        return selector({ A: word() });
      case '$mux':
        return selector({ A: word(), B: word(), S: this.operand(1) });
      case '$bwmux':
        return selector({ A: word(), B: word(), S: word() });
      case '$pmux':
        return selector({ A: word(), B: word(S_WIDTH), S: this.operand(S_WIDTH) });
      case '$bmux':
        return selector({ A: word(2 ** S_WIDTH), S: this.operand(S_WIDTH) });
      case '$demux':
        return selector({ A: word(), S: this.operand(S_WIDTH) }, 2 ** S_WIDTH);
      case '$tribuf':
        return selector({ A: word(), EN: this.operand(1) });
      case '$dlatch':
      case '$adlatch': {
        const level = this.below(2);
        const numbers = { WIDTH, EN_POLARITY: level };
        const ports = { D: word(), EN: [level], Q: this.nets(WIDTH) };
        if (type === '$dlatch') return this.cell(type, numbers, ports);
        const reset = { ARST_POLARITY: this.below(2), ARST_VALUE: this.below(2 ** Math.min(WIDTH, 30)) };
        return this.cell(type, { ...numbers, ...reset }, { ...ports, ARST: this.operand(1) });
      }
      default:
        return this.operator(type, WIDTH, widest);
    }
  }

  operator(type, Y_WIDTH, widest) {
    const width = () => (this.chance(0.4) ? Y_WIDTH : 1 + this.below(widest));
    const A = this.operand(width());
    const numbers = { A_SIGNED: type !== '$shiftx' && this.chance(0.5), A_WIDTH: A.length, Y_WIDTH };
    if (UNARY.test(type)) return this.cell(type, numbers, { A, Y: this.nets(Y_WIDTH) });
    const isShift = SHIFT.test(type);
    const B = this.operand(isShift ? this.pick([1, 2, 3, 3, 4, 4, 5, 6, this.widestShift]) : width());
    const B_SIGNED = isShift ? type.startsWith('$shift') && this.chance(0.5) : numbers.A_SIGNED;
    return this.cell(type, { ...numbers, B_SIGNED, B_WIDTH: B.length }, { A, B, Y: this.nets(Y_WIDTH) });
  }

  /** A register that drives `Q`. `control` gives each enable or reset. */
  register(type, Q, control = () => this.operand(1)) {
    const numbers = { WIDTH: Q.length, CLK_POLARITY: this.chance(0.8) };
    const ports = { CLK: [this.clocks[Number(this.chance(0.2))]], D: this.operand(Q.length), Q };
    for (const port of REGISTERS[type]) {
      ports[port] = control();
      numbers[`${port}_POLARITY`] = this.chance(0.7);
      if (port !== 'EN') numbers[`${port}_VALUE`] = this.chance(0.5) ? 0 : this.below(2 ** Q.length);
    }
    // The chip can only load a constant, and only set a register or clear it.
    if (ports.ALOAD) ports.AD = Q.map(() => this.pick([LOW, HIGH]));
    if (ports.SET) {
      const isSet = Q.map(() => this.chance(0.5));
      ports.CLR = isSet.map((each) => (each ? Number(!numbers.CLR_POLARITY) : ports.CLR[0]));
      ports.SET = isSet.map((each) => (each ? ports.SET[0] : Number(!numbers.SET_POLARITY)));
    }
    const init = this.chance(0.5) ? {} : { init: Q.map(() => this.pick('01x')).join('') };
    return this.cell(type, numbers, ports, init);
  }

  /** Another cell with the inputs of an earlier one, and perhaps one parameter flipped. */
  cachedLayout({ type, parameters, attributes, ports }) {
    const output = ports.Q ? 'Q' : 'Y';
    const numbers = Object.fromEntries(
      Object.entries(parameters).map(([name, bits]) => [name, parseInt(bits, 2)]),
    );
    const flipped = this.pick(Object.keys(numbers));
    if (ports.CLK && !ports.SET && /POLARITY|VALUE/.test(flipped)) numbers[flipped] ^= 1;
    const copy = { ...ports, [output]: this.nets(ports[output].length) };
    return this.cell(type, numbers, copy, this.chance(0.8) ? attributes : {});
  }

  /** Steps that change either the data or the clocks, with many words of all zeros, all ones or few bits. */
  stimulus(count) {
    const word = () => {
      const share = this.pick([0, 0.1, 0.5, 0.5, 0.5, 0.9, 1]);
      return this.list(this.widest, () => Number(this.chance(share)));
    };
    const isClocked = this.cells.some(({ ports }) => ports.CLK);
    let given = { clocks: [0, 0] };
    return this.list(count, (index) => {
      const a = word();
      const data = { a, b: this.chance(0.15) ? a : word(), c: word() };
      const clocks = given.clocks.map((level) => level ^ Number(this.chance(0.8)));
      return (given = { ...given, ...(isClocked && index % 2 ? { clocks } : data) });
    });
  }

  get netlist() {
    const { ports, cells, bitCount } = this;
    const instances = [{ path: 'top', module: 'top', parent: -1 }];
    const netNames = this.list(bitCount, (bit) => (bit < FIRST_NET ? undefined : `n${bit}`));
    return { top: 'top', ports, cells, instances, bitCount, netNames, signals: [] };
  }
}

export const mapped = (netlist, tools) =>
  synthesize(netlist, { technology: TECHNOLOGY, mapper: PRIORITY_MAPPER, monitor: unmonitored, ...tools });

/** Throws where the mapped netlist departs from a defined output. Returns how many bits were defined. */
export function compareWithMapped(maker, steps, tools) {
  const { netlist } = maker;
  const result = mapped(netlist, tools);
  const stray = result.cells.find(({ type }) => !TECHNOLOGY.library.has(type));
  if (stray) throw new Error(`A ${stray.type} was left unmapped.`);
  const simulators = [netlist, result].map((each) => new Simulator(each));
  let compared = 0;
  for (const [step, given] of maker.stimulus(steps).entries()) {
    const [expected, actual] = simulators.map((simulator) => simulator.step(given));
    for (const { name } of netlist.ports.filter(({ direction }) => direction === 'output')) {
      compared += expected[name].filter((bit) => bit !== X).length;
      if (expected[name].every((bit, at) => bit === X || bit === actual[name][at])) continue;
      const cells = netlist.cells.map(({ type, parameters, ports }) =>
        JSON.stringify([type, parameters, ports]),
      );
      throw new Error(
        `Step ${step}: ${name} is ${actual[name]}, not ${expected[name]}, in\n${cells.join('\n')}`,
      );
    }
  }
  return compared;
}
