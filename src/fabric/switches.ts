// The switches of a routing graph. A large chip repeats a few hundred patterns of them, and stores each pattern once.
import type { SwitchId, WireId } from '../base/ids.js';

/** Switches are shared in blocks of consecutive IDs, 2 to this power in each. */
export const BLOCK_BITS = 8;
/** A block's fields: what to add to an ID to get its row, and to that row's wires and position. */
export const ROW_SHIFT = 0;
export const WIRE_SHIFT = 1;
export const POSITION_SHIFT = 2;
export const BLOCK_STRIDE = 4;

/** The columns have a row for each switch, unless there are `blocks`. The functions below read either form. */
export interface Switches {
  readonly count: number;
  readonly source: Int32Array;
  readonly target: Int32Array;
  /** The tile and the kind, packed by `packSwitch`. */
  readonly info: Int32Array;
  /** Identifies a switch within its tile. Corresponding switches of different tiles have the same pattern. */
  readonly pattern: Uint16Array;
  /** Set if switches share rows. All the switches that leave one wire have the same shifts. */
  readonly blocks?: Int32Array;
  /** Nanoseconds through a switch and along its wire, at `kind * DELAY_STRIDE + tiles travelled`. */
  readonly delay: Float32Array;
  /** By kind: the nanoseconds that a switch is slowed by each other switch that its net takes from the same wire. */
  readonly loadDelay?: Float32Array;
}

export const shiftOf = ({ blocks }: Switches, id: SwitchId, field: number): number =>
  blocks === undefined ? 0 : blocks[(id >> BLOCK_BITS) * BLOCK_STRIDE + field];

const rowOf = (switches: Switches, id: SwitchId): number => id + shiftOf(switches, id, ROW_SHIFT);

export const sourceOf = (switches: Switches, id: SwitchId): WireId =>
  switches.source[rowOf(switches, id)] + shiftOf(switches, id, WIRE_SHIFT);

export const targetOf = (switches: Switches, id: SwitchId): WireId =>
  switches.target[rowOf(switches, id)] + shiftOf(switches, id, WIRE_SHIFT);

export const infoOf = (switches: Switches, id: SwitchId): number =>
  switches.info[rowOf(switches, id)] + shiftOf(switches, id, POSITION_SHIFT);

export const patternOf = (switches: Switches, id: SwitchId): number => switches.pattern[rowOf(switches, id)];
