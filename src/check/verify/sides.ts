// The two designs that are compared, in one machine.
import type { Bit, Netlist } from '../../netlist/netlist.js';
import type { Module } from '../../netlist/read-json.js';
import type { Machine } from './machine.js';
import type { SourceMemory } from './memories.js';
import type { Points } from './points.js';
import type { Side } from './side.js';

/** The sources as Yosys read them, flat. */
export interface SourceDesign {
  module: Module;
  memories: SourceMemory[];
  /** The state machines that the netlist may encode in another way, under the same name. */
  recoded: ReadonlySet<string>;
  /** Input ports that the settings hold at a value. */
  heldInputs: ReadonlyMap<string, bigint>;
}

/** As much of a `Pairing` as is there before its registers are paired. */
export interface Sides {
  readonly design: SourceDesign;
  readonly netlist: Netlist;
  readonly machine: Machine;
  readonly points: Points;
  readonly sources: Side;
  readonly mapped: Side;
  /** The sources' nets. */
  readonly bitsOfNames: ReadonlyMap<string, Bit>;
}
