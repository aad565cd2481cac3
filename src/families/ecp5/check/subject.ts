// What the rules for cells work with.
import type { SiteId } from '../../../base/ids.js';
import { Expected } from '../../../check/expected.js';
import type { Constraints } from '../../../constraints/constraints.js';
import { type Bit, type Cell, isNet, LOW, type Netlist } from '../../../netlist/netlist.js';
import type { Ecp5Chip } from '../chip.js';
import { PLAIN_CELLS } from '../primitives.js';
import { ChipBits } from './bits.js';
import { LogicTiles } from './logic-tiles.js';
import { Settings } from './settings.js';
import { type Signal, signalOf, type Signals } from './signals.js';

/** What is loaded into a chip. */
export interface ChipImage {
  readonly chip: Ecp5Chip;
  readonly frames: Uint8Array;
  /** Each block RAM's words, by its write ID. */
  readonly ramContents: ReadonlyMap<number, Uint16Array>;
}

/** Where the flow says that things are. A wrong claim can only make the check fail. */
export interface ClaimedSites {
  /** A cell that takes several sites has its first. */
  ofCell(cell: Cell): SiteId | undefined;
  readonly ofPort: ReadonlyMap<string, SiteId>;
}

export class Subject {
  readonly chip: Ecp5Chip;
  readonly logic: LogicTiles;
  readonly signals: Signals;
  readonly settings: Settings;
  readonly expected: Expected;
  readonly hasGlobalReset: boolean;
  /** The write IDs of the block RAMs so far. */
  readonly ramIds = new Set<number>();
  private ends?: Uint8Array;
  private bitCount: number;

  constructor(
    readonly image: ChipImage,
    readonly netlist: Netlist,
    readonly constraints: Constraints,
    readonly sites: ClaimedSites,
  ) {
    const bits = new ChipBits(image.chip, image.frames);
    this.chip = image.chip;
    this.logic = new LogicTiles(bits);
    this.signals = this.logic.signals;
    this.settings = new Settings(bits, this.signals.wires);
    this.expected = new Expected(netlist, PLAIN_CELLS);
    this.hasGlobalReset = netlist.cells.some(({ type }) => type === 'GSR' || type === 'SGSR');
    this.bitCount = netlist.bitCount;
  }

  /** The signal that the netlist has on an input. */
  wanted(cell: Cell, port: string, unconnected: Bit = LOW, index = 0): Signal {
    return signalOf(this.expected.input(cell, port, index, unconnected));
  }

  /** A name for a value inside a cell, which the netlist has no net for. */
  newNet(): Bit {
    return this.bitCount++;
  }

  /** Whether a cell or more than `ownPorts` ports read a net that a cell drives. */
  isRead(bit: Bit, ownPorts = 0): boolean {
    return isNet(bit) && (this.ends ??= this.countEnds())[bit] > 1 + ownPorts;
  }

  /** How many pins and ports each net joins, its driver among them, up to 3. */
  private countEnds(): Uint8Array {
    const ends = new Uint8Array(this.netlist.bitCount);
    function count(bits: readonly Bit[]): void {
      for (let at = 0; at < bits.length; at++) if (ends[bits[at]] < 3) ends[bits[at]]++;
    }
    for (const { bits } of this.netlist.ports) count(bits);
    for (const { ports } of this.netlist.cells) for (const port in ports) count(ports[port]!);
    return ends;
  }
}
