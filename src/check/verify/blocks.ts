// Pairs the hard blocks that the user instantiated with the netlist's. Two blocks with the same settings and inputs
// have the same outputs, so their outputs are inputs of the state machine, and their inputs are compare points.
import { type Bit, type Cell, describeCell, isNet, portBit } from '../../netlist/netlist.js';
import type { FamilyModels } from './family.js';
import { invert, known, type Level, ONE, X, ZERO } from './levels.js';
import type { Side } from './side.js';
import type { Sides } from './sides.js';

/** Each design's port bits, by name. */
type Ports = ReadonlyMap<string, { bit: Bit }>[];

/** A parameter's value in normal form: no leading zeros, and 0 for an undefined digit. */
const plainValue = (value = ''): string =>
  /^[01xz]*$/.test(value) ? value.replace(/[xz]/g, '0').replace(/^0+/, '') : value;

function differingParameter(cell: Cell, other: Cell, family: FamilyModels): string | undefined {
  const [a, b] = [cell, other].map((each) => family.settingsOf?.(each) ?? each.parameters);
  return Object.keys({ ...a, ...b }).find(
    (name) => name !== family.fileParameter && plainValue(a[name]) !== plainValue(b[name]),
  );
}

/** A cell's name without its unnamed generate blocks, which versions of Yosys number differently. */
export const unnumbered = (name: string): string => name.replace(/genblk\d+\./g, '');

class Blocks {
  /** The cells that are handled here, and so need no model. */
  readonly cells = new Set<Cell>();
  private readonly pairs: [Cell, Cell][] = [];

  constructor(
    private readonly sides: Sides,
    private readonly family: FamilyModels,
    private readonly ports: Ports,
  ) {
    const { design, netlist, sources, mapped } = sides;
    const typeOf = (cell: Cell): string | undefined => family.blockForm(cell)?.type;
    const own = design.module.cells.filter(typeOf);
    const unpaired = new Set(netlist.cells.filter(typeOf));
    const names = new Set(own.map(({ name }) => name));
    for (const cell of own) {
      const alike = [...unpaired].filter((other) => typeOf(other) === typeOf(cell));
      const other =
        alike.find(({ name }) => name === cell.name) ??
        alike.find(({ name }) => !names.has(name) && unnumbered(name) === unnumbered(cell.name));
      const parameter = other && differingParameter(cell, other, family);
      if (other && !parameter) {
        this.pair(cell, other);
        unpaired.delete(other);
      } else {
        this.addUnpaired(sources, cell, parameter);
      }
    }
    for (const cell of unpaired) this.addUnpaired(mapped, cell);
  }

  /** Adds the compare points of the paired blocks. Call it once every cell has been added. */
  compare(): void {
    const { sources, mapped, points } = this.sides;
    for (const [cell, other] of this.pairs) {
      const place = { name: cell.name, source: cell.source };
      const type = this.family.blockForm(cell)!.type;
      for (const [port, { direction, width }] of this.family.library.get(type)!) {
        const pads = [cell, other].map((each, side) => this.padOn(side, portBit(each, port)));
        if (direction === 'inout' && pads[0] !== pads[1])
          points.addFault(
            place,
            `${describeCell(cell)} is on ${pads[0] ?? 'no port'} in the sources, but on ${pads[1] ?? 'no port'} in the netlist.`,
          );
        for (let index = 0; index < width && direction === 'input'; index++) {
          const pin = width > 1 ? `${port}[${index}]` : port;
          points.add(
            { ...place, name: `${cell.name}.${pin}`, subject: `Input ${pin} of ${describeCell(cell)}` },
            this.input(sources, cell, port, index),
            this.input(mapped, other, port, index),
          );
        }
      }
    }
  }

  private padOn(side: number, bit: Bit): string | undefined {
    return isNet(bit) ? [...this.ports[side]].find(([, port]) => port.bit === bit)?.[0] : undefined;
  }

  private input(side: Side, cell: Cell, port: string, index: number): Level {
    const inverted = this.family.blockForm(cell)!.inverted[port];
    const whenOpen = this.family.isHighWhenOpen(port) ? ONE : side.options.isSource ? X : ZERO;
    return invert(side.pin(cell, inverted ?? port, index, whenOpen), inverted !== undefined);
  }

  private pair(cell: Cell, other: Cell): void {
    this.pairs.push([cell, other]);
    this.driveOutputs(this.sides.sources, cell, cell.name);
    this.driveOutputs(this.sides.mapped, other, cell.name);
  }

  /**
   * Handles an unpaired block that has no model. It is a difference if it is on a pad, has no outputs or has a changed
   * parameter; otherwise only if it is read.
   */
  private addUnpaired(side: Side, cell: Cell, changedParameter?: string): void {
    if (this.family.models.has(cell.type)) return;
    const { isSource } = side.options;
    const shapes = [...this.family.library.get(cell.type)!];
    const isOnPad =
      this.family.blockForm(cell)!.hasOwnPad ||
      shapes.some(
        ([port, { direction }]) =>
          direction === 'inout' && this.padOn(Number(!isSource), portBit(cell, port)),
      );
    const problem = changedParameter
      ? `has another ${changedParameter} in the netlist`
      : `is not in the ${isSource ? 'netlist' : 'sources'}`;
    if (isOnPad || changedParameter || shapes.every(([, { direction }]) => direction === 'input'))
      this.sides.points.addFault(
        { name: cell.name, source: cell.source },
        `${describeCell(cell)} ${problem}.`,
      );
    this.driveOutputs(side, cell, `${cell.name} (${isSource ? 'sources' : 'netlist'})`);
  }

  private driveOutputs(side: Side, cell: Cell, name: string): void {
    this.cells.add(cell);
    for (const [port, { direction, width }] of this.family.library.get(cell.type)!) {
      if (direction !== 'output') continue;
      cell.ports[port]?.forEach((bit, index) =>
        side.drive(bit, [], () =>
          known(side.machine.input(`${name}.${port}${width > 1 ? `[${index}]` : ''}`)),
        ),
      );
    }
  }
}

export const addBlocks = (
  sides: Sides,
  family: FamilyModels,
  ports: Ports,
): Pick<Blocks, 'cells' | 'compare'> => new Blocks(sides, family, ports);
