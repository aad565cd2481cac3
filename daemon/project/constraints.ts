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
