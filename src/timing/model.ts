// What a family tells the timing engine beyond the design's own arcs: its pads, its clock sources and its logic.
import type { CellId } from '../base/ids.js';
import type { Endpoint, PackedCells } from '../design/packed.js';
import type { Bit, Cell, CellLibrary, Netlist } from '../netlist/netlist.js';
import type { Lut } from '../netlist/truth.js';

/** How much quicker than its stated delays a chip can be, as factors. */
export interface DelaySpread {
  /** Data's quicker edge, against its slower one. */
  readonly early: number;
  /** The fast corner of process, voltage and temperature, against the slow one. */
  readonly fast: number;
  /** Whether the tables lack the global clock network, so that every clock is early by that delay. */
  readonly lacksClockDelays?: boolean;
}

/** A PLL's output, in terms of its reference. */
export interface PllOutput {
  /** The output's frequency over the reference's. */
  readonly ratio: number;
  /** How late it rises, as a share of its own period. */
  readonly phase: number;
  /** Nanoseconds from the reference's edge to its own. */
  readonly delay: number;
  /** Its oscillator's frequency over the reference's, and the frequencies at which that works. */
  readonly oscillator?: { ratio: number; leastMHz: number; mostMHz: number };
  /** Whether it is a plain divider, which may start on any of the reference's edges. */
  readonly isDivider?: boolean;
  /** The reference enters by one of the site's ports, or straight from the pin of the design's port on `bit`. */
  readonly reference: { port: number } | { bit: Bit };
}

/** A place inside a cell where paths or clocks start or end, and that is not a net. */
export interface TimingPoint {
  /** A port of the design, in one direction, a hard block's clock output, or the logic between two of a block's registers. */
  readonly kind: 'input' | 'output' | 'clock' | 'inner';
  readonly name: string;
  /** NONE for an ideal clock. */
  readonly cell: CellId;
  /** The netlist's net that it stands for. */
  readonly bit: Bit;
  /** Timing arcs from the cell's inputs, by the site's ports, and to the nets that it drives. */
  readonly arcsIn?: readonly { port: number; delay: number }[];
  readonly arcsOut?: readonly { bit: Bit; delay: number }[];
  /** The registers in a pad. */
  readonly launches?: readonly Endpoint[];
  readonly captures?: readonly Endpoint[];
  readonly oscillatorMHz?: number;
  readonly pll?: PllOutput;
}

export const isPort = ({ kind }: Pick<TimingPoint, 'kind'>): boolean => kind === 'input' || kind === 'output';

export interface RegisterLogic {
  readonly data: Bit;
  readonly clock: Bit;
  readonly enable: Bit;
  readonly reset: Bit;
  readonly falling: boolean;
  readonly setsHigh: boolean;
  readonly isAsync: boolean;
  /** Without these, the controls act when high, a synchronous reset needs the enable, and the register starts as 0. */
  readonly enablesWhenLow?: boolean;
  readonly resetsWhenLow?: boolean;
  readonly resetsWhileDisabled?: boolean;
  readonly powersUpHigh?: boolean;
}

export interface ChipModel {
  readonly netlist: Netlist;
  readonly library: CellLibrary;
  readonly cells: PackedCells;
  readonly points: readonly TimingPoint[];
  readonly spread: DelaySpread;
  /** The packed cell that implements one of the netlist's. */
  homeOf(cell: Cell): CellId | undefined;
  /** What the netlist's cell calls a port of a packed cell's site, with its index if that is a bus. */
  portNameOf(cell: number, port: number): string;
  /** The netlist's net whose value a packed net carries. */
  originalOf(bit: Bit): Bit;
  /** What drives one of the netlist's nets, if that is a known gate or register. */
  logicOf(bit: Bit): Lut | RegisterLogic | undefined;
}
