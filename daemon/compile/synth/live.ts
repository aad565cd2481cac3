// Keeps the mapped form of a design with live inputs, so that a new value needs no synthesis.
import type { Summary } from '../../../protocol/messages.js';
import type { Netlist } from '../../../src/netlist/netlist.js';
import { liveValue } from '../../../src/synth/live/values.js';
import type { Tunable } from '../../../src/synth/synthesize.js';
import type { Settings } from '../../project/settings-schema.js';
import type { Compilation } from '../compilation.js';

const keyOf = (settings: Settings): string =>
  JSON.stringify({ ...settings, live: Object.keys(settings.live) });

export function rememberTunable(
  { settings, memos, files, warnings, readers }: Compilation,
  tunable: Tunable,
): void {
  if (memos.live?.tunable !== tunable)
    memos.live = { key: keyOf(settings), seen: { ...files.seen }, warnings: [...warnings], readers, tunable };
}

/** The remembered mapped design, if nothing but live values has changed since it was made. */
export function recallTunable({
  settings,
  memos: { live },
  files,
  warnings,
  readers,
  isClean,
}: Compilation): Tunable | undefined {
  if (!live || isClean || live.key !== keyOf(settings)) return undefined;
  if (!Object.entries(live.seen).every(([file, text]) => (files.find(file) ?? null) === text))
    return undefined;
  warnings.push(...live.warnings);
  Object.assign(readers, live.readers);
  return live.tunable;
}

export const specialize = (
  { ports, specialize }: Tunable,
  { live }: Settings,
): { netlist: Netlist; live: Summary['live'] } => ({
  netlist: specialize(live),
  live: Object.fromEntries(
    ports.map(({ name, bits: { length } }) => [
      name,
      { value: String(liveValue(name, live[name], length)), bits: length },
    ]),
  ),
});
