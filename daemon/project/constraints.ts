// Gathers a build's constraints from its settings and from the files that they name.
import type { Diagnostic } from '../../src/base/diagnostic.js';
import { frequenciesIn, readClockScript } from '../../src/constraints/clocks.js';
import type { Constraints } from '../../src/constraints/constraints.js';
import { FAMILIES, familyOf } from '../../src/families/families.js';
import type { Family } from '../../src/families/family.js';
import type { FamilyFlags } from '../../src/families/info.js';
import { type FamilyFlagName, familyInfoOf, type PinFileSetting } from '../../src/families/infos.js';
import type { Files } from './files.js';
import type { Settings } from './settings-schema.js';

export const familyFlagsOf = ({ device, set }: Settings): FamilyFlags =>
  Object.fromEntries(
    Object.keys(familyInfoOf(device)?.flags ?? {}).map((key) => [key, set[key as FamilyFlagName]]),
  );

/** Reads the pin file. A device of no family takes any family's pin file, for the frequencies in it. */
function readPins(settings: Settings, files: Files): ReturnType<Family['readPins']> | undefined {
  const fileOf = ({ info }: Family): string | undefined => settings[info.pinFile as PinFileSetting];
  const family = familyOf(settings.device) ?? FAMILIES.find(fileOf);
  const file = family && fileOf(family);
  return file === undefined ? undefined : family!.readPins(files.read(file), file);
}

/** Where two files give a clock a frequency, the SDC file wins, then the script. */
export function readConstraints(settings: Settings, files: Files, warnings: Diagnostic[]): Constraints {
  const { prePack, freq, set } = settings;
  const sdc = settings.sdc === undefined ? undefined : { file: settings.sdc, text: files.read(settings.sdc) };
  const isChip = familyInfoOf(settings.device) !== undefined;
  const read = readPins(settings, files);
  warnings.push(...(read?.warnings ?? []));
  return {
    pins: new Map(),
    ...read?.constraints,
    frequencies: new Map([
      ...(read?.constraints.frequencies ?? []),
      ...[prePack ?? []].flat().flatMap((file) => [...readClockScript(files.read(file), file, warnings)]),
      ...(sdc && !isChip ? frequenciesIn(sdc, warnings) : []),
    ]),
    sdc: isChip ? sdc : undefined,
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
