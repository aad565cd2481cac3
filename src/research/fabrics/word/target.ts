// Any fabric of word-level units as a target. A kernel is not mapped to gates: each operation takes a unit.
import { largest } from '../../../base/arrays.js';
import { type Diagnostic, fail, warning } from '../../../base/diagnostic.js';
import { keepRecent } from '../../../base/maps.js';
import { reject } from '../../../check/reject.js';
import type { Constraints } from '../../../constraints/constraints.js';
import { type Design, driversOf, type Layout } from '../../../design/design.js';
import type { Fabric } from '../../../fabric/fabric.js';
import type { Netlist } from '../../../netlist/netlist.js';
import type { Technology } from '../../../synth/technology.js';
import type { DeviceSizer } from '../../flow/device-sizer.js';
import { kernelOfGraph } from '../../kernel/dataflow.js';
import { dataflowIn } from '../../kernel/graph.js';
import { describeOperation, type Kernel, type WordFormat } from '../../kernel/kernel.js';
import { lowerToKernel } from '../../kernel/lower/lower.js';
import { writeDot } from '../../kernel/write-dot.js';
import { timesOf } from '../../schedule/times.js';
import { genericTechnology } from '../lut/technology.js';
import { describeArray, type FabricSize, sizeOf } from '../sized.js';
import type { Measures, ResearchPacking, ResearchTarget } from '../target.js';
import { MOST_LATENCY, type WordArchitecture } from './architecture.js';
import { checkConfiguration } from './check/check.js';
import { configure } from './configure.js';
import { withExchanges } from './exchanges.js';
import { packKernel } from './pack.js';
import { type WordChip, unroll, unrollingOf } from './unroll.js';

/** Fabrics to keep: the one in use, the one to place on, and the one being tried. */
const MOST_KEPT = 3;

/** The technology for synthesis. Only its front end is used. */
const TECHNOLOGY: Technology = {
  ...genericTechnology(4),
  library: new Map(),
  granularity: 'words',
  flatSynthesis: 'prep -flatten -nordff',
  afterFlatSynthesis: [],
};

export function kernelOf(netlist: Netlist, format: WordFormat, warnings: Diagnostic[]): Kernel {
  const graph = dataflowIn(netlist);
  return graph ? kernelOfGraph(netlist.top, graph, format, warnings) : lowerToKernel(netlist, format);
}

/** Refuses the first operand that would need more than `most` registers. */
export function checkLatencies({ operations }: Kernel, most: number, phases = 1): void {
  for (const operation of operations) {
    const { from, distance } = operation.operands.find((each) => each.distance * phases > most) ?? {};
    if (from === undefined) continue;
    const [reader, driver] = [operation, operations[from]].map(describeOperation);
    const delay = `${distance! * phases} registers${phases > 1 ? ` at an initiation interval of ${phases}` : ''}`;
    fail(
      'does-not-fit',
      `From ${driver} to ${reader} there must be ${delay}, and this fabric can give ${most}.`,
      {
        ...operation.source,
        hint: 'Keep a long delay in a memory.',
      },
    );
  }
}

const timesFor = (fabric: Fabric, design: Design, layout: Layout): Int32Array =>
  timesOf(fabric, design, layout) ?? reject('its routes keep no schedule');

function measure(fabric: Fabric, design: Design, layout: Layout, bound?: number): Measures {
  const { columns, rows, channelWidth, phases } = sizeOf(fabric);
  const { classes } = unrollingOf(fabric).chip;
  const used = [...driversOf(fabric, layout.routes).wires()].map((wire) => classes[fabric.wires.class[wire]]);
  return {
    ...{ columns, rows, channelWidth },
    wirelength: used.reduce((sum, { length = 0 }) => sum + length, 0),
    pipelineRegisters: used.filter(({ isRegister }) => isRegister).length,
    initiationInterval: phases ?? 1,
    initiationIntervalBound: bound ?? 1,
    scheduleLength: 1 + largest(timesFor(fabric, design, layout)),
  };
}

class WordTarget implements ResearchTarget {
  readonly isAutoSized = true;
  readonly package = 'none';
  readonly placers: ResearchTarget['placers'];
  readonly router: ResearchTarget['router'];
  readonly patcher: ResearchTarget['patcher'];
  private readonly chips = new Map<string, WordChip>();
  private readonly fabrics = new Map<string, Fabric>();

  constructor(
    private readonly architecture: WordArchitecture,
    readonly device: string,
    readonly name: string,
  ) {
    ({ router: this.router, patcher: this.patcher } = architecture);
    this.placers = { usual: architecture.placer, tight: architecture.placer };
  }

  technology(): Technology {
    return TECHNOLOGY;
  }

  pack(netlist: Netlist, constraints: Constraints, previous?: FabricSize): ResearchPacking {
    const { architecture } = this;
    const { format, isScheduled, channelWidth, widths, growsForWires } = architecture;
    const warnings: Diagnostic[] = [];
    if (constraints.pins.size > 0)
      warnings.push(
        warning('bad-constraint', 'This fabric has no named pins, so its streams go where they suit.', {
          file: constraints.pinFile,
        }),
      );
    const source = kernelOf(netlist, format, warnings);
    const kernel = isScheduled ? source : withExchanges(source);
    checkLatencies(kernel, MOST_LATENCY);
    const [given] = constraints.frequencies.values();
    const clock = {
      name: 'clock',
      constraintMHz: given?.mhz ?? constraints.defaultMHz,
      source: given?.source,
    };
    const packed = packKernel(kernel, isScheduled ? undefined : clock);
    const arrays = architecture.arraysFor(packed, kernel);
    const sizer: DeviceSizer = {
      ...{ channelWidth, widths, growsForWires },
      arrays: () => arrays,
      fabricOf: (size) => this.fabricOf(size),
      estimateWidth: (fabric, sites) => architecture.estimateWidth(fabric, packed, sites),
    };
    const fresh = {
      ...arrays[0],
      channelWidth: typeof channelWidth === 'number' ? channelWidth : widths.sample,
    };
    const fabric = this.fabricOf(
      previous && architecture.serves(previous, arrays[0], packed) ? previous : fresh,
    );
    const design = { ...packed, reservedSites: new Uint8Array(fabric.sites.count) };
    return {
      ...{ fabric, design, warnings, sizer },
      part: describeArray(fabric.size),
      configure(layout, on) {
        const config = configure(on, kernel, layout, timesFor(on, design, layout));
        return {
          check: () => checkConfiguration(config, unrollingOf(on).chip, kernel, format),
          encode: () => ({ 'mapped.dot': writeDot(source), config }),
          measure: () => measure(on, design, layout, arrays[0].leastPhases),
        };
      },
    };
  }

  private fabricOf({ columns, rows, channelWidth, phases, leastPhases }: FabricSize): Fabric {
    const size = { columns, rows, channelWidth, ...(phases && { phases, leastPhases }) };
    const chipName = `${this.name} ${columns}x${rows}x${channelWidth}`;
    return keepRecent(this.fabrics, `${chipName} ${phases} ${leastPhases}`, MOST_KEPT, () => {
      const chip = keepRecent(this.chips, chipName, MOST_KEPT, () => this.architecture.build(size));
      return unroll(chip, size, `${chipName}x${phases ?? 1}`);
    });
  }
}

/** `name` identifies the architecture. */
export const wordTarget = (architecture: WordArchitecture, device: string, name: string): ResearchTarget =>
  new WordTarget(architecture, device, name);
