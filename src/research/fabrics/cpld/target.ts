// A chip of PLAs as a target. Synthesis gives it small gates, and it maps them as it packs, since a PLA's outputs share
// terms.
import { type Diagnostic, fail } from '../../../base/diagnostic.js';
import { checkLimit } from '../../../base/limits.js';
import { keepRecent } from '../../../base/maps.js';
import { type Monitor, quiet, unmonitored } from '../../../base/monitor.js';
import { Random } from '../../../base/random.js';
import type { Constraints } from '../../../constraints/constraints.js';
import type { Fabric } from '../../../fabric/fabric.js';
import type { ConfiguredDevice } from '../../../families/target.js';
import type { Netlist } from '../../../netlist/netlist.js';
import { Placement } from '../../../place/placement.js';
import type { Technology } from '../../../synth/technology.js';
import { compare } from '../lut/check/check.js';
import { netlistOf } from '../lut/check/rebuild.js';
import { asNamedNetlist, claimsOf } from '../lut/logic.js';
import { GATE_SIZE, genericTechnology } from '../lut/technology.js';
import { describeArray, type FabricSize } from '../sized.js';
import type { Measures, ResearchPacking, ResearchTarget } from '../target.js';
import { writeBlif } from '../write-blif.js';
import { readFuses } from './check/read-fuses.js';
import {
  type CpldChip,
  describeSize,
  MOST_PADS,
  MOST_PLAS,
  type PlaSize,
  programmableBits,
  switchesOf,
  tracksOf,
} from './chip.js';
import { sparseCrossbar } from './crossbar.js';
import { buildFabric } from './fabric.js';
import { type CpldLayout, writeFuses } from './fuses.js';
import { type CpldMapOptions, mapToPlas } from './map.js';
import { depthOf, type CpldNetwork, networkOf, padCounts, type Programmed } from './network.js';
import { fillUp, packPlas, tryLayOut } from './pack.js';

type Counts = NonNullable<FabricSize['counts']>;

export interface CpldTargetOptions {
  readonly device: string;
  /** A name that identifies this target. */
  readonly name: string;
  /** The chip's given properties. Missing counts are auto-sized, with at most the fraction `utilization` in use. */
  readonly chip: Partial<CpldChip> & Pick<CpldChip, 'size'>;
  readonly utilization: number;
  readonly crossbarDensity?: number;
  readonly mapping: CpldMapOptions;
  /** Replaces the mapper, for a stand-alone PLA or PAL. */
  fit?(network: CpldNetwork, monitor: Monitor): Programmed[];
}

export const GATE_TECHNOLOGY = genericTechnology(GATE_SIZE);
/** The inputs and outputs that each further mapping leaves unused, when a crossbar does not route the one before. */
const SPARE_PINS = [
  [0, 0],
  [1, 0],
  [2, 0],
  [0, 1],
  [1, 1],
  [2, 1],
  [3, 0],
];
const MOST_KEPT = 2;

function configured(
  network: CpldNetwork,
  plas: readonly Programmed[],
  cpldLayout: CpldLayout,
): ConfiguredDevice {
  const { netlist, logic, gates, blockAt } = network;
  const config = writeFuses(network, plas, cpldLayout);
  const blocks = readFuses(cpldLayout.chip, config);
  const cuts = new Map(
    plas.flatMap(({ outputs }) =>
      outputs.map(({ root, cut }) => [blockAt(root).name, cut.map((node) => gates.signals[node])]),
    ),
  );
  return {
    check: () => compare(blocks, netlist, { ...claimsOf(logic), cuts }),
    encode: () => ({
      'mapped.blif': writeBlif(asNamedNetlist(netlist.top, logic)),
      'routed.blif': writeBlif(netlistOf(blocks, netlist.top, logic.inputNames)),
      config,
    }),
    measure: () => measure(cpldLayout.chip, plas),
  };
}

function measure(chip: CpldChip, plas: readonly Programmed[]): Measures {
  const { inputs, terms, outputs } = chip.size;
  const [macrocells, usedTerms] = (['outputs', 'terms'] as const).map((key) =>
    plas.reduce((sum, pla) => sum + pla[key].length, 0),
  );
  return {
    depth: depthOf(plas),
    plas: {
      inputs,
      terms,
      outputs,
      macrocells,
      usedTerms,
      tracks: tracksOf(chip),
      programmableBits: programmableBits(chip),
    },
  };
}

/** Fails if the design needs more PLAs or pads than the chip can have, naming the first that is left over. */
function checkCounts(
  { logic, blockAt }: CpldNetwork,
  plas: readonly Programmed[],
  { size, ...most }: Counts & { size: PlaSize },
): void {
  const refuse = (
    needed: number,
    what: string,
    limit: number,
    first: { name: string; source?: object },
  ): never =>
    fail(
      'does-not-fit',
      `The design needs ${needed} ${what}, and the chip can have ${limit}: there is none for ${first.name}.`,
      first.source,
    );
  for (const key of ['inputs', 'outputs'] as const) {
    const pads = logic.pads.filter(({ isInput }) => isInput === (key === 'inputs'));
    if (pads.length > most[key]) refuse(pads.length, key, most[key], pads[most[key]]);
  }
  if (plas.length > most.plas)
    refuse(plas.length, `PLAs of ${describeSize(size)}`, most.plas, blockAt(plas[most.plas].outputs[0].root));
}

class CpldTarget implements ResearchTarget {
  readonly isAutoSized = true;
  readonly device: string;
  readonly name: string;
  readonly package = 'none';
  /** Packing has already placed the design. */
  readonly placers = { usual: 'auto', tight: 'auto' } as const;
  readonly router = 'crossbar';
  readonly patcher: ResearchTarget['patcher'] = (_, placement) => fillUp(placement);
  private readonly built = new Map<string, { chip: CpldChip; fabric: Fabric }>();

  constructor(private readonly options: CpldTargetOptions) {
    ({ device: this.device, name: this.name } = options);
  }

  technology(): Technology {
    return GATE_TECHNOLOGY;
  }

  pack(
    netlist: Netlist,
    constraints: Constraints,
    previous?: FabricSize,
    monitor = unmonitored,
  ): ResearchPacking {
    const { chip: given, mapping, fit } = this.options;
    const warnings: Diagnostic[] = [];
    const network = networkOf(netlist, warnings);
    const most = { plas: MOST_PLAS, inputs: MOST_PADS, outputs: MOST_PADS, ...given };
    checkCounts(network, [], most);
    for (const [spareInputs, spareOutputs] of SPARE_PINS) {
      const size = {
        ...given.size,
        inputs: given.size.inputs - spareInputs,
        outputs: given.size.outputs - spareOutputs,
      };
      if (size.inputs < GATE_SIZE || size.outputs < 1 || (spareOutputs > 0 && size.borrows !== undefined))
        continue;
      const plas = fit?.(network, monitor) ?? mapToPlas(network, size, mapping, monitor);
      if (spareInputs + spareOutputs > 0 && plas.length > most.plas) continue;
      checkCounts(network, plas, most);
      const { chip, fabric } = this.chipFor(
        { plas: plas.length, ...padCounts(network.logic) },
        previous?.counts,
        monitor,
      );
      const design = packPlas(network, plas, { chip, fabric }, { constraints, warnings });
      const placed = chip.crossbar
        ? tryLayOut(fabric, design, quiet(monitor))
        : fillUp(new Placement(fabric, design));
      if (placed)
        return {
          fabric,
          design,
          warnings,
          placed,
          part: describeArray(fabric.size),
          configure: (layout) => configured(network, plas, { chip, fabric, design, layout }),
        };
    }
    return fail(
      'unroutable',
      `The crossbar has too few switches for ${netlist.top}, even with some of each PLA's pins left unused.`,
      {
        ...netlist.ports[0]?.source,
        hint: 'Set a higher crossbarDensity, or generate the fabric again with this circuit among the others.',
      },
    );
  }

  private chipFor(
    needed: Counts,
    previous: Counts | undefined,
    monitor: Monitor,
  ): { chip: CpldChip; fabric: Fabric } {
    const { chip: given, utilization, crossbarDensity: density = 1 } = this.options;
    const keys = ['plas', 'inputs', 'outputs'] as const;
    const isKept = previous && keys.every((key) => needed[key] <= previous[key]);
    const roomFor = (key: keyof Counts): number =>
      Math.min(key === 'plas' ? MOST_PLAS : MOST_PADS, Math.ceil(Math.max(1, needed[key]) / utilization));
    const [plas, inputs, outputs] = keys.map((key) => given[key] ?? (isKept ? previous[key] : roomFor(key)));
    const name = `${this.name} ${plas}x${inputs}x${outputs}`;
    return keepRecent(this.built, name, MOST_KEPT, () => {
      const whole = { ...given, plas, inputs, outputs };
      const [tracks, pins] = [tracksOf(whole), given.size.inputs];
      checkLimit('switches in a fabric', plas * density * switchesOf(whole));
      const chip =
        density < 1
          ? {
              ...whole,
              crossbar: sparseCrossbar(tracks, pins, density * tracks * pins, new Random(1), monitor),
            }
          : whole;
      return { chip, fabric: buildFabric(chip, name) };
    });
  }
}

export const cpldTarget = (options: CpldTargetOptions): ResearchTarget => new CpldTarget(options);
