// Reads clock frequencies alone: from a script for nextpnr's --pre-pack, and from an SDC file. Neither is run.
import { type Diagnostic, fail, type SourceLocation, warning } from '../base/diagnostic.js';
import { readSdc, type SdcFile } from './sdc.js';
import type { SdcDesign } from './timing.js';

export type Frequencies = Map<string, { mhz: number; source: SourceLocation }>;

/** Takes each name as it is written. */
const ANY_DESIGN: SdcDesign = {
  find: (kind, name) => [{ kind, name, id: 0 }],
  nearest: () => undefined,
  ports: () => [],
  registers: () => [],
  clocksOf: () => [],
};

/** The frequencies in an SDC file, for a fabric whose clocks are ideal. Any other constraint gets a warning. */
export function frequenciesIn(sdc: SdcFile, warnings: Diagnostic[]): Frequencies {
  const { clocks, exceptions, clockGroups, uncertainties } = readSdc(sdc, ANY_DESIGN, warnings);
  const frequencies: Frequencies = new Map();
  const ignored = [...exceptions, ...clockGroups, ...uncertainties].map(({ source }) => source);
  for (const { targets, waveform, source } of clocks) {
    if (!waveform || targets.length === 0) ignored.push(source);
    else for (const { name } of targets) frequencies.set(name, { mhz: 1000 / waveform.period, source });
  }
  for (const source of ignored)
    warnings.push(
      warning(
        'bad-constraint',
        'This is ignored: on this fabric, only create_clock on a port or net counts.',
        source,
      ),
    );
  return frequencies;
}

const ADD_CLOCK = /^ctx\.addClock\(\s*(["'])([^"']+)\1\s*,\s*([\d.e+]+)\s*\)\s*(#.*)?$/;

export function readClockScript(text: string, file: string, warnings: Diagnostic[]): Frequencies {
  const frequencies: Frequencies = new Map();
  text.split('\n').forEach((line, index) => {
    const source = { file, line: index + 1 };
    const [, , name, figure] = ADD_CLOCK.exec(line.trimEnd()) ?? [];
    const mhz = Number(figure);
    if (mhz > 0 && mhz < Infinity) frequencies.set(name, { mhz, source });
    else if (line.includes('addClock') && !/^\s*#/.test(line))
      fail('bad-constraint', 'This script is read, not run. Write: ctx.addClock("NET", MHZ)', source);
    else if (!/^\s*(#|$)/.test(line))
      warnings.push(warning('bad-constraint', 'This line is not run: only ctx.addClock is read.', source));
  });
  return frequencies;
}
