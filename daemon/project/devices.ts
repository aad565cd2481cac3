// Loads any target: an iCE40 part, or a fabric that is made to measure.
import { keepRecent } from '../../src/base/columns.js';
import type { Target } from '../../src/families/target.js';
import { hasLive } from '../../src/research/compatibility.js';
import { isArchitectureFile } from '../../src/research/fabric-settings.js';
import { researchTarget } from '../../src/research/targets.js';
import type { Files } from './files.js';
import { loadPart } from './parts.js';
import { fabricSettingsOf, knobsOf } from './setting-groups.js';
import type { Settings } from './settings.js';

/** The text of the architecture file, if the device is one. Reading it has it watched. */
export const architectureText = ({ device }: Settings, files: Files): string | undefined =>
  isArchitectureFile(device) ? files.read(device) : undefined;

/** Each keeps large fabrics, and every edit of an architecture makes another. */
const tailored = new Map<string, Target>();
const MOST_TAILORED = 2;

export function loadTarget(settings: Settings, text?: string): Target {
  const part = loadPart(settings);
  if (part) return part;
  const { device, packer, placer, router, mapper, set } = settings;
  const key = JSON.stringify([
    device,
    text,
    [packer, placer, router, mapper],
    hasLive(settings),
    set.isolation,
    fabricSettingsOf(settings),
    set.retimeWhilePlacing && [set.effort, knobsOf(settings)],
  ]);
  return keepRecent(tailored, key, MOST_TAILORED, () => researchTarget(settings, text));
}
