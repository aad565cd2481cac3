// The state that the steps of packing share.
import { getOrMake } from '../../../base/maps.js';
import type { Constraints } from '../../../constraints/constraints.js';
import type { PinChoice } from '../../../design/design.js';
import { type Cell, isGeneratedName, type Netlist } from '../../../netlist/netlist.js';
import { PackState } from '../../pack-state.js';
import type { Ecp5Chip } from '../chip.js';
import { AUTO_NAME, CELL_FAMILY } from '../primitives.js';
import { portOf } from '../site-types.js';
import { Ecp5Cells, type SiteCell } from './cells.js';
import { FlipFlops } from './flip-flops.js';
import { type LogicModel, logicModelOf } from './logic-model.js';

export class PackContext extends PackState<Ecp5Chip, Ecp5Cells> {
  readonly cells: Ecp5Cells;
  readonly model: LogicModel;
  readonly flipFlops: FlipFlops;
  private readonly choices = new Map<string, PinChoice>();
  private readonly byType = new Map<string, Cell[]>();

  constructor(chip: Ecp5Chip, netlist: Netlist, constraints: Constraints) {
    super(chip, netlist, constraints, CELL_FAMILY);
    this.cells = new Ecp5Cells(netlist);
    this.model = logicModelOf(chip.delays);
    this.flipFlops = new FlipFlops(this.wiring, this.model);
    for (const cell of netlist.cells) getOrMake(this.byType, cell.type, () => []).push(cell);
  }

  cellsOf(type: string): readonly Cell[] {
    return this.byType.get(type) ?? [];
  }

  /** A choice of just one port. Equal choices must be one object, since the design numbers them. */
  pin(type: number, port: string): PinChoice {
    return getOrMake(this.choices, `${type} ${port}`, () => ({ ports: [portOf(type, port)], delays: [0] }));
  }
}

/** The facts of a packed cell that is one cell of the netlist. */
export const factsOf = (
  cell: Cell,
): Pick<SiteCell, 'name' | 'isNamed' | 'source' | 'instance' | 'members'> => ({
  name: cell.name,
  isNamed: !isGeneratedName(cell.name, AUTO_NAME),
  source: cell.source,
  instance: cell.instance,
  members: [cell],
});
