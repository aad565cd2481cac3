// Builds mapped iCE40 netlists for tests: by hand, or at random.
import { Random } from '../../dist/src/base/random.js';
import { FLIP_FLOPS, RAM_INPUTS, ramPort, RAMS } from '../../dist/src/families/ice40/primitives.js';
import { binary, FIRST_NET, HIGH, LOW } from '../../dist/src/netlist/netlist.js';

export class NetlistBuilder {
  top = 'top';
  ports = [];
  cells = [];
  instances = [{ path: 'top', module: 'top', parent: -1 }];
  netNames = [];
  signals = [];
  bitCount = FIRST_NET;
  /** The instance that new cells belong to. */
  instance = 0;

  net(name) {
    this.netNames[this.bitCount] = name;
    if (name)
      this.signals.push({ name, bits: [this.bitCount], offset: 0, ascending: false, isRegister: true });
    return this.bitCount++;
  }

  port(direction, name, bit = this.net(name)) {
    this.ports.push({ name, direction, bits: [bit], offset: 0, ascending: false });
    return bit;
  }

  enter(path) {
    this.instance = this.instances.push({ path, module: path, parent: 0 }) - 1;
  }

  cell(type, pins, parameters = {}) {
    const ports = Object.fromEntries(Object.entries(pins).map(([port, bits]) => [port, [bits].flat()]));
    const source = { file: 'top.v', line: this.cells.length + 1 };
    this.cells.push({
      name: `cell${this.cells.length}`,
      type,
      parameters,
      attributes: {},
      ports,
      instance: this.instance,
      source,
    });
    return this.cells.at(-1);
  }

  lut([I0 = LOW, I1 = LOW, I2 = LOW, I3 = LOW], table, O = this.net()) {
    this.cell('SB_LUT4', { I0, I1, I2, I3, O }, { LUT_INIT: binary(table, 16) });
    return O;
  }

  carry(I0, I1, CI, CO = this.net()) {
    this.cell('SB_CARRY', { I0, I1, CI, CO });
    return CO;
  }

  register(C, D, Q = this.net(`r${this.cells.length}`), type = 'SB_DFF', controls = {}) {
    this.cell(type, { C, D, Q, ...controls });
    return Q;
  }
}

const PARITY_OF_LAST_THREE = 0xc33c;

class RandomBlock {
  constructor(builder, random, signals) {
    Object.assign(this, { builder, random, signals });
  }

  pick(list) {
    return list[this.random.below(list.length)];
  }

  /** Mostly a recent signal, as in real designs; now and then a constant. */
  signal() {
    if (this.random.next() < 0.06) return this.pick([LOW, HIGH]);
    return this.pick(this.random.next() < 0.8 ? this.signals.slice(-25) : this.signals);
  }

  some(count) {
    return Array.from({ length: count }, () => this.signal());
  }

  lut() {
    this.signals.push(this.builder.lut(this.some(4), this.random.below(1 << 16)));
  }

  /** Sums, taps and branches at random places, so that every way in and out of a chain occurs. */
  chain() {
    const { builder, random } = this;
    let carry = this.pick([LOW, HIGH, this.signal()]);
    const results = [];
    for (let left = 1 + random.below(12); left > 0; left--) {
      const [a, b] = this.some(2);
      if (random.next() < 0.7) results.push(builder.lut([LOW, a, b, carry], PARITY_OF_LAST_THREE));
      carry = builder.carry(a, b, carry);
      if (random.next() < 0.1) results.push(carry);
    }
    this.signals.push(...results, carry);
  }

  ram(clock, type, outputs) {
    const pins = Object.entries(RAM_INPUTS).map(([port, width]) => [
      ramPort(RAMS.get(type), port),
      port.endsWith('CLK') ? clock : this.some(width),
    ]);
    const digits = () => Array.from({ length: 256 }, () => this.random.below(2)).join('');
    const rows = [...'0123456789ABCDEF'].map((digit) => [`INIT_${digit}`, digits()]);
    const mode = binary(this.random.below(4), 2);
    this.builder.cell(
      type,
      { ...Object.fromEntries(pins), RDATA: outputs },
      { READ_MODE: mode, WRITE_MODE: mode, ...Object.fromEntries(rows) },
    );
  }
}

/**
 * A design of `blocks` instances with all kinds of logic. Block `i` depends only on `seeds[i]`, so changing one
 * seed is an edit to that block. Asynchronous resets come from a pin, so simulation has no glitches to see.
 */
export function randomNetlist(seeds, { size = 40, ramTypes = [] } = {}) {
  const builder = new NetlistBuilder();
  const [clock, reset] = ['clk', 'rst'].map((name) => builder.port('input', name));
  const inputs = [0, 1, 2, 3].map((index) => builder.port('input', `in${index}`));
  const states = seeds.map((_, block) =>
    Array.from({ length: size / 2 }, (_, index) => builder.net(`block${block}.r${index}`)),
  );
  seeds.forEach((seed, index) => {
    builder.enter(`block${index}`);
    const random = new Random(seed);
    const words = index === 0 ? ramTypes.map(() => Array.from({ length: 16 }, () => builder.net())) : [];
    const block = new RandomBlock(builder, random, [
      ...inputs,
      ...states.at(index - 1).slice(0, 4),
      ...words.flat(),
      ...states[index],
    ]);
    for (let step = 0; step < size; step++) block[random.next() < 0.08 ? 'chain' : 'lut']();
    words.forEach((outputs, ram) => block.ram(clock, ramTypes[ram], outputs));
    const controls = block.some(2);
    const types = [0, 1, 2, 3].map(() => block.pick([...FLIP_FLOPS.keys()]));
    for (const state of states[index]) {
      const type = block.pick(types);
      const { hasEnable, resetPort, isAsync } = FLIP_FLOPS.get(type);
      const pins = {
        ...(hasEnable && { E: block.pick(controls) }),
        ...(resetPort && { [resetPort]: isAsync ? reset : block.pick(controls) }),
      };
      builder.register(clock, block.pick(block.signals), state, type, pins);
    }
    for (let output = 0; output < 3; output++) {
      builder.port(
        'output',
        `out${index}_${output}`,
        builder.lut(
          [0, 1, 2, 3].map(() => block.pick(block.signals)),
          0x6996,
        ),
      );
    }
  });
  return builder;
}

/** A testbench that drives a random netlist's inputs between clock edges and prints its outputs. */
export function randomBench({ ports }, cycles) {
  const outputs = ports.filter(({ direction }) => direction === 'output').map(({ name }) => name);
  return `module testbench;
  reg clk, rst = 0, in0 = 0, in1 = 0, in2 = 0, in3 = 0;
  wire ${outputs};
  integer seed = 7;
  top dut(${ports.map(({ name }) => `.${name}(${name})`)});
  initial begin
    #1 clk = 0;
    repeat (${cycles * 2}) begin
      #1 {in0, in1, in2, in3} = $random(seed);
      #1 rst = ($random(seed) & 31) == 0;
      #1 clk = !clk;
      #1 $display("%b", {${outputs}});
    end
    $finish;
  end
endmodule
`;
}
