// What verification needs to know of a chip family's cells.
import type { Cell, CellLibrary } from '../../netlist/netlist.js';
import type { CellModel } from './side.js';

/** A hard block in a form that synthesis does not change. */
export interface BlockForm {
  readonly type: string;
  /** The cell's own name for each input that it takes inverted, by the name in this form. */
  readonly inverted: Readonly<Record<string, string>>;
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
  isMemory(type: string): boolean;
  isHighWhenOpen(port: string): boolean;
}
