// What turns the names in the settings into devices and algorithms. The research code has a catalog of its own.
import { familyOf } from '../../src/families/families.js';
import type { Packing, Target } from '../../src/families/target.js';
import type { StandardPlacer } from '../../src/flow/algorithm-names.js';
import { standardAlgorithms } from '../../src/flow/algorithms.js';
import type { Algorithms } from '../../src/flow/job.js';
import type { Netlist } from '../../src/netlist/netlist.js';
import { type Mapper, PRIORITY_MAPPER } from '../../src/synth/map/mapper.js';
import type { Technology } from '../../src/synth/technology.js';
import { deviceDataOf } from './device-data.js';
import type { Files } from './files.js';
import type { Settings } from './settings-schema.js';

export interface Catalog {
  /** The file that `--device` names, if it names one. */
  deviceFile(settings: Settings): string | undefined;
  /** A key that is equal for settings that give the same target. `text` is the text of the device file. */
  targetKey(settings: Settings, text?: string): string;
  openTarget(settings: Settings, text?: string): Target;
  /** Undefined for an input that the standard readers take. */
  readInput(settings: Settings, files: Files): Promise<Netlist> | undefined;
  mapper(settings: Settings, technology: Technology): Mapper;
  algorithms(settings: Settings, target: Target, packing: Packing): Algorithms;
  /**
   * The catalog's own `--set` values: `knobs` for its algorithms, which are part of the cache's keys, and
   * `deviceSettings` for its devices.
   */
  knobs(settings: Settings): object;
  deviceSettings(settings: Settings): object;
}

export const STANDARD_CATALOG: Catalog = {
  deviceFile: () => undefined,
  targetKey: ({ device, package: packageName, speed }) => `${device} ${packageName} ${speed}`,
  openTarget(settings) {
    const family = familyOf(settings.device)!;
    return family.open(settings, deviceDataOf(family.info));
  },
  readInput: () => undefined,
  mapper: () => PRIORITY_MAPPER,
  algorithms: ({ placer }) => standardAlgorithms(placer as StandardPlacer),
  knobs: () => ({}),
  deviceSettings: () => ({}),
};
