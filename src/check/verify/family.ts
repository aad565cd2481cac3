// What verification needs to know of a chip family's cells.
import type { Cell, CellLibrary, Properties } from '../../netlist/netlist.js';
import type { CellModel } from './side.js';
import type { Sides } from './sides.js';

/** A hard block in a form that synthesis does not change. */
export interface BlockForm {
  readonly type: string;
  /** The cell's own name for each input that it takes inverted, by the name in this form. */
  readonly inverted: Readonly<Record<string, string>>;
  /** It reaches a pin that is no port, so it matters even if nothing reads it. */
  readonly hasOwnPad?: boolean;
}

export interface FamilyModels {
  readonly library: CellLibrary;
  /** Models of the logic cells, and of the hard blocks that synthesis can infer. */
  readonly models: ReadonlyMap<string, CellModel>;
  /** Matches the names that Yosys makes up from its cells' types. */
  readonly autoName?: RegExp;
  /** The parameter that names a memory's file, in whose place a netlist has the contents. */
  readonly fileParameter?: string;
  /** The attributes of ports and cells that change the bitstream. */
  readonly attributes: readonly string[];
  /**
   * A hard block's form, or undefined for logic. A block that the user instantiates is compared by its parameters and
   * inputs.
   */
  blockForm(cell: Cell): BlockForm | undefined;
  /** What two blocks of one form must agree in. By default it is their parameters. */
  settingsOf?(cell: Cell): Properties;
  /** The attributes that a cell's type stands for, and that it has once it is rewritten as another type. */
  impliedAttributes?(cell: Cell): Properties | undefined;
  /** Compares what no one cell shows. */
  compareWhole?(sides: Sides): void;
  isMemory(type: string): boolean;
  isHighWhenOpen(port: string): boolean;
}
