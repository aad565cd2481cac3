// Gathers the pins and settings of one hard block.
import { fail } from '../../../base/diagnostic.js';
import type { CellId, SiteId } from '../../../base/ids.js';
import type { Endpoint } from '../../../design/packed.js';
import { binary, type Bit, type Cell, describeCell, isNet, portBit } from '../../../netlist/netlist.js';
import { portOf, SITE_TYPES } from '../site-types.js';
import type { BlockSettings, CellInput, CellOutput, Ecp5InputKind } from './cells.js';
import { factsOf, type PackContext } from './context.js';

export class Block {
  readonly inputs: CellInput[] = [];
  readonly outputs: CellOutput[] = [];
  readonly settings: BlockSettings = { kind: 'block', lines: [], ties: [], usedPorts: [] };
  controlSet?: string;

  /** `portNames` has the cell's own name for each of the site's ports that it calls otherwise. */
  constructor(
    readonly context: PackContext,
    readonly cell: Cell,
    readonly type: number,
    private readonly portNames?: Readonly<Record<string, string>>,
  ) {}

  /** The net or constant on one of the site's ports, or `open` if there is none. */
  input(port: string, open: Bit): Bit {
    return this.context.wiring.input(this.cell, this.portNames?.[port] ?? port, 0, open);
  }

  /** A constant is driven by a LUT. */
  connect(port: string, bit: Bit, kind: Omit<Ecp5InputKind, 'pins'> = {}): void {
    this.inputs.push({ bit, pins: this.context.pin(this.type, port), ...kind });
  }

  /** Connects every input that the cell has a net or a constant on. */
  connectGiven(kindOf?: (port: string) => Omit<Ecp5InputKind, 'pins'>): void {
    const { ports, outputCount } = SITE_TYPES[this.type];
    for (const port of ports.slice(outputCount))
      if (!this.context.wiring.isOpen(portBit(this.cell, port)))
        this.connect(port, this.input(port, 0), kindOf?.(port));
  }

  tie(port: string, value: Bit): void {
    this.settings.ties.push([portOf(this.type, port), value]);
  }

  /** Adds all the site's outputs, in their order, which is that of an input's `arcs`. */
  addOutputs(launchOf: (port: string) => Endpoint | undefined): void {
    const { ports, outputCount } = SITE_TYPES[this.type];
    ports.slice(0, outputCount).forEach((name, port) => {
      this.outputs.push({
        bit: this.context.output(this.cell, this.portNames?.[name] ?? name),
        port,
        launch: launchOf(name),
      });
    });
  }

  /** A register's check or launch on the clock that enters by `clockPort`. Undefined if that is a constant. */
  clocked(clockPort: string, falling: boolean, facts: Endpoint): Endpoint | undefined {
    const clock = this.input(clockPort, 0);
    return isNet(clock) ? { ...facts, clock, clockPort: portOf(this.type, clockPort), falling } : undefined;
  }

  option(name: string, value: string): void {
    this.settings.lines.push(`enum: ${name} ${value}`);
  }

  word(name: string, value: number, width: number): void {
    this.settings.lines.push(`word: ${name} ${binary(value, width)}`);
  }

  /** Refuses the cell if one of these ports, which no wire leads to, is in use. */
  refuseInUse(ports: readonly string[], hint?: string): void {
    const { cell } = this;
    const { wiring } = this.context;
    const isInUse = (bit: Bit): boolean =>
      wiring.driver[bit] === cell ? wiring.isNeeded(bit) : wiring.defined(bit) !== 0;
    const port = ports.find((each) => isInUse(portBit(cell, each)));
    if (port)
      fail('unsupported', `${port} of ${describeCell(cell)} is in use, and is not supported.`, {
        ...cell.source,
        hint,
      });
  }

  add(fixedSite?: SiteId, contentsHash?: number): CellId {
    const { cell, type, inputs, outputs, settings, controlSet, portNames } = this;
    return this.context.cells.add(
      { ...factsOf(cell), type, fixedSite, controlSet, inputs, outputs, settings, portNames },
      contentsHash,
    );
  }
}
