// Any fabric of plain LUTs and flip-flops as a target. Its chips are auto-sized for each design.
import type { Diagnostic } from '../../../base/diagnostic.js';
import { keepRecent } from '../../../base/maps.js';
import { type Monitor, quiet, unmonitored } from '../../../base/monitor.js';
import { Random } from '../../../base/random.js';
import type { Constraints } from '../../../constraints/constraints.js';
import type { Design } from '../../../design/design.js';
import { checkFit } from '../../../design/fit.js';
import { type Fabric, LOGIC } from '../../../fabric/fabric.js';
import type { ConfiguredDevice } from '../../../families/target.js';
import type { Netlist } from '../../../netlist/netlist.js';
import { placeFlat } from '../../../place/flat.js';
import { cellsOnNets, positionsOf, wireLength } from '../../../timing/estimates.js';
import type { Problem } from '../../../timing/problem.js';
import { Timing } from '../../../timing/timing.js';
import type { ArraySize, DeviceSizer } from '../../flow/device-sizer.js';
import { placeClusters } from '../../pack/coarse.js';
import { PACKERS, packSparingly } from '../../pack/packers.js';
import { SLACK } from '../../place/slack.js';
import type { FabricSettings } from '../../settings.js';
import { describeArray, type FabricSize, sizeOf } from '../sized.js';
import type { Measures, ResearchPacking, ResearchTarget } from '../target.js';
import { asWord, writeBlif } from '../write-blif.js';
import {
  type Architecture,
  type DeviceModel,
  type PackedLogic,
  type OnChip,
  REGISTER,
} from './architecture.js';
import { arraysFor, tilesOf } from './arrays.js';
import { checkForks, compare } from './check/check.js';
import { ClusterReader } from './check/clusters.js';
import { netlistOf, ConfigurationReader } from './check/rebuild.js';
import { configure } from './configure.js';
import { type NamedFork, withForks } from './forks.js';
import { placeHybrid } from './hybrid.js';
import { asNamedNetlist, claimsOf, gatherLogic, type Logic } from './logic.js';
import { registerEstimatesOf, registersIn, wirelengthOf } from './measure.js';
import { depthOf, packLogic } from './pack.js';
import { retime, type Retiming } from './retime/retime.js';
import { type PlacedNetlist, type PackedNetlist, retimeWhilePlacing } from './retime/while-placing.js';
import { genericTechnology } from './technology.js';
import { writePlace, writeRoute } from './write-vpr.js';

export interface LutTargetOptions extends Partial<ArraySize> {
  readonly device: string;
  /** A key that identifies this architecture. */
  readonly key: string;
  readonly channelWidth: DeviceSizer['channelWidth'];
  readonly utilization: number;
  readonly growsForWires: boolean;
  readonly forks: readonly NamedFork[];
  readonly registers: Retiming & Pick<FabricSettings, 'retimeWhilePlacing' | 'estimateRegisters'>;
  /**
   * The options for retiming while placing. The seed is fixed, so that the netlist depends on the sources and settings
   * alone.
   */
  readonly search?: Pick<Problem, 'effort' | 'knobs'>;
}

/** Fabrics to keep: the one in use, the one to place on, and the one being tried. */
const MOST_KEPT_FABRICS = 3;

interface Filled extends PackedLogic {
  readonly netlist: Netlist;
  readonly logic: Logic;
}

function configured(
  onChip: OnChip,
  { netlist, logic }: Filled,
  { traits = {} }: Architecture,
  options: LutTargetOptions,
): Omit<ConfiguredDevice, 'measure'> {
  const { deviceModel, design, layout } = onChip;
  const config = configure(onChip, traits.productTerms);
  const reader = traits.andChain
    ? new ClusterReader(deviceModel.fabric)
    : new ConfigurationReader(deviceModel.fabric, traits.productTerms);
  const rebuilt = reader.read(new TextDecoder().decode(config));
  return {
    check() {
      compare(rebuilt.blocks, netlist, claimsOf(logic));
      checkForks(deviceModel.fabric, rebuilt, options.forks);
    },
    encode() {
      const mapped = asNamedNetlist(netlist.top, logic);
      const model = asWord(netlist.top);
      return {
        'mapped.blif': writeBlif(mapped),
        'routed.blif': writeBlif(netlistOf(rebuilt.blocks, netlist.top, mapped.inputs)),
        place: writePlace(deviceModel, design, layout, model),
        route: writeRoute(deviceModel, design, layout, model),
        config,
      };
    },
  };
}

const cellsOfScarcest = ({ cells }: Design): number =>
  Math.max(...[LOGIC, REGISTER].map((type) => cells.type.filter((each) => each === type).length));

class LutTarget implements ResearchTarget {
  readonly isAutoSized = true;
  readonly device: string;
  readonly package = 'none';
  readonly name: string;
  readonly placers: Architecture['placers'];
  readonly router: ResearchTarget['router'];
  readonly technology: ResearchTarget['technology'];
  private readonly recent = new Map<string, DeviceModel>();
  private readonly charts = new WeakMap<Fabric, DeviceModel>();

  constructor(
    private readonly architecture: Architecture,
    private readonly options: LutTargetOptions,
  ) {
    const technology = { ...genericTechnology(architecture.delays.lut.length), ...architecture.traits };
    this.device = options.device;
    this.name = JSON.stringify({ ...options, device: undefined });
    ({ placers: this.placers, router: this.router } = architecture);
    this.technology = () => technology;
  }

  pack(
    given: Netlist,
    constraints: Constraints,
    previous?: FabricSize,
    monitor = unmonitored,
  ): ResearchPacking {
    const { architecture, options } = this;
    const warnings: Diagnostic[] = [];
    let filled = this.fill(given, constraints, warnings);
    const { lutsPerStage, pipeline, cSlow, retime: isRetimed, estimateRegisters } = options.registers;
    const retimed =
      lutsPerStage || pipeline || cSlow || isRetimed || options.search
        ? retime(given, architecture.delays.lut.length, options.registers)
        : undefined;
    if (retimed) filled = this.fill(retimed.netlist, constraints, []);
    const arrays = this.arraysOf(filled.design, filled.logic);
    const preplaced = options.search && this.retimeOn(arrays()[0], filled.netlist, constraints, monitor);
    if (preplaced) filled = this.fill(preplaced.netlist, constraints, []);
    const { logic, design: packed } = filled;
    const sizer = this.sizerFor(packed, arrays);
    const mayFit =
      previous &&
      !preplaced &&
      tilesOf(previous) * architecture.clusterSize >= cellsOfScarcest(packed) &&
      architecture.padsOf(previous) >= logic.pads.length;
    const channelWidth =
      typeof options.channelWidth === 'number' ? options.channelWidth : architecture.widths.sample;
    const fabric = this.fabricOf(mayFit ? previous : { ...[...sizer.arrays()][0], channelWidth });
    const design = { ...packed, reservedSites: new Uint8Array(fabric.sites.count) };
    return {
      fabric,
      design,
      warnings,
      sizer,
      placed: preplaced && { sites: preplaced.sites },
      part: describeArray(fabric.size),
      configure: (layout, on) => ({
        ...configured(filled.onChip(this.charts.get(on)!, layout), filled, architecture, options),
        measure: (): Measures => ({
          ...sizeOf(on),
          depth: filled.depth(),
          wirelength: wirelengthOf(filled.onChip(this.charts.get(on)!, layout, true)),
          retiming: retimed && {
            cSlow: retimed.cSlow,
            pipelineStages: retimed.pipelineStages,
            registers: registersIn(logic),
          },
          registerEstimates: estimateRegisters
            ? registerEstimatesOf(this.charts.get(on)!, logic, layout)
            : undefined,
        }),
      }),
    };
  }

  private fill(netlist: Netlist, constraints: Constraints, warnings: Diagnostic[]): Filled {
    const { architecture } = this;
    const logic = gatherLogic(
      netlist,
      architecture.delays.lut.length,
      warnings,
      architecture.hasFreeRegisters,
    );
    const given = { netlist, logic, constraints, warnings };
    if (architecture.fill) return { netlist, logic, ...architecture.fill(given) };
    const design = withForks(packLogic(given, architecture), this.options.forks);
    return {
      netlist,
      logic,
      design,
      depth: () => depthOf(design, logic),
      onChip: (deviceModel, layout) => ({ deviceModel, logic, design, layout }),
    };
  }

  private retimeOn(
    array: ArraySize,
    given: Netlist,
    constraints: Constraints,
    monitor: Monitor,
  ): PlacedNetlist {
    const { delays, widths, hasFreeRegisters, hasCrossbar } = this.architecture;
    const fabric = this.fabricOf({ ...array, channelWidth: widths.sample });
    const shared = {
      ...this.options.search!,
      fabric,
      seed: 1,
      random: new Random(1),
      monitor: { ...quiet(monitor), trace: monitor.trace },
    };
    const pack = (netlist: Netlist): PackedNetlist => {
      const { logic, design: packed } = this.fill(netlist, constraints, []);
      const design = { ...packed, reservedSites: new Uint8Array(fabric.sites.count) };
      checkFit(fabric, design, netlist.instances, describeArray(array));
      return { netlist, logic, problem: { ...shared, design, timing: new Timing(design) } };
    };
    const placeBySlack = (problem: Problem): Int32Array => placeFlat(problem, SLACK);
    const placeClustered = (problem: Problem): Int32Array =>
      placeClusters(problem, PACKERS.auto(problem), placeBySlack);
    return retimeWhilePlacing(
      given,
      delays,
      pack,
      hasFreeRegisters ? placeHybrid : hasCrossbar ? placeClustered : placeBySlack,
    );
  }

  /** The arrays to try. They are worked out when first asked for, which an edit seldom does. */
  private arraysOf(design: Design, { pads }: Logic): () => ArraySize[] {
    const { architecture, options } = this;
    let arrays: ArraySize[] | undefined;
    const findArrays = (): ArraySize[] => {
      const leastClusters = Math.ceil(cellsOfScarcest(design) / architecture.clusterSize);
      const one = { columns: 1, rows: 1, channelWidth: architecture.widths.sample };
      const isPacked = architecture.hasCrossbar && !architecture.hasFreeRegisters;
      const clusters = isPacked
        ? packSparingly(architecture.build(one, '').fabric, design).length
        : leastClusters;
      return arraysFor(architecture, { clusters, leastClusters, pads: pads.length }, options);
    };
    return () => (arrays ??= findArrays());
  }

  private sizerFor(design: Design, arrays: () => ArraySize[]): DeviceSizer {
    const { architecture, options } = this;
    return {
      channelWidth: options.channelWidth,
      widths: architecture.widths,
      growsForWires: options.growsForWires,
      arrays,
      fabricOf: (size) => this.fabricOf(size),
      estimateWidth(fabric, sites) {
        const { first, items } = cellsOnNets(design).cellsOf;
        const { slot } = fabric.sites;
        let pins = 0;
        for (let net = 0; net < design.nets.count; net++) {
          const { size } = new Set(
            items.subarray(first[net], first[net + 1]).map((cell) => sites[cell] - slot[sites[cell]]),
          );
          if (size > 1) pins += size;
        }
        // Cells keep together, so the empty part of a large array brings few wires.
        const tiles = Math.min(
          tilesOf(sizeOf(fabric)),
          1.3 * new Set(sites.map((site) => site - slot[site])).size,
        );
        return architecture.estimateWidth(
          wireLength(design, positionsOf(fabric, sites)) / tiles,
          pins / tiles,
        );
      },
    };
  }

  private fabricOf({ columns, rows, channelWidth }: FabricSize): Fabric {
    const name = `${this.options.key} ${columns}x${rows}x${channelWidth}`;
    const deviceModel = keepRecent(this.recent, name, MOST_KEPT_FABRICS, () =>
      this.architecture.build({ columns, rows, channelWidth }, name),
    );
    this.charts.set(deviceModel.fabric, deviceModel);
    return deviceModel.fabric;
  }
}

export const lutTarget = (architecture: Architecture, options: LutTargetOptions): ResearchTarget =>
  new LutTarget(architecture, options);
