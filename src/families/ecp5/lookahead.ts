// The router's lookahead, which is measured when the device data is made, for the slowest grade.
import type { Fabric } from '../../fabric/fabric.js';
import { lookaheadTables } from '../../fabric/lookahead.js';
import { portOf, SITE } from './site-types.js';
import { WIRE_CLASSES } from './wires.js';

/** The tables are stored in these units of a nanosecond. */
const UNIT = 0.001;
/** The estimate from a wire of the clock network that does not lead to the pin. No search should take that wire. */
const OUT_OF_REACH = 60;

export function measureLookahead(fabric: Fabric): Uint16Array {
  const { width, height, wires } = fabric;
  // The control pins are quicker to reach than a LUT's, and would make every estimate too low.
  const tables = lookaheadTables(
    fabric,
    [...'ABCD'].map((port) => portOf(SITE.logic, port)),
  );
  const [tiles, classes] = [width * height, WIRE_CLASSES.length];
  const [global, dedicated, input] = ['global', 'dedicated', 'input'].map((name) =>
    WIRE_CLASSES.indexOf(name),
  );
  for (const first of [0, classes]) {
    const isCost = first > 0;
    tables.fill(OUT_OF_REACH, (first + global) * tiles, (first + global + 1) * tiles);
    tables[(first + global) * tiles] = isCost ? wires.classCost[input] : 0;
    // An input that is no pin leads to a dedicated wire, whose box covers all that it reaches.
    for (const kind of [dedicated, input]) tables.fill(0, (first + kind) * tiles, (first + kind + 1) * tiles);
  }
  return Uint16Array.from(tables, (value) => Math.round(value / UNIT));
}

/** `scale` is how slow the chip's grade is against the one that was measured. */
export function openLookahead(file: Uint8Array, tiles: number, scale: number): Float32Array {
  const stored = new Uint16Array(new Uint8Array(file).buffer);
  const tables = new Float32Array(stored.length);
  const size = WIRE_CLASSES.length * tiles;
  for (let at = 0; at < stored.length; at++)
    tables[at] = stored[at] * UNIT * (at >= size && at < 2 * size ? 1 : scale);
  return tables;
}
