// Opens the device that the settings name, and keeps the last few open.
import { keepRecent } from '../../src/base/maps.js';
import type { Target } from '../../src/families/target.js';
import { type Catalog, STANDARD_CATALOG } from './catalog.js';
import type { Files } from './files.js';
import { loadResearchCatalog } from '#research';
import { type Settings, usesResearch } from './settings-schema.js';

export const catalogOf = (settings: Settings): Catalog =>
  usesResearch(settings) ? loadResearchCatalog().RESEARCH_CATALOG : STANDARD_CATALOG;

/** The text of the file that `--device` names, if it names one. Reading it has it watched. */
export function deviceTextOf(settings: Settings, files: Files): string | undefined {
  const file = catalogOf(settings).deviceFile(settings);
  return file === undefined ? undefined : files.read(file);
}

/** Few targets stay open: each holds large fabrics, and every edit of an architecture file makes another. */
const MOST_OPEN = 3;

export class Devices {
  private readonly targets = new Map<string, Target>();

  /** `text` is what `deviceTextOf` gave. */
  open(settings: Settings, text?: string): Target {
    const catalog = catalogOf(settings);
    return keepRecent(this.targets, catalog.targetKey(settings, text), MOST_OPEN, () =>
      catalog.openTarget(settings, text),
    );
  }
}
