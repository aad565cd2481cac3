// Picks out the settings that a part of the flow depends on. A compile's thread need not load the schema for that.
import { KNOB_KEYS, type Knobs } from '../../src/flow/algorithm-names.js';
import { ALL_FABRIC_KEYS } from '../../src/research/compatibility.js';
import type { Settings } from './settings.js';

const picked = ({ set }: Settings, keys: readonly (keyof Settings['set'])[]): Record<string, unknown> =>
  Object.fromEntries(keys.flatMap((key) => (set[key] === undefined ? [] : [[key, set[key]]])));

export const knobsOf = (settings: Settings): Knobs => picked(settings, KNOB_KEYS);

/** Those that the target depends on. */
export const fabricSettingsOf = (settings: Settings): Record<string, unknown> =>
  picked(settings, ALL_FABRIC_KEYS);
