// The interface that a fabric of plain LUTs and flip-flops implements to become a target.
import type { Diagnostic } from '../../../base/diagnostic.js';
import type { Constraints } from '../../../constraints/constraints.js';
import type { Design, Layout } from '../../../design/design.js';
import { buildSites, type SiteSpec } from '../../../fabric/build-sites.js';
import type { Fabric } from '../../../fabric/fabric.js';
import type { Netlist } from '../../../netlist/netlist.js';
import type { ArraySize, DeviceSizer } from '../../flow/device-sizer.js';
import type { RoutingGraph } from '../build-graph.js';
import { type FabricSize, sizedFabric } from '../sized.js';
import type { ResearchTarget } from '../target.js';
import type { Logic } from './logic.js';
import type { GenericTechnology } from './technology.js';

// The site types, and their ports. A LUT's inputs follow its output.
export const PAD = 1;
/** The site type of flip-flops, only where they have pins of their own. */
export const REGISTER = 2;
export const OUTPUT_PORT = 0;
export const FIRST_INPUT_PORT = 1;

/** Coordinates have seven bits, and the rim takes two columns. */
export const MOST_COLUMNS = 125;

/** In nanoseconds. */
export interface LogicDelays {
  /** From each input through the LUT. */
  readonly lut: readonly number[];
  /** From the LUT, and from the clock, to the cell's output. */
  readonly lutToOutput: number;
  readonly clockToOutput: number;
  readonly setup: number;
  readonly inputPad: number;
  readonly outputPad: number;
}

/** A fabric, with the wire classes and numbers that its output files need. */
export interface DeviceModel extends Pick<RoutingGraph, 'classes' | 'numbers'> {
  readonly fabric: Fabric;
}

/**
 * A layout as a chip holds it. The design's cells are the logic's blocks, unless the fabric's sites are whole clusters.
 */
export interface OnChip {
  readonly deviceModel: DeviceModel;
  readonly logic: Logic;
  readonly design: Design;
  readonly layout: Layout;
  /** The configuration's lines for such clusters, given each one's tile. */
  describeClusters?(tileOf: (cell: number) => string): string;
}

/** What a packer makes of the logic. */
export interface PackedLogic {
  readonly design: Design;
  /** LUTs on the longest path. */
  depth(): number;
  /** The layout on the chip, with the wires that any value of the live inputs uses, or only their present values. */
  onChip(deviceModel: DeviceModel, layout: Layout, isForAnyValue?: boolean): OnChip;
}

/** What every packer of blocks is given. */
export interface Unpacked {
  readonly netlist: Netlist;
  readonly logic: Logic;
  readonly constraints: Constraints;
  readonly warnings: Diagnostic[];
}

export interface Architecture {
  /** What its logic has beyond plain LUTs. */
  readonly traits?: Pick<GenericTechnology, 'productTerms' | 'andChain' | 'hasChoices'>;
  /** A packer of its own, to replace the usual one that makes a cell of each block. */
  fill?(given: Unpacked): PackedLogic;
  readonly router?: ResearchTarget['router'];
  /** The delays of the logic. There is a LUT delay for each input, which also gives the LUT's size. */
  readonly delays: LogicDelays;
  readonly clusterSize: number;
  readonly hasCrossbar: boolean;
  /** A cell's flip-flop is a site of its own, beside its LUT. */
  readonly hasFreeRegisters?: boolean;
  readonly placers: NonNullable<ResearchTarget['placers']>;
  readonly widths: DeviceSizer['widths'];
  /** Set if the channel width is fixed, so that only a larger array brings more wires. */
  readonly fixedWidth?: number;
  /** The share of the logic that is used at most, unless a setting says otherwise. */
  readonly utilization: number;
  /** Every array that there can be, the smallest first. */
  readonly arrays: readonly ArraySize[];
  /** The array with the columns or rows that a user gave. */
  arrayOf(given: Partial<ArraySize>): ArraySize;
  padsOf(array: ArraySize): number;
  /** Estimates the least channel width from a placement's estimated wirelength and its nets' pins, both per tile. */
  estimateWidth(wire: number, pins: number): number;
  build(size: FabricSize, name: string): DeviceModel;
}

export interface DeviceModelParts {
  name: string;
  size: FabricSize;
  grid: { width: number; height: number };
  graph: RoutingGraph;
  specs: SiteSpec[];
  /** Without `ports`, a site is one LUT. */
  logic: { inputLimit: number; hasCrossbar?: boolean; lutSize: number; ports?: readonly string[] };
}

const INPUT_MARGIN = 3;

export function deviceModelOf({
  name,
  size,
  grid,
  graph,
  specs,
  logic: { lutSize, ports, inputLimit, hasCrossbar = false },
}: DeviceModelParts): DeviceModel {
  const { wires, switches, classes, numbers } = graph;
  const inputs = Array.from({ length: lutSize }, (_, pin) => `in${pin}`);
  const limits = { inputLimit, hasCrossbar, inputMargin: hasCrossbar ? 0 : INPUT_MARGIN };
  const types = [
    ports
      ? { key: 'clusters', name: 'clusters', ports, ...limits }
      : { key: 'logicCells', name: 'logic cells', ports: ['out', ...inputs], ...limits },
    { key: 'pads', name: 'pads', ports: ['inpad', 'outpad'] },
    ...(specs.some(({ type }) => type === REGISTER)
      ? [{ key: 'registers', name: 'registers', ports: ['q', 'd'] }]
      : []),
  ];
  return {
    fabric: sizedFabric({ name, ...grid, sites: buildSites(grid, types, specs), wires, switches }, size),
    classes,
    numbers,
  };
}
