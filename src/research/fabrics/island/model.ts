// An island-style architecture as plain data: what a VTR file or a preset says, and what settings change of it.
import type { ArraySize } from '../../flow/device-sizer.js';
import type { LogicDelays } from '../lut/architecture.js';

/** Sides of a tile, as bits. */
export const [TOP, RIGHT, BOTTOM, LEFT] = [1, 2, 4, 8];
export const ALL_SIDES = TOP | RIGHT | BOTTOM | LEFT;

export type SwitchBox = 'subset' | 'wilton' | 'universal';

/** A buffered switch, in ohms, farads and seconds. */
export interface SwitchModel {
  readonly resistance: number;
  readonly inputCapacitance: number;
  readonly outputCapacitance: number;
  readonly delay: number;
}

export interface Segment {
  /** Its share of the tracks, relative to the other segments'. */
  readonly share: number;
  /** In tiles; Infinity spans the chip. */
  readonly length: number;
  /** Ohms and farads for each tile of length. */
  readonly resistance: number;
  readonly capacitance: number;
  /** The switches that drive it from another wire, and from a pin. */
  readonly wireSwitch: SwitchModel;
  readonly pinSwitch: SwitchModel;
  /** Whether it has a switch box at each corner that it passes, and pins at each tile. By default it has all. */
  readonly boxes?: readonly boolean[];
  readonly taps?: readonly boolean[];
}

/** The tracks that a pin reaches: a share of the channel, or a number. */
export interface Flexibility {
  readonly value: number;
  readonly isAbsolute?: boolean;
}

export interface BlockType {
  /** For each pin, the sides that it is on. */
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
  readonly fcIn: Flexibility;
  readonly fcOut: Flexibility;
}

export interface Island {
  /** A cluster has an output for each cell. Without a crossbar it is one cell, whose pins are the tile's. */
  readonly logic: BlockType;
  /** In nanoseconds: from a tile input and from a cell to a LUT's pin, and from a cell to its tile output. */
  readonly crossbar?: { readonly input: number; readonly feedback: number; readonly output: number };
  /**
   * Each cell's flip-flop is apart from its LUT, and brings the tile one more input and output. It needs a crossbar.
   */
  readonly hasFreeRegisters?: boolean;
  /** Set if the cells are macrocells with this many product terms, not LUTs. */
  readonly productTerms?: number;
  /** Set where a LUT's pin can take the AND of two signals: 2 if a tile's input can too. It needs a crossbar. */
  readonly andChain?: number;
  readonly pad: BlockType;
  readonly padsPerTile: number;
  readonly delays: LogicDelays;
  readonly switchBox: SwitchBox;
  readonly isOneWay: boolean;
  readonly segments: readonly Segment[];
  readonly inputSwitch: SwitchModel;
  /** The ratio of columns to rows, unless `array` fixes the size. */
  readonly aspect: number;
  readonly array?: ArraySize;
}

/** Pins go round the tile in turn, the outputs after the inputs. */
export function spreadPins(inputs: number, outputs: number): Pick<BlockType, 'inputs' | 'outputs'> {
  const sides = Array.from({ length: inputs + outputs }, (_, pin) => 1 << (pin % 4));
  return { inputs: sides.slice(0, inputs), outputs: sides.slice(inputs) };
}
