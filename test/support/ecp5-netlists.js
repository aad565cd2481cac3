// Builds mapped ECP5 netlists for tests: by hand, or at random.
import { Random } from '../../dist/src/base/random.js';
import { binary, HIGH, LOW, UNDEFINED } from '../../dist/src/netlist/netlist.js';
import { NetlistBuilder } from './netlists.js';

const withoutGaps = (record) =>
  Object.fromEntries(Object.entries(record).filter(([, value]) => value !== undefined));

/** A pin or a parameter that is undefined is left out. */
export class Ecp5Builder extends NetlistBuilder {
  cell(type, pins, parameters = {}, attributes = {}) {
    return Object.assign(super.cell(type, withoutGaps(pins), withoutGaps(parameters)), { attributes });
  }

  lut([A, B, C, D], table, Z = this.net()) {
    this.cell('LUT4', { A, B, C, D, Z }, { INIT: binary(table, 16) });
    return Z;
  }

  /** A PFUMX, or an L6MUX21 if `isWider`. */
  mux(low, high, select, isWider = false, Z = this.net()) {
    if (isWider) this.cell('L6MUX21', { D0: low, D1: high, SD: select, Z });
    else this.cell('PFUMX', { BLUT: low, ALUT: high, C0: select, Z });
    return Z;
  }

  register(pins, parameters = {}, attributes = {}, Q = this.net(`r${this.cells.length}`)) {
    this.cell('TRELLIS_FF', { ...pins, Q }, parameters, attributes);
    return Q;
  }

  nets(count) {
    return Array.from({ length: count }, () => this.net());
  }

  /** The pins `name0`, `name1` and so on. */
  static bus(name, bits) {
    return Object.fromEntries(bits.map((bit, at) => [name + at, bit]));
  }

  /** The parity of some signals, so that all of them matter. */
  parity(bits) {
    let level = bits;
    while (level.length > 1) {
      const next = [];
      for (let at = 0; at < level.length; at += 4) next.push(this.lut(level.slice(at, at + 4), 0x6996));
      level = next;
    }
    return level[0];
  }
}

const USUAL_CARRIES = [0x96aa, 0x666a, 0x9999, 0xaaa0, 0xffff, 0, 0x000a];

class RandomLogic {
  builder = new Ecp5Builder();
  /** The signals that nothing reads yet. */
  unread = new Set();

  constructor(seed) {
    this.random = new Random(seed);
    this.signals = Array.from({ length: 10 }, (_, at) => this.builder.port('input', `in${at}`));
    this.clocks = ['clk0', 'clk1'].map((name) => this.builder.port('input', name));
    this.controls = [];
  }

  chance(share) {
    return this.random.next() < share;
  }

  pick(list) {
    return list[this.random.below(list.length)];
  }

  /** Mostly a recent signal; now and then a constant, an undefined bit or, if `mayLack`, nothing. */
  signal(mayLack = true) {
    if (this.chance(0.12))
      return this.pick([LOW, HIGH, LOW, HIGH, ...(mayLack ? [UNDEFINED, undefined] : [])]);
    const bit = this.pick(this.chance(0.7) ? this.signals.slice(-12) : this.signals);
    this.unread.delete(bit);
    return bit;
  }

  signals4(mayLack) {
    return [0, 1, 2, 3].map(() => this.signal(mayLack));
  }

  /** Offers an output to later cells, perhaps through flip-flops. */
  offer(bit) {
    const isRegistered = this.chance(0.35);
    if (isRegistered) this.flipFlop(bit);
    if (isRegistered && this.chance(0.7)) return;
    this.signals.push(bit);
    this.unread.add(bit);
  }

  clock() {
    return this.chance(0.08) ? this.signal(false) : this.pick(this.clocks);
  }

  /** Flip-flops often share their controls, or all but one of them. */
  control() {
    const fresh = {
      CLK: this.clock(),
      CE: this.signal(false),
      LSR: this.chance(0.4) ? LOW : this.signal(),
      CLKMUX: this.pick(['CLK', 'CLK', 'INV', undefined]),
      CEMUX: this.pick(['CE', 'CE', 'INV', '1 ', '0 ', undefined]),
      LSRMUX: this.pick(['LSR', 'LSR', 'INV', undefined]),
      SRMODE: this.pick(['ASYNC', 'LSR_OVER_CE', undefined]),
      GSR: this.pick(['ENABLED', 'DISABLED', undefined]),
    };
    const [last, key] = [this.controls.at(-1), this.pick(Object.keys(fresh))];
    if (last && this.chance(0.5)) return last;
    this.controls.push(last && this.chance(0.6) ? { ...last, [key]: fresh[key] } : fresh);
    return this.controls.at(-1);
  }

  flipFlop(DI = this.signal()) {
    const { CLK, CE, LSR, ...parameters } = this.control();
    const Q = this.builder.register(
      { CLK, CE, LSR, DI },
      { ...parameters, REGSET: this.pick(['SET', 'RESET', undefined]) },
    );
    this.signals.push(Q);
    this.unread.add(Q);
  }

  lut() {
    return this.builder.lut(this.signals4(), this.random.below(1 << 16));
  }

  /** A tree of multiplexers, of which a part may be shared, missing or of the wrong kind. */
  tree(levels) {
    if (this.chance(0.03)) return this.signal(false);
    if (levels === 0) return this.lut();
    const low = this.tree(this.chance(0.04) ? 0 : levels - 1);
    const high = this.chance(0.03) ? low : this.tree(levels - 1);
    if (low > UNDEFINED && this.chance(0.05)) this.offer(low);
    return this.builder.mux(low, high, this.signal(), levels > 1 !== this.chance(0.03));
  }

  /** A chain whose carries may be read by other logic, or start further chains. */
  chain(length, carryIn = this.signal()) {
    const { builder } = this;
    const forks = [];
    for (let at = 0, CIN = carryIn; at < length; at++) {
      const [S0, S1, COUT] = builder.nets(3);
      const [pins, parameters] = [{ CIN, S0, S1, COUT }, {}];
      for (const half of [0, 1]) {
        for (const pin of 'ABCD') pins[pin + half] = pin > 'B' && this.chance(0.5) ? HIGH : this.signal();
        parameters[`INIT${half}`] = binary(
          this.chance(0.5) ? this.pick(USUAL_CARRIES) : this.random.below(1 << 16),
          16,
        );
        parameters[`INJECT1_${half}`] = this.pick(['NO', 'NO', 'NO', 'NO', 'YES', undefined]);
      }
      builder.cell('CCU2C', pins, parameters);
      for (const sum of [S0, S1]) if (this.chance(length > 20 ? 0.1 : 0.7)) this.offer(sum);
      if (this.chance(at === length - 1 ? 0.5 : 0.15)) this.offer(COUT);
      if (length > 1 && length < 20 && this.chance(0.1)) forks.push(COUT);
      CIN = COUT;
    }
    for (const carry of forks) this.chain(1 + this.random.below(2), carry);
  }

  lutRam() {
    const DO = this.builder.nets(4);
    const [DI, WAD, RAD] = [0, 1, 2].map(() => this.signals4(false));
    this.builder.cell(
      'TRELLIS_DPR16X4',
      { DI, WAD, RAD, WRE: this.signal(), WCK: this.clock(), DO },
      {
        INITVAL: [0, 1, 2, 3].map(() => binary(this.random.below(1 << 16), 16)).join(''),
        WCKMUX: this.pick(['WCK', 'INV', undefined]),
        WREMUX: this.pick(['WRE', 'INV', 'INV', '1 ', '0 ', undefined]),
      },
    );
    for (const bit of DO) if (this.chance(0.9)) this.offer(bit);
  }

  step() {
    const kind = this.random.below(10);
    if (kind < 3) this.offer(this.lut());
    else if (kind < 5) this.flipFlop();
    else if (kind < 7) this.chain(1 + this.random.below(6));
    else if (kind < 9) {
      const root = this.tree(1 + this.random.below(4));
      if (root > UNDEFINED) this.offer(root);
    } else this.lutRam();
  }
}

/** Every kind of logic cell, in odd ways, with no loop. `longChain` is the CCU2Cs of one further carry chain. */
export function randomEcp5Netlist(seed, { steps = 60, longChain = 0 } = {}) {
  const logic = new RandomLogic(seed);
  for (let step = 0; step < steps; step++) logic.step();
  if (longChain > 0) logic.chain(longChain);
  const { builder } = logic;
  const unread = [...logic.unread];
  for (let at = 0; at < unread.length; at += 16)
    builder.port('output', `out${at / 16}`, builder.parity(unread.slice(at, at + 16)));
  return builder;
}
