// The research fabrics and algorithms, by the names that the settings give them. Real chips stay as they are.
import { familyInfoOf } from '../../../src/families/infos.js';
import { isGraphFile, stemOf } from '../../../src/netlist/file-kinds.js';
import type { Netlist } from '../../../src/netlist/netlist.js';
import { researchAlgorithms } from '../../../src/research/algorithms.js';
import { readFabricFile } from '../../../src/research/fabric-file.js';
import { isArchitectureFile, isFabricFile } from '../../../src/research/fabric-settings.js';
import { readVtr } from '../../../src/research/fabrics/island/vtr/read.js';
import { asNetlist } from '../../../src/research/kernel/graph.js';
import { mapperFor } from '../../../src/research/map/mappers.js';
import { fabricSettingsOf, knobsOf } from '../../../src/research/settings.js';
import { type DeviceFile, researchTarget } from '../../../src/research/targets.js';
import { hasLive } from '../../../src/synth/live/values.js';
import { type Catalog, STANDARD_CATALOG } from '../catalog.js';
import type { Files } from '../files.js';
import type { Settings } from '../settings-schema.js';
import { parseDot } from './dot.js';
import { parseXml } from './xml.js';

function readDeviceFile(device: string, text: string): DeviceFile {
  return isFabricFile(device)
    ? { text, generated: readFabricFile(text, device) }
    : { text, vtr: readVtr(parseXml(text, device)) };
}

function targetKey(settings: Settings, text?: string): string {
  const { device, packer, placer, router, mapper, set } = settings;
  if (familyInfoOf(device)) return STANDARD_CATALOG.targetKey(settings);
  return JSON.stringify([
    device,
    text,
    [packer, placer, router, mapper],
    hasLive(settings),
    set.isolation,
    fabricSettingsOf(settings),
    set.retimeWhilePlacing && [set.effort, knobsOf(settings)],
  ]);
}

/** Reads a DOT file as a netlist. Most graphs are called G, so the file's name is used instead. */
async function readGraph({ files: [file], top, set }: Settings, files: Files): Promise<Netlist> {
  const graph = await parseDot(files.read(file), file);
  return asNetlist(top ?? stemOf(file), { ...graph, carriesBackEdges: set.carryBackEdges });
}

export const RESEARCH_CATALOG: Catalog = {
  deviceFile: ({ device }) => (isArchitectureFile(device) ? device : undefined),
  targetKey,
  openTarget: (settings, text) =>
    familyInfoOf(settings.device)
      ? STANDARD_CATALOG.openTarget(settings)
      : researchTarget(settings, text === undefined ? undefined : readDeviceFile(settings.device, text)),
  readInput: (settings, files) => (isGraphFile(settings.files[0]) ? readGraph(settings, files) : undefined),
  mapper(settings, technology) {
    const { device, mapper, set } = settings;
    if (familyInfoOf(device) && mapper === 'auto') return STANDARD_CATALOG.mapper(settings, technology);
    const mayKeepLuts = !familyInfoOf(device) && !set.remap && mapper === 'auto' && !hasLive(settings);
    return mapperFor(mapper, technology, mayKeepLuts);
  },
  algorithms: researchAlgorithms,
  knobs: knobsOf,
  deviceSettings: fabricSettingsOf,
};
