// Writes the cell types of a timed netlist as a Liberty library. It has their arcs and checks, and SDF gives the delays.
import { type CellPort, type CellType, portsOf } from './cell-types.js';
import { plainName } from './names.js';
import type { Arc, InstancePin, TimingCheck } from './timed-netlist.js';

const SENSES = ['negative_unate', 'non_unate', 'positive_unate'];
const DELAY_TABLES = ['cell_rise', 'cell_fall', 'rise_transition', 'fall_transition'];
const CHECK_TABLES = ['rise_constraint', 'fall_constraint'];
/** A library must have thresholds, although no delay is worked out from them here. */
const THRESHOLD_PERCENT = { input: 50, output: 50, slew_lower: 20, slew_upper: 80 };

const group = (head: string, lines: string[]): string[] => [
  `${head} {`,
  ...lines.map((line) => `  ${line}`),
  '}',
];

const timingOf = (related: InstancePin, kind: string, tables: string[]): string[] =>
  group('timing ()', [
    `related_pin : "${plainName(related)}";`,
    `${kind};`,
    ...tables.map((table) => `${table} (scalar) { values ("0"); }`),
  ]);

const arcOf = ({ from, kind }: Arc): string[] =>
  timingOf(
    from,
    typeof kind === 'number' ? `timing_sense : ${SENSES[kind + 1]}` : `timing_type : ${kind}_edge`,
    DELAY_TABLES,
  );

const checkOf = ({ clock, isFalling, isAsync }: TimingCheck): string[] =>
  (isAsync ? ['recovery', 'removal'] : ['setup', 'hold']).flatMap((type) =>
    timingOf(clock, `timing_type : ${type}_${isFalling ? 'falling' : 'rising'}`, CHECK_TABLES),
  );

function pinOf(pin: InstancePin): string[] {
  const { arcs, checks } = pin.instance;
  const isClock =
    checks.some(({ clock }) => clock === pin) ||
    arcs.some(({ from, kind }) => from === pin && typeof kind === 'string');
  return group(`pin ("${plainName(pin)}")`, [
    `direction : ${pin.direction};`,
    ...(isClock ? ['clock : true;'] : []),
    ...arcs.filter(({ to }) => to === pin).flatMap(arcOf),
    ...checks.filter(({ data }) => data === pin).flatMap(checkOf),
  ]);
}

function portOf({ name, direction, isBus, pins }: CellPort): string[] {
  const lines = pins.flatMap((pin) => pinOf(pin!));
  return isBus
    ? group(`bus (${name})`, [`bus_type : bus${pins.length};`, `direction : ${direction};`, ...lines])
    : lines;
}

const busTypeOf = (width: number): string[] =>
  group(`type (bus${width})`, [
    'base_type : array;',
    'data_type : bit;',
    `bit_width : ${width};`,
    `bit_from : ${width - 1};`,
    'bit_to : 0;',
  ]);

export function writeLiberty(types: readonly CellType[]): string {
  const buses = types.flatMap(({ example }) => portsOf(example).filter(({ isBus }) => isBus));
  const lines = group('library (refit)', [
    'delay_model : table_lookup;',
    'time_unit : "1ns";',
    'capacitive_load_unit (1, pf);',
    ...Object.entries(THRESHOLD_PERCENT).flatMap(([name, percent]) =>
      ['rise', 'fall'].map((edge) => `${name}_threshold_pct_${edge} : ${percent};`),
    ),
    ...[...new Set(buses.map(({ pins }) => pins.length))].flatMap(busTypeOf),
    ...types.flatMap(({ name, example }) => group(`cell (${name})`, portsOf(example).flatMap(portOf))),
  ]);
  return `${lines.join('\n')}\n`;
}
