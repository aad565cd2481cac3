// Gathers a build's constraints from its settings and from the files that they name.
import type { Diagnostic } from '../../src/base/diagnostic.js';
import { readClockScript, readSdc } from '../../src/constraints/clocks.js';
import { readPcf } from '../../src/families/ice40/pcf.js';
import type { Constraints } from '../../src/families/target.js';
import type { Files } from '../project/files.js';
import type { Settings } from '../project/settings.js';

/** Where two files give a clock a frequency, the SDC file wins, then the script. */
export function readConstraints(
  { pcf, sdc, prePack, freq, set }: Settings,
  files: Files,
  warnings: Diagnostic[],
): Constraints {
  const read = pcf === undefined ? undefined : readPcf(files.read(pcf), pcf);
  warnings.push(...(read?.warnings ?? []));
  return {
    pins: new Map(),
    ...read?.constraints,
    frequencies: new Map([
      ...(read?.constraints.frequencies ?? []),
      ...(prePack === undefined ? [] : readClockScript(files.read(prePack), prePack, warnings)),
      ...(sdc === undefined ? [] : readSdc(files.read(sdc), sdc, warnings)),
    ]),
    defaultMHz: freq,
    allowUnconstrained: set.allowUnconstrained,
    isIsolated: set.isolation !== 'none',
    ignoresLoops: set.ignoreLoops,
    promotesNothing: !set.promoteGlobals,
    keepsFlashAwake: !set.flashSleep,
    hasNoPads: set.pads === 'none',
  };
}
