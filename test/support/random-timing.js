// Random designs with random constraints, kept both as SDC text and as plain data for a check to read.
import { Random } from '../../dist/src/base/random.js';
import { pack } from '../../dist/src/families/ice40/pack/pack.js';
import { chipOf, NO_CONSTRAINTS } from './flow.js';
import { NetlistBuilder } from './netlists.js';

const NOT = 0x5555;
const PARITY = 0x6996;
const CLOCKS = ['a', 'b', 'g', 'h', 'v'];
const TYPES = { SB_DFF: [], SB_DFFN: [], SB_DFFE: ['E'], SB_DFFR: ['R'], SB_DFFNSR: ['R'] };

class Dice extends Random {
  pick = (list) => list[this.below(list.length)];
  chance = (share) => this.next() < share;
  times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
  some = (list) => [...new Set(this.times(1 + this.below(3), () => this.pick(list)))];
}

/** The clocks `a` and `b` are ports. `g` and `h` come from registers on `a`. Some registers take `a` inverted. */
function netlistOf(dice, size) {
  const builder = new NetlistBuilder();
  const [a, b] = ['a', 'b'].map((name) => builder.port('input', name));
  const names = {
    inputs: ['i0', 'i1', 'i2'],
    outputs: [],
    nets: [],
    registers: dice.times(size, (at) => `r${at}`),
  };
  const inputs = names.inputs.map((name) => builder.port('input', name));
  const [g, h] = ['g', 'h'].map((name, at) => builder.register(a, inputs[at], builder.net(name)));
  const clocks = [a, a, builder.lut([a], NOT), b, g, h];
  const states = names.registers.map((name) => builder.net(name));
  const signals = [...inputs, ...states];
  const signal = () => dice.pick(dice.chance(0.4) ? signals.slice(-6) : signals);
  for (let at = 0; at < size * 1.5; at++) {
    if (dice.chance(0.1))
      signals.push(builder.carry(signal(), signal(), builder.carry(signal(), signal(), signal())));
    else signals.push(builder.lut(dice.times(1 + dice.below(3), signal), PARITY, builder.net(`n${at}`)));
    names.nets.push(`n${at}`);
  }
  for (const [at, state] of states.entries()) {
    // The packer drops what reaches no port.
    builder.port('output', `kept${at}`, state);
    const [type, controls] = dice.pick(Object.entries(TYPES));
    builder.register(
      clocks[at] ?? dice.pick(clocks),
      signal(),
      state,
      type,
      Object.fromEntries(controls.map((port) => [port, signal()])),
    );
  }
  for (let at = 0; at < 3; at++) {
    builder.port('output', `o${at}`, builder.lut([signal(), dice.pick(states)], PARITY));
    names.outputs.push(`o${at}`);
  }
  return { builder, names };
}

function clocksOf(dice, lines) {
  const clocks = {};
  for (const name of ['a', 'b', 'v']) {
    const period = dice.pick([4, 6, 8, 10, 12]);
    const rise = dice.pick([0, 0, 1, 2]);
    const fall = rise + dice.pick([1, period / 2, period - 1]);
    clocks[name] = { period, rise, fall, source: name };
    lines.push(
      `create_clock -name ${name} -period ${period} -waveform {${rise} ${fall}} ${name === 'v' ? '' : `[get_ports ${name}]`}`,
    );
  }
  const { period, rise, fall } = clocks.a;
  const edgeTimes = dice.times(12, (cycle) => [rise + cycle * period, fall + cycle * period]).flat();
  for (const name of ['g', 'h']) {
    const [first, cycles] = [dice.below(3), 1 + dice.below(5)];
    const edges = [first, first + 1 + dice.below(2 * cycles - 1), first + 2 * cycles];
    const shift = dice.pick([0, 0, 0.5]);
    clocks[name] = {
      period: cycles * period,
      rise: edgeTimes[edges[0]] + shift,
      fall: edgeTimes[edges[1]] + shift,
      source: 'a',
    };
    lines.push(
      `create_generated_clock -name ${name} -source a -edges {${edges.map((edge) => edge + 1).join(' ')}} -edge_shift {${shift} ${shift} ${shift}} [get_nets ${name}]`,
    );
  }
  return clocks;
}

function portDelaysOf(dice, lines, direction, ports) {
  return ports.flatMap((port) =>
    dice
      .some(CLOCKS)
      .slice(dice.below(2))
      .map((clock) => {
        const delay = {
          port,
          clock,
          isFalling: dice.chance(0.3),
          max: dice.below(4),
          min: dice.pick([undefined, -1, 0.5]),
        };
        for (const bound of ['max', 'min'].filter((each) => delay[each] !== undefined))
          lines.push(
            `set_${direction}_delay -clock ${clock} ${delay.isFalling ? '-clock_fall' : ''} -add_delay -${bound} ${delay[bound]} ${port}`,
          );
        return delay;
      }),
  );
}

/** `ranks` lists the exceptions so far that have a `-through`. SDC does not say which of two equal ones wins. */
function exceptionOf(dice, lines, names, ranks) {
  const endOf = (ports) =>
    dice.pick([
      undefined,
      { clocks: dice.some(CLOCKS), edge: dice.pick(['', '', 'rise_', 'fall_']) },
      { places: dice.some([...names.registers, ...ports]) },
    ]);
  const nets = [...dice.some(names.nets), ...dice.some([...names.nets, ...names.registers])];
  const lists = [0, 1].map((half) => [...new Set(nets)].filter((_, at) => at % 2 === half));
  const [from, through] = [endOf(names.inputs), lists.slice(0, dice.pick([0, 0, 1, 2]))];
  const to = endOf(names.outputs) ?? (from || through.length > 0 ? undefined : { clocks: ['a'], edge: '' });
  const [kind, value, flags] = dice.pick([
    ['false_path', '', dice.pick(['', '-setup', '-hold'])],
    ['max_delay', dice.below(9), dice.pick(['', '-datapath_only', '-ignore_clock_latency'])],
    ['min_delay', dice.below(9) - 2, dice.pick(['', '-ignore_clock_latency'])],
    ['multicycle_path', 1 + dice.below(3), `-setup ${dice.pick(['', '-start', '-end'])}`],
    ['multicycle_path', dice.below(3), `-hold ${dice.pick(['', '-start', '-end'])}`],
  ]);
  const rank = [kind, ...[from, to].map((end) => end && Object.keys(end)[0])].join();
  if (through.length > 0 && ranks.size === ranks.add(rank).size) return [];
  const textOf = (side, end) =>
    !end
      ? ''
      : end.clocks
        ? `-${end.edge}${side} [get_clocks {${end.clocks.join(' ')}}]`
        : `-${side} {${end.places.join(' ')}}`;
  const throughText = through.map((list) => `-through [get_nets {${list.join(' ')}}]`).join(' ');
  lines.push(`set_${kind} ${value} ${flags} ${textOf('from', from)} ${throughText} ${textOf('to', to)}`);
  return { kind, value, flags, from, through, to };
}

/** `size` is the number of registers. */
export function randomTiming(seed, size) {
  const dice = new Dice(seed);
  const { builder, names } = netlistOf(dice, size);
  const lines = [];
  const { design } = pack(chipOf('hx1k'), builder, NO_CONSTRAINTS);
  names.nets = [...names.nets.filter((name) => design.nets.name.includes(name)), names.registers[0]];
  const ranks = new Set();
  const constraints = {
    clocks: clocksOf(dice, lines),
    inputDelays: portDelaysOf(dice, lines, 'input', names.inputs),
    outputDelays: portDelaysOf(dice, lines, 'output', names.outputs),
    exceptions: dice.times(dice.below(9), () => exceptionOf(dice, lines, names, ranks)).flat(),
    groups: dice.pick([undefined, undefined, [['h']], [['a', 'g'], ['v']]]),
    uncertainties: dice.times(dice.below(4), () => ({
      from: dice.pick([undefined, ...CLOCKS]),
      to: dice.pick(CLOCKS),
      check: dice.pick(['setup', 'hold']),
      value: dice.below(9) / 8,
    })),
  };
  if (constraints.groups)
    lines.push(
      `set_clock_groups -asynchronous ${constraints.groups.map((group) => `-group {${group.join(' ')}}`).join(' ')}`,
    );
  for (const { from, to, check, value } of constraints.uncertainties)
    lines.push(`set_clock_uncertainty -${check} ${value} ${from ? `-from ${from} -to` : ''} ${to}`);
  const text = lines.join('\n');
  const packed = pack(chipOf('hx1k'), builder, { ...NO_CONSTRAINTS, sdc: { file: 'a.sdc', text } });
  const delay = Float32Array.from({ length: packed.design.connections.count }, () => 2 * dice.next());
  return { netlist: builder, packed, constraints, text, delay, dice };
}
