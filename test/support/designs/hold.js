// Seeded designs that miss hold unless the router mends them.
import { Random } from '../../../dist/src/base/random.js';
import { RAM_INPUTS } from '../../../dist/src/families/ice40/primitives.js';
import { binary, HIGH, LOW } from '../../../dist/src/netlist/netlist.js';
import { NO_CONSTRAINTS } from '../flow.js';
import { randomNetlist } from '../netlists.js';

const [NOT, AND, XOR, SUM, PARITY] = [0x5555, 0x8888, 0x6666, 0xc33c, 0x6996];
const INPUTS = 12;
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

/** Each kind of block takes its data from `some`, and gives its registered results. */
const BLOCKS = {
  adder({ builder, clock, some }) {
    let carry = LOW;
    return times(16, () => {
      const [a, b] = some(2);
      const sum = builder.lut([LOW, a, b, carry], SUM);
      carry = builder.carry(a, b, carry);
      return builder.register(clock, sum);
    });
  },
  comparator({ builder, clock, some }) {
    const carry = times(12, () => some(2)).reduce((from, [a, b]) => builder.carry(a, b, from), HIGH);
    return [builder.register(clock, carry)];
  },
  logic: ({ builder, clock, some }) => times(16, () => builder.register(clock, builder.lut(some(4), PARITY))),
  controls({ builder, clock, some, random }) {
    const [E, R] = some(2);
    const type = random.below(2) ? 'SB_DFFER' : 'SB_DFFESR';
    return some(12).map((bit) => builder.register(clock, bit, undefined, type, { E, R }));
  },
  ram({ builder, clock, some }) {
    const RDATA = times(16, () => builder.net());
    const pins = Object.entries(RAM_INPUTS).map(([port, width]) => [
      port,
      port.endsWith('CLK') ? clock : some(width),
    ]);
    builder.cell('SB_RAM40_4K', { ...Object.fromEntries(pins), RDATA });
    return RDATA;
  },
  pad({ builder, clock, some }) {
    const PACKAGE_PIN = builder.port('output', `pad${builder.cells.length}`);
    const pins = { PACKAGE_PIN, OUTPUT_CLK: clock, D_OUT_0: some(1) };
    builder.cell('SB_IO', pins, { PIN_TYPE: binary(0b010101, 6) });
    return [];
  },
};

/** `filler` cells of random logic fill the chip. A design with one more of `blocks` is an edit of the one before. */
export function holdDesign(seed, { blocks = 6, filler = 0 } = {}) {
  const random = new Random(seed);
  const pick = (list) => list[random.below(list.length)];
  const builder = randomNetlist([seed], { size: 20 });
  const clk = builder.ports[0].bits[0];
  const inputs = times(INPUTS, (at) => builder.port('input', `data${at}`));
  const state = inputs.map((bit) => builder.register(clk, bit));
  const half = builder.net('half');
  builder.register(clk, builder.lut([half], NOT), half);
  const gated = builder.lut([clk, builder.register(clk, state[0])], AND, builder.net('gated'));
  const clocks = [clk, clk, half, gated];
  const sdc = `create_clock -period 200 clk
set_input_delay -clock clk -max 5 data*
set_input_delay -clock clk -min ${pick([2, 0, -1, -4])} data*
${pick(['', '', `set_min_delay ${pick([3, 8])} -from [get_clocks clk] -to [get_clocks half]`])}`;

  const ring = times(filler, () => builder.net());
  ring.forEach((bit, at) => {
    const near = times(4, (pin) => ring[(at + 1 + pin * 9 + random.below(9)) % filler]);
    builder.register(clk, builder.lut(near, PARITY), bit);
  });
  let result = ring[0] ?? state[1];
  for (let block = 0; block < blocks; block++) {
    builder.enter(`hold${block}`);
    const pool = pick([inputs, state, [...inputs, ...state]]);
    const some = (count) => {
      const first = random.below(pool.length);
      return times(count, (at) => pool[(first + at * 5) % pool.length]);
    };
    const made = pick(Object.values(BLOCKS))({ builder, random, some, clock: pick(clocks) });
    for (const bit of made) result = builder.lut([result, bit], XOR);
    result = builder.register(clk, result);
  }
  builder.port('output', 'result', result);
  return { netlist: builder, constraints: { ...NO_CONSTRAINTS, sdc: { file: 'a.sdc', text: sdc } } };
}
