// Opens a die's routing graph. The switches stay shared by pattern; only the wires get a column entry each.
import { sharedColumn } from '../../base/arrays.js';
import { packBox, packPosition, type Wires } from '../../fabric/fabric.js';
import {
  BLOCK_BITS,
  BLOCK_STRIDE,
  POSITION_SHIFT,
  ROW_SHIFT,
  type Switches,
  WIRE_SHIFT,
} from '../../fabric/switches.js';
import type { DieDatabase } from './database.js';
import type { Delays } from './delays.js';
import { classOfWire, extentOfWire, PLACE_WIRES, WIRE_CLASSES, WIRE_STRIDE } from './wires.js';

/**
 * What a wire of each class costs, by the start of the class's name. The clock network is next to free, so that a clock
 * never leaves it early.
 */
const COSTS: Readonly<Record<string, number>> = {
  H00: 0.16,
  V00: 0.16,
  H01: 0.2,
  V01: 0.2,
  H02: 0.24,
  V02: 0.24,
  H06: 0.4,
  V06: 0.4,
  inp: 0.16,
  out: 0.16,
  glo: 0.002,
  ded: 0.02,
};

const NAMES = Array.from({ length: WIRE_STRIDE }, (_, index) => PLACE_WIRES[index] ?? '');
const CLASSES = Uint8Array.from(NAMES, classOfWire);
const EXTENTS = Int8Array.from(NAMES.flatMap(extentOfWire));

function fillBoxes(box: Int32Array, { width, height }: DieDatabase, x: number, y: number): void {
  for (let index = 0, wire = (y * width + x) * WIRE_STRIDE; index < WIRE_STRIDE; index++, wire++) {
    box[wire] = packBox(
      Math.max(0, x + EXTENTS[index * 4]),
      Math.max(0, y + EXTENTS[index * 4 + 1]),
      Math.min(width - 1, x + EXTENTS[index * 4 + 2]),
      Math.min(height - 1, y + EXTENTS[index * 4 + 3]),
    );
  }
}

/** Numbers the switches of `count` wires, from `firstSwitch[wire]` on. `runs` has two counts for each. */
function numberSwitches(
  { firstSwitch, firstEntry }: Pick<Wires, 'firstSwitch' | 'firstEntry'>,
  first: number,
  runs: Uint16Array,
): void {
  for (let run = 0, wire = first; run < runs.length; run += 2, wire++) {
    firstEntry[wire] = firstSwitch[wire] + runs[run];
    firstSwitch[wire + 1] = firstEntry[wire] + runs[run + 1];
  }
}

function sourcesOf(
  runs: Uint16Array,
  rows: number,
  firstSpecialRun: number,
  firstSpecial: number,
): Int32Array {
  const source = sharedColumn(Int32Array, rows);
  for (let run = 0, row = 0; run < runs.length; run++) {
    const wire =
      run < firstSpecialRun ? (run >> 1) % WIRE_STRIDE : firstSpecial + ((run - firstSpecialRun) >> 1);
    for (const end = row + runs[run]; row < end; row++) source[row] = wire;
  }
  return source;
}

/** The columns are in shared memory, for the threads that help to route. */
export function openGraph(
  die: DieDatabase,
  file: Uint8Array,
  delays: Delays,
): { wires: Wires; switches: Switches } {
  const { width, graph } = die;
  const { patternAt, firstRow, specialBox, specialClass } = graph;
  const bytes = sharedColumn(Uint8Array, file.length);
  bytes.set(file);
  const { buffer } = bytes;
  const rows = firstRow.at(-1)!;
  const runs = new Uint16Array(buffer, rows * 10, (file.length - rows * 10) / 2);
  const firstSpecial = patternAt.length * WIRE_STRIDE;
  const special = firstRow.length - 2;
  const count = firstSpecial + specialBox.length;
  const wires = {
    count,
    box: sharedColumn(Int32Array, count),
    class: sharedColumn(Uint8Array, count),
    classCost: Float32Array.from(WIRE_CLASSES, (name) => COSTS[name.slice(0, 3)]),
    firstSwitch: sharedColumn(Int32Array, count + 1),
    firstEntry: sharedColumn(Int32Array, count),
  };
  const rowsOf = (pattern: number): number => firstRow[pattern + 1] - firstRow[pattern];
  const switchCount = patternAt.reduce((sum, pattern) => sum + rowsOf(pattern), rowsOf(special));
  const blocks = sharedColumn(Int32Array, ((switchCount >> BLOCK_BITS) + 1) * BLOCK_STRIDE);
  function share(pattern: number, wire: number, wireShift: number, position: number): void {
    const first = wires.firstSwitch[wire];
    const runsAt = pattern * WIRE_STRIDE * 2;
    numberSwitches(
      wires,
      wire,
      runs.subarray(runsAt, pattern === special ? runs.length : runsAt + WIRE_STRIDE * 2),
    );
    for (let block = first >> BLOCK_BITS; block < (first + rowsOf(pattern)) >> BLOCK_BITS; block++) {
      blocks[block * BLOCK_STRIDE + ROW_SHIFT] = firstRow[pattern] - first;
      blocks[block * BLOCK_STRIDE + WIRE_SHIFT] = wireShift;
      blocks[block * BLOCK_STRIDE + POSITION_SHIFT] = position;
    }
  }
  patternAt.forEach((pattern, place) => {
    const [x, y] = [place % width, Math.floor(place / width)];
    share(pattern, place * WIRE_STRIDE, place * WIRE_STRIDE, packPosition(x, y));
    fillBoxes(wires.box, die, x, y);
    wires.class.set(CLASSES, place * WIRE_STRIDE);
  });
  share(special, firstSpecial, 0, 0);
  wires.box.set(specialBox, firstSpecial);
  wires.class.set(specialClass, firstSpecial);
  const switches = {
    count: switchCount,
    source: sourcesOf(runs, rows, special * WIRE_STRIDE * 2, firstSpecial),
    target: new Int32Array(buffer, 0, rows),
    info: new Int32Array(buffer, rows * 4, rows),
    pattern: new Uint16Array(buffer, rows * 8, rows),
    blocks,
    ...delays.switchDelays(),
  };
  return { wires, switches };
}
