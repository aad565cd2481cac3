// The two designs that are compared, in one state machine.
import type { Bit, Netlist } from '../../netlist/netlist.js';
import type { Module } from '../../netlist/read-json.js';
import type { StateMachine } from './machine.js';
import type { SourceMemory } from './memories.js';
import type { ComparePoints } from './points.js';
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
  readonly machine: StateMachine;
  readonly points: ComparePoints;
  readonly sources: Side;
  readonly mapped: Side;
  /** The sources' nets. */
  readonly bitsOfNames: ReadonlyMap<string, Bit>;
}
