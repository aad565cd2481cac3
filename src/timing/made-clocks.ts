// The clocks that PLLs and dividers really make of those that go into them.
import { squareWave, type Waveform } from '../constraints/timing.js';
import { edgeTime, type MadeClock } from './clock.js';
import { divisionOf } from './divider.js';
import { pointAt, type TimingGraph } from './graph.js';
import type { PllOutput } from './model.js';

/** The clock that goes into a PLL or a register, and whether it acts on that clock's falling edge. */
export interface ClockInput {
  readonly waveform: Waveform;
  readonly isInverted: boolean;
}

export function pllWaveform({ ratio, phase }: PllOutput, { waveform, isInverted }: ClockInput): Waveform {
  const period = waveform.period / ratio;
  const rise = edgeTime(waveform, isInverted) + phase * period;
  return { period, rise, fall: rise + period / 2 };
}

export const isDivider = ({ model, bitOf }: TimingGraph, node: number): boolean =>
  divisionOf(model!, bitOf[node]) !== undefined;

/** Undefined if the register at `node` cannot be simulated. The phase is not known, so it rises at 0. */
export function dividerWaveform(
  graph: TimingGraph,
  node: number,
  { period }: Waveform,
): Waveform | undefined {
  const block = pointAt(graph, node)?.pll;
  if (block) return squareWave(period / block.ratio);
  const division = divisionOf(graph.model!, graph.bitOf[node]);
  return (
    division && { period: (division.high + division.low) * period, rise: 0, fall: division.high * period }
  );
}

/** What the PLL or register at `node` makes. With `isInverted`, the edges are those of the node's inverse. */
export function madeAt(graph: TimingGraph, node: number, input: ClockInput, isInverted = false): MadeClock {
  const pll = pointAt(graph, node)?.pll;
  if (pll && !pll.isDivider) {
    const made = pllWaveform(pll, input);
    return { by: 'PLL', period: made.period, rises: { time: edgeTime(made, isInverted), step: made.period } };
  }
  const { waveform } = input;
  return {
    by: 'divider',
    period: dividerWaveform(graph, node, waveform)?.period,
    rises: { time: edgeTime(waveform, input.isInverted), step: waveform.period },
  };
}
