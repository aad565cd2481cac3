// Makes the target of a fabric's name or an architecture file, as the settings alter it.
import { fail } from '../base/diagnostic.js';
import { digest } from '../base/hash.js';
import { hasLive } from '../synth/live/values.js';
import { checkCompatibility } from './compatibility.js';
import type { FabricFile } from './fabric-file.js';
import type { ISLAND_PRESETS } from './fabric-settings.js';
import { cgraArchitecture } from './fabrics/cgra/architecture.js';
import { MAX_7000, type PlaSize, USUAL_PLA } from './fabrics/cpld/chip.js';
import { cpldTarget, type CpldTargetOptions } from './fabrics/cpld/target.js';
import { hsraArchitecture } from './fabrics/hsra/architecture.js';
import { islandArchitecture } from './fabrics/island/architecture.js';
import type { Island } from './fabrics/island/model.js';
import { altered, PRESETS } from './fabrics/island/presets.js';
import type { Architecture } from './fabrics/lut/architecture.js';
import { withChoices } from './fabrics/lut/choices.js';
import { parseForks } from './fabrics/lut/forks.js';
import { lutTarget } from './fabrics/lut/target.js';
import { fitOnArray } from './fabrics/pla/fit.js';
import { rapidArchitecture } from './fabrics/rapid/architecture.js';
import type { ResearchTarget } from './fabrics/target.js';
import { totemArchitecture } from './fabrics/totem/architecture.js';
import { triptychArchitecture } from './fabrics/triptych/architecture.js';
import type { WordArchitecture } from './fabrics/word/architecture.js';
import { wordTarget } from './fabrics/word/target.js';
import { fabricSettingsOf, knobsOf, type ResearchSettings } from './settings.js';

/** The share of the logic that is used at most: with room for edits, for a floorplan, and for isolated regions. */
const AUTO_UTILIZATION = 0.9;
const FLOORPLAN_UTILIZATION = 0.6;
const ISOLATED_UTILIZATION = 0.4;

/** The architecture, and the values that identify it, from which its key is hashed. */
function architectureOf(settings: ResearchSettings, vtr?: Island): [Architecture, unknown] {
  const { device, placer, router, set } = settings;
  if (device === 'hsra') return [hsraArchitecture(set.growth), [device, set.growth]];
  if (device === 'triptych') return [triptychArchitecture(set.rlbInputs), [device, set.rlbInputs]];
  const island = altered(vtr ?? PRESETS[(set.preset ?? 'thesis') as (typeof ISLAND_PRESETS)[number]], set);
  const mayChoose =
    hasLive(settings) &&
    !island.crossbar &&
    /^(auto|troute)$/.test(router) &&
    !/^(frontier|independence)$/.test(placer);
  if (mayChoose) return [withChoices(islandArchitecture(island)), [island, 'choices']];
  if (placer === 'tplace' || router === 'troute')
    fail('usage', 'tplace and troute need live inputs, and an island with one LUT in a tile.', {
      hint: 'tplace goes with troute alone, and troute with any placer but frontier and independence.',
    });
  return [islandArchitecture(island), island];
}

const nameOf = (settings: ResearchSettings, text = settings.device): string =>
  digest(text, JSON.stringify(fabricSettingsOf(settings))).slice(0, 16);

function wordLevelTarget(
  settings: ResearchSettings,
  architecture: WordArchitecture,
  text?: string,
): ResearchTarget {
  const { device, set } = settings;
  const unmet = (['wordBits', 'memoryWords'] as const).find(
    (key) => (set[key] ?? architecture.format[key]) !== architecture.format[key],
  );
  if (unmet)
    fail('usage', `${device} was generated with ${unmet} ${architecture.format[unmet]}, not ${set[unmet]}.`);
  return wordTarget(architecture, device, nameOf(settings, text));
}

export function plaSizeOf({ set }: ResearchSettings): PlaSize {
  const base = set.preset ? MAX_7000 : USUAL_PLA;
  const size = {
    ...base,
    inputs: set.plaInputs ?? base.inputs,
    terms: set.plaTerms ?? base.terms,
    outputs: set.plaOutputs ?? base.outputs,
  };
  if (size.borrows !== undefined && size.terms % size.outputs !== 0)
    fail('usage', 'Under max7000, plaTerms must be a multiple of plaOutputs.');
  return size;
}

export const mappingOf = ({ mapper, set }: ResearchSettings): CpldTargetOptions['mapping'] => ({
  mapper,
  escapes: set.plaEscapes,
});

function productTermTarget(
  settings: ResearchSettings,
  parts: Pick<CpldTargetOptions, 'chip' | 'fit'>,
  text?: string,
): ResearchTarget {
  const { device, set } = settings;
  const { utilization = AUTO_UTILIZATION, crossbarDensity } = set;
  return cpldTarget({
    device,
    name: nameOf(settings, text),
    utilization,
    crossbarDensity,
    mapping: mappingOf(settings),
    ...parts,
  });
}

function generatedTarget(settings: ResearchSettings, fabric: FabricFile, text: string): ResearchTarget {
  checkCompatibility(settings, fabric.kind);
  if (fabric.kind === 'totem') return wordLevelTarget(settings, totemArchitecture(fabric), text);
  const fit: CpldTargetOptions['fit'] =
    fabric.kind === 'totem-pla' ? (network, monitor) => fitOnArray(fabric, network, monitor) : undefined;
  return productTermTarget(settings, { chip: fabric, fit }, text);
}

/** A file that `--device` names, as its text and as it was read. */
export type DeviceFile = { text: string } & ({ generated: FabricFile } | { vtr: Island });

export function researchTarget(settings: ResearchSettings, file?: DeviceFile): ResearchTarget {
  const { device, placer, set } = settings;
  if (file && 'generated' in file) return generatedTarget(settings, file.generated, file.text);
  if (device === 'rapid') return wordLevelTarget(settings, rapidArchitecture(set));
  if (device === 'cgra') return wordLevelTarget(settings, cgraArchitecture(set));
  if (device === 'cpld')
    return productTermTarget(settings, {
      chip: { size: plaSizeOf(settings), ...(set.plas && { plas: set.plas }) },
    });
  const [architecture, identity] = architectureOf(settings, file?.vtr);
  const { fixedWidth, widths } = architecture;
  const channelWidth = fixedWidth ?? set.channelWidth ?? 'auto';
  if (typeof channelWidth === 'number' && channelWidth % widths.step !== 0)
    fail('usage', `channelWidth must be even, since this fabric's tracks run one way.`);
  const { lutsPerStage, pipeline, cSlow, retime, retimeWhilePlacing, estimateRegisters } = set;
  const room =
    set.isolation !== 'none'
      ? ISOLATED_UTILIZATION
      : placer === 'frontier'
        ? FLOORPLAN_UTILIZATION
        : channelWidth === 'auto'
          ? AUTO_UTILIZATION
          : 1;
  return lutTarget(architecture, {
    device,
    key: digest(JSON.stringify(identity)).slice(0, 16),
    channelWidth,
    columns: set.columns,
    rows: set.rows,
    utilization: set.utilization ?? Math.min(room, architecture.utilization),
    growsForWires: fixedWidth !== undefined || placer === 'depopulate',
    forks: parseForks(set.forks),
    registers: { lutsPerStage, pipeline, cSlow, retime, retimeWhilePlacing, estimateRegisters },
    search: retimeWhilePlacing ? { effort: set.effort, knobs: knobsOf(settings) } : undefined,
  });
}
