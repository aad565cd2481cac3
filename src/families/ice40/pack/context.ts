// The state that the steps of packing share.
import type { SiteId } from '../../../base/ids.js';
import { getOrMake } from '../../../base/maps.js';
import type { Constraints } from '../../../constraints/constraints.js';
import type { PinChoice } from '../../../design/design.js';
import type { Cell, Netlist } from '../../../netlist/netlist.js';
import { PackState } from '../../pack-state.js';
import type { Ice40Chip } from '../chip.js';
import { CELL_FAMILY } from '../primitives.js';
import { portOf } from '../sites.js';
import { Ice40Cells } from './cell.js';
import { ControlSets } from './control-sets.js';
import { type LogicModel, logicModelOf } from './logic-model.js';

export class PackContext extends PackState<Ice40Chip, Ice40Cells> {
  readonly logicModel: LogicModel;
  readonly controlSets: ControlSets;
  readonly cells: Ice40Cells;
  /** The pads whose input path carries a PLL's output. */
  readonly pllPads = new Map<SiteId, { isGated: boolean }>();
  /** The outputs of hard blocks that are wired to global nets. */
  readonly hardGlobals: { cell: Cell; port: string; global: number }[] = [];
  private readonly choices = new Map<string, PinChoice>();

  constructor(chip: Ice40Chip, netlist: Netlist, constraints: Constraints) {
    super(chip, netlist, constraints, CELL_FAMILY);
    this.cells = new Ice40Cells(netlist);
    this.logicModel = logicModelOf(chip.delays);
    this.controlSets = new ControlSets(this.wiring, this.logicModel);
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
