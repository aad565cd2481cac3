// SDC's `create_clock` and `create_generated_clock`.
import { checkLimit } from '../base/limits.js';
import { Options } from './sdc-options.js';
import type { Queries } from './sdc-queries.js';
import { type Call, type Commands, itemsOf, textOf } from './tcl.js';
import { type ClockDefinition, type ObjectKind, squareWave, type Waveform } from './timing.js';

const CLOCK_POINTS: ObjectKind[] = ['port', 'net', 'pin', 'cell'];
/** 100 GHz. */
const LEAST_PERIOD_NS = 0.01;

const numbersOf = (given: Options, name: string): number[] | undefined =>
  given.has(name)
    ? itemsOf(given.value(name)!).map((item) => given.number(item, `Each value of -${name}`))
    : undefined;

const hasTwoEdges = ({ period, rise, fall }: Waveform): boolean => rise < fall && fall < rise + period;

function checked(waveform: Waveform, { refuse }: Call): Waveform {
  if (!(waveform.period >= LEAST_PERIOD_NS))
    refuse(`A clock's period must be at least ${LEAST_PERIOD_NS} ns.`);
  if (!hasTwoEdges(waveform)) refuse('A clock must rise, and then fall before it rises again.');
  return waveform;
}

function waveformOf(given: Options): Waveform {
  const { call } = given;
  const period = given.number(
    given.value('period') ?? call.refuse('create_clock needs a -period in nanoseconds.'),
    '-period',
  );
  const square = checked(squareWave(period), call);
  const edges = numbersOf(given, 'waveform');
  if (!edges) return square;
  const waveform = { period, rise: edges[0], fall: edges[1] };
  if (edges.length === 2 && hasTwoEdges(waveform)) return waveform;
  call.warn(
    '-waveform is ignored, and the clock is high for the first half of its period.',
    'Give two times: when the clock rises, and when it falls before it rises again.',
  );
  return square;
}

/** The waveform that some of a master's edges make. Its edges are counted from 1, which is its first rise. */
function ofEdges({ period, rise, fall }: Waveform, edges: number[], shifts = [0, 0, 0]): Waveform {
  const times = edges.map(
    (edge, at) => (edge % 2 === 1 ? rise : fall) + Math.floor((edge - 1) / 2) * period + shifts[at],
  );
  return { period: times[2] - times[0], rise: times[0], fall: times[1] };
}

function derivationOf(given: Options): (master: Waveform) => Waveform {
  const { call } = given;
  const factor = (name: string): number => given.wholeNumber(given.value(name) ?? '1', `-${name}`, 1);
  const [divisor, multiplier] = [factor('divide_by'), factor('multiply_by')];
  const [edges, shifts] = [numbersOf(given, 'edges'), numbersOf(given, 'edge_shift')];
  const [duty, degrees = 0] = ['duty_cycle', 'phase'].map((name) =>
    given.has(name) ? given.number(given.value(name)!, `-${name}`) : undefined,
  );
  for (const other of ['divide_by', 'multiply_by', 'duty_cycle']) given.oneOf('edges', other);
  if (!['edges', 'divide_by', 'multiply_by', 'combinational'].some((name) => given.has(name)))
    call.refuse('create_generated_clock needs -divide_by, -multiply_by, -edges or -combinational.');
  if (edges && (edges.length !== 3 || edges.some((edge) => !Number.isInteger(edge) || edge < 1)))
    call.refuse("-edges takes three of the master's edges, counted from 1.");
  if (shifts && (!edges || shifts.length !== 3))
    call.refuse('-edge_shift takes a time for each of the three -edges.');

  function scaled(master: Waveform): Waveform {
    const ratio = divisor / multiplier;
    const { period, rise } = master;
    // A register that divides by an even number is high for half the time, whatever its master's duty cycle.
    const isHalved = multiplier === 1 && divisor % 2 === 0;
    const share = duty === undefined ? (isHalved ? 0.5 : (master.fall - rise) / period) : duty / 100;
    return { period: period * ratio, rise, fall: rise + share * period * ratio };
  }

  return (master) => {
    const { period, rise, fall } = edges ? ofEdges(master, edges, shifts) : scaled(master);
    const shift = (degrees / 360) * period;
    const [first, second] = given.has('invert') ? [fall, rise + period] : [rise, fall];
    return checked({ period, rise: first + shift, fall: second + shift }, call);
  };
}

export function clockCommands(definitions: ClockDefinition[], queries: Queries): Commands {
  let count = 0;

  function define(given: Options, own: Pick<ClockDefinition, 'waveform' | 'generated'>): void {
    const { call } = given;
    const targets = queries.objects(call, given.arguments, CLOCK_POINTS);
    if (targets.length === 0 && given.arguments.length > 0)
      return call.warn(`${call.name} is ignored, since it is on nothing.`);
    if (targets.length === 0 && !given.has('name'))
      return call.warn('A clock with no name, port or net is ignored.');
    checkLimit('clock definitions', ++count, call.source);
    const name = textOf(given.value('name') ?? targets[0]);
    const earlier = definitions.findIndex((other) => other.name === name);
    if (earlier >= 0)
      call.warn(`This replaces the clock ${name} of line ${definitions.splice(earlier, 1)[0].source.line}.`);
    definitions.push({
      name,
      hasOwnName: given.has('name'),
      targets,
      isAdded: given.has('add'),
      source: call.source,
      ...own,
    });
  }

  return {
    create_clock(call) {
      const given = new Options(call, {
        options: 'name= period= waveform= add',
        takesLater: true,
        count: [0, Infinity],
      });
      define(given, { waveform: waveformOf(given) });
    },
    create_generated_clock(call) {
      const options = `name= source= master_clock= divide_by= multiply_by= duty_cycle= edges= edge_shift= phase= invert
        combinational add`;
      const given = new Options(call, { options, count: [1, Infinity] });
      const waveformOf = derivationOf(given);
      const source = given.value('source') ?? call.refuse('create_generated_clock needs a -source.');
      const [from, other] = queries.objects(call, source, CLOCK_POINTS);
      if (other && other.id !== from.id) call.refuse('-source must be one port, net or pin.');
      const masters = given.has('master_clock')
        ? queries.objects(call, given.value('master_clock')!, ['clock'])
        : undefined;
      if (masters?.some(({ name }) => name !== masters[0].name))
        call.refuse('-master_clock takes one clock.');
      if (!from || masters?.length === 0)
        return call.warn('create_generated_clock is ignored, since it has no master.');
      define(given, { generated: { from, master: masters?.[0].name, waveformOf } });
    },
  };
}
