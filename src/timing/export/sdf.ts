// Writes a timed netlist's delays in the Standard Delay Format 3.0 (IEEE 1497), each as `early::late`.
import { edgeName } from '../clock.js';
import type { CellType } from './cell-types.js';
import { sdfName } from './names.js';
import type { Arc, Delay, Instance, InstancePin, TimedNetlist, TimingCheck } from './timed-netlist.js';

/** Digits of a nanosecond. Rounding a thousand steps of a path must not add up to a picosecond's worth. */
const DIGITS = 6;

const pathOf = (pin: InstancePin): string => `${sdfName(pin.instance)}/${sdfName(pin)}`;
const edgeOf = (pin: InstancePin, isFalling: boolean): string => `(${edgeName(isFalling)} ${sdfName(pin)})`;

const section = (head: string, entries: string[], tail = ')'): string[] =>
  entries.length === 0 ? [] : [`    ${head}`, ...entries.map((entry) => `      ${entry}`), `    ${tail}`];

const cellOf = (type: string, instance: string, delays: string[], checks: string[] = []): string[] => [
  `  (CELL (CELLTYPE "${type}") (INSTANCE ${instance})`,
  ...section('(DELAY (ABSOLUTE', delays, '))'),
  ...section('(TIMINGCHECK', checks),
  '  )',
];

/** `corner` is the factor on every delay. */
export function writeSdf(netlist: TimedNetlist, types: Map<Instance, CellType>, corner: number): string {
  const valueOf = ({ early, late }: Delay): string =>
    `(${(early * corner).toFixed(DIGITS)}::${(late * corner).toFixed(DIGITS)})`;
  const arcOf = ({ from, to, kind, delay }: Arc): string =>
    `(IOPATH ${typeof kind === 'number' ? sdfName(from) : edgeOf(from, kind === 'falling')} ${sdfName(to)} ${valueOf(delay)})`;
  const checkOf = ({ data, clock, isFalling, isAsync, setup, hold }: TimingCheck): string[] =>
    Object.entries(isAsync ? { RECOVERY: setup, REMOVAL: hold } : { SETUP: setup, HOLD: hold }).map(
      ([type, time]) =>
        `(${type} ${sdfName(data)} ${edgeOf(clock, isFalling)} ${valueOf({ early: time, late: time })})`,
    );
  const wires = netlist.interconnects.map(
    ({ from, to, delay }) => `(INTERCONNECT ${pathOf(from)} ${pathOf(to)} ${valueOf(delay)})`,
  );
  return [
    '(DELAYFILE',
    '  (SDFVERSION "3.0")',
    `  (DESIGN "${netlist.top}")`,
    '  (PROGRAM "Refit")',
    '  (DIVIDER /)',
    '  (TIMESCALE 1ns)',
    ...cellOf(netlist.top, '', wires),
    ...[...types].flatMap(([instance, { name }]) =>
      cellOf(name, sdfName(instance), instance.arcs.map(arcOf), instance.checks.flatMap(checkOf)),
    ),
    ')\n',
  ].join('\n');
}
