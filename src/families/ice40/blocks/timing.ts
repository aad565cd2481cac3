// The timed paths into, through and out of a hard block.
import type { Cell } from '../../../netlist/netlist.js';
import type { Delays } from '../delays.js';
import type { BlockKind, Pin } from './library.js';
import type { BlockSettings } from './parameters.js';

/** A block's delays in nanoseconds; undefined where there is no such path. */
export interface BlockTiming {
  clock?: string;
  setup(input: Pin): number | undefined;
  hold?(input: Pin): number | undefined;
  launch(output: Pin): number | undefined;
  through(input: Pin, output: Pin): number | undefined;
}

/** The delay assumed for ports that IceStorm has no figure for: the LED modulator's longest. */
const ASSUMED_NS = 1.5;

export function plainTiming(delays: Delays, { type }: Cell, { clocked }: BlockKind): BlockTiming {
  const [clock, ports] = clocked ?? [];
  const figure = (
    pin: Pin,
    arc: (name: string) => [string, string],
    otherwise = ASSUMED_NS,
  ): number | undefined => {
    if (pin.port === clock || !ports?.test(pin.port)) return undefined;
    const name = pin.entry === pin.port ? pin.port : `${pin.port}[${pin.index}]`;
    return delays.find(type, ...arc(name)) ?? otherwise;
  };
  return {
    clock,
    setup: (pin) => figure(pin, (name) => [name, 'setup']),
    hold: (pin) => figure(pin, (name) => [name, 'hold'], 0),
    launch: (pin) => figure(pin, (name) => [clock!, name]),
    through: () => undefined,
  };
}

/**
 * IceStorm times only some of the DSP block's modes. These stages, in nanoseconds, add up to its slowest bit in the
 * modes without registers, and to a little more than that in the others.
 */
const STAGE = {
  output: 3,
  multiply8: 2.96,
  multiply16: 3.09,
  add: 1.37,
  carry: 0.9,
  setup: 0.45,
  launch: 1.25,
};

/** When each port's signal arrives at a point inside the block. */
type Arrivals = Record<string, number>;

function after(delay: number, ...sources: (Arrivals | string)[]): Arrivals {
  const arrivals: Arrivals = {};
  for (const source of sources) {
    for (const [port, time] of Object.entries(typeof source === 'string' ? { [source]: 0 } : source))
      arrivals[port] = Math.max(arrivals[port] ?? 0, time + delay);
  }
  return arrivals;
}

export function dspTiming(settings: BlockSettings): BlockTiming {
  let setups: Arrivals = {};
  const register = (isOn: number | boolean, data: Arrivals, ...controls: string[]): Arrivals => {
    if (!isOn) return data;
    setups = after(0, setups, after(STAGE.setup, data, 'CE', ...controls));
    return { CLK: STAGE.launch };
  };
  const input = (port: string, reset: string): Arrivals =>
    register(settings[`${port}_REG`], after(0, port), `${port}HOLD`, reset);
  const [a, b, c, d] = [
    input('A', 'IRSTTOP'),
    input('B', 'IRSTBOT'),
    input('C', 'IRSTTOP'),
    input('D', 'IRSTBOT'),
  ];
  const product = (setting: string, reset: string): Arrivals =>
    register(settings[setting], after(STAGE.multiply8, a, b), reset);
  const products = {
    TOP: product('TOP_8x8_MULT_REG', 'IRSTTOP'),
    BOT: product('BOT_8x8_MULT_REG', 'IRSTBOT'),
  };
  const wide = register(
    settings.PIPELINE_16x16_MULT_REG2,
    after(STAGE.multiply16, products.TOP, products.BOT, product('PIPELINE_16x16_MULT_REG1', 'IRSTTOP')),
    'IRSTBOT',
  );
  const half = (
    name: 'TOP' | 'BOT',
    narrow: Arrivals,
    load: Arrivals,
    below: Arrivals,
  ): Record<'sum' | 'output', Arrivals> => {
    const lower = [narrow, products[name], wide, below][settings[`${name}ADDSUB_LOWERINPUT`]];
    const carry = settings[`${name}ADDSUB_CARRYSELECT`] > 1 ? below : {};
    const upper = settings[`${name}ADDSUB_UPPERINPUT`] ? load : { CLK: STAGE.launch };
    const sum = after(STAGE.add, lower, upper, `ADDSUB${name}`, after(STAGE.carry - STAGE.add, carry));
    const loaded = after(0, sum, load, `OLOAD${name}`);
    const select = settings[`${name}OUTPUT_SELECT`];
    const accumulates = select === 1 || (select === 0 && !settings[`${name}ADDSUB_UPPERINPUT`]);
    const held = register(accumulates, loaded, `OHOLD${name}`, `ORST${name}`);
    return { sum, output: after(STAGE.output, [loaded, held, products[name], wide][select]) };
  };
  const bottom = half('BOT', b, d, { CI: 0 });
  const top = half('TOP', a, c, bottom.sum);
  const arrivalsAt = ({ port, index }: Pin): Arrivals =>
    port === 'CO' ? after(STAGE.output, top.sum) : index < 16 ? bottom.output : top.output;
  return {
    clock: 'CLK',
    setup: ({ port }) => (port === 'CLK' ? undefined : setups[port]),
    launch: (output) => arrivalsAt(output).CLK,
    through: ({ port }, output) => (port === 'CLK' ? undefined : arrivalsAt(output)[port]),
  };
}
