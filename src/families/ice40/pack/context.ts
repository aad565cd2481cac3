// The state that the steps of packing share.
import type { Diagnostic } from '../../../base/diagnostic.js';
import { NONE, type SiteId } from '../../../base/ids.js';
import { getOrMake } from '../../../base/maps.js';
import type { Constraints } from '../../../constraints/constraints.js';
import type { PackerOutput } from '../../../design/build-design.js';
import type { PinChoice } from '../../../design/design.js';
import type { PlacementRules } from '../../../design/placement-rules.js';
import { type Bit, type Cell, isNet, type Netlist, portBit } from '../../../netlist/netlist.js';
import type { TimingPoint } from '../../../timing/model.js';
import type { Ice40Chip } from '../chip.js';
import { CELL_FAMILY } from '../primitives.js';
import { portOf } from '../sites.js';
import { Ice40Cells } from './cell.js';
import { ControlSets } from './control-sets.js';
import { type LogicModel, logicModelOf } from './logic-model.js';
import { Wiring } from '../../wiring.js';

export class PackContext {
  readonly wiring: Wiring;
  readonly logicModel: LogicModel;
  readonly controlSets: ControlSets;
  readonly cells: Ice40Cells;
  readonly rigidGroups: PackerOutput['rigidGroups'] = [];
  readonly warnings: Diagnostic[] = [];
  /** For each net that packing added, the netlist's net whose value it carries. */
  readonly copies = new Map<Bit, Bit>();
  /** Sites that no cell may take unless it is fixed there. */
  readonly reserved = new Set<SiteId>();
  /** The pads whose input path carries a PLL's output. */
  readonly pllPads = new Map<SiteId, { isGated: boolean }>();
  /** The outputs of hard blocks that are wired to global nets. */
  readonly hardGlobals: { cell: Cell; port: string; global: number }[] = [];
  readonly timingPoints: TimingPoint[] = [];
  private readonly choices = new Map<string, PinChoice>();
  /** Set once the pads are packed, if there are placement constraints. */
  placementRules?: PlacementRules;
  bitCount: number;

  constructor(
    readonly chip: Ice40Chip,
    readonly netlist: Netlist,
    readonly constraints: Constraints,
  ) {
    this.cells = new Ice40Cells(netlist);
    this.wiring = new Wiring(netlist, CELL_FAMILY);
    this.logicModel = logicModelOf(chip.delays);
    this.controlSets = new ControlSets(this.wiring, this.logicModel);
    this.bitCount = netlist.bitCount;
  }

  isPacked(cell: Cell): boolean {
    return this.cells.homes.get(cell) !== undefined;
  }

  /** Whether placement constraints let two cells be in one logic cell or carry chain. */
  mayShare(a: Cell, b: Cell): boolean {
    return this.placementRules === undefined || this.placementRules.mayShare(a, b);
  }

  /** A new net that carries the value of `bit`. */
  copyOf(bit: Bit): Bit {
    this.copies.set(this.bitCount, this.original(bit));
    return this.bitCount++;
  }

  original(bit: Bit): Bit {
    return bit < this.netlist.bitCount ? bit : this.copies.get(bit)!;
  }

  nameOf(bit: Bit): string | undefined {
    return this.netlist.netNames[this.original(bit)];
  }

  /** The net on a cell's output, or NONE. */
  output(cell: Cell, port: string, index = 0): Bit {
    const bit = portBit(cell, port, index);
    return isNet(bit) ? bit : NONE;
  }

  /** A choice of just one port. Equal choices must be one object, since the design numbers them. */
  pin(type: number, port: string): PinChoice {
    return getOrMake(this.choices, `${type} ${port}`, () => ({
      ports: [portOf(type, port)],
      delays: [0],
      fixedDelay: undefined,
    }));
  }
}
