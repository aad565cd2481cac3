// Gathers a build's constraints from its settings and from the files that they name.
import { type Diagnostic, fail } from '../../src/base/diagnostic.js';
import { withoutComments } from '../../src/base/json.js';
import { frequenciesIn, readClockScript } from '../../src/constraints/clocks.js';
import type { Constraints } from '../../src/constraints/constraints.js';
import { readPlacement } from '../../src/constraints/placement.js';
import { FAMILIES, familyOf } from '../../src/families/families.js';
import type { Family } from '../../src/families/family.js';
import type { FamilyFlags } from '../../src/families/info.js';
import { type FamilyFlagName, familyInfoOf, type PinFileSetting } from '../../src/families/infos.js';
import { STANDARD_PLACERS } from '../../src/flow/algorithm-names.js';
import type { Files } from './files.js';
import type { Settings } from './settings-schema.js';
import { SETTINGS_FILE } from './settings.js';

export function familyFlagsOf({ device, set }: Settings): FamilyFlags {
  const { flags, options } = familyInfoOf(device) ?? {};
  return Object.fromEntries(
    Object.keys({ ...flags, ...options }).map((key) => [key, set[key as FamilyFlagName]]),
  );
}

/** Reads the pin files. A device of no family takes any family's pin files, for the frequencies in them. */
function readPins(settings: Settings, files: Files, warnings: Diagnostic[]): Constraints | undefined {
  const filesOf = ({ info }: Family): string[] => [settings[info.pinFile as PinFileSetting] ?? []].flat();
  const family = familyOf(settings.device) ?? FAMILIES.find((each) => filesOf(each).length > 0);
  let constraints: Constraints | undefined;
  for (const file of family ? filesOf(family) : []) {
    const read = family!.readPins(files.read(file), file, constraints);
    warnings.push(...read.warnings);
    constraints = read.constraints;
  }
  return constraints;
}

function placementOf({ placement, device, placer, set }: Settings, files: Files): Constraints['placement'] {
  if (!placement?.length) return undefined;
  const text = files.find(SETTINGS_FILE) && withoutComments(files.read(SETTINGS_FILE));
  const constraints = readPlacement(placement, text ? { file: SETTINGS_FILE, json: text } : undefined);
  const refuse = (what: string): never =>
    fail('usage', `${what} cannot honour placement constraints.`, constraints[0].source);
  if (!familyInfoOf(device)) refuse(`The device ${device}`);
  if (!STANDARD_PLACERS.some((name) => name === placer)) refuse(`The placer ${placer}`);
  if (set.isolation !== 'none') refuse('Isolation');
  return constraints;
}

/** Where two files give a clock a frequency, the SDC file wins, then the script. */
export function readConstraints(settings: Settings, files: Files, warnings: Diagnostic[]): Constraints {
  const { prePack, freq, set } = settings;
  const sdc = settings.sdc === undefined ? undefined : { file: settings.sdc, text: files.read(settings.sdc) };
  const isChip = familyInfoOf(settings.device) !== undefined;
  const read = readPins(settings, files, warnings);
  return {
    pins: new Map(),
    ...read,
    frequencies: new Map([
      ...(read?.frequencies ?? []),
      ...[prePack ?? []].flat().flatMap((file) => [...readClockScript(files.read(file), file, warnings)]),
      ...(sdc && !isChip ? frequenciesIn(sdc, warnings) : []),
    ]),
    sdc: isChip ? sdc : undefined,
    placement: placementOf(settings, files),
    boardMHz: settings.boardFreq,
    defaultMHz: freq,
    allowUnconstrained: set.allowUnconstrained,
    isIsolated: set.isolation !== 'none',
    ignoresLoops: set.ignoreLoops,
    promotesNothing: !set.promoteGlobals,
    familyFlags: familyFlagsOf(settings),
    hasNoPads: set.pads === 'none',
  };
}
