// The settings of each variant: every combination of the values that `--vary` gives.
import type { Trial } from '../../protocol/sweep.js';
import { DesignError, fail } from '../../src/base/diagnostic.js';
import { PIN_FILE_SETTINGS } from '../../src/families/infos.js';
import type { Settings } from '../project/settings-schema.js';
import { type Flags, isSetKey, resolveSettings } from '../project/settings.js';

export type Vary = Record<string, Trial['varied'][string][]>;

export interface Variant {
  varied: Trial['varied'];
  settings: Settings;
}

const PLAIN_KEYS = [
  'target',
  'top',
  'device',
  'package',
  'speed',
  ...PIN_FILE_SETTINGS,
  'sdc',
  'freq',
  'synth',
  'packer',
  'placer',
  'router',
  'mapper',
];
const MOST_VARIANTS = 1000;

function withValue(flags: Flags, key: string, value: unknown): Flags {
  const [, group, name] =
    /^(set|parameters|define|live)\.(.+)$/s.exec(
      !PLAIN_KEYS.includes(key) && !key.includes('.') && isSetKey(key) ? `set.${key}` : key,
    ) ?? [];
  if (group) return { ...flags, [group]: { ...(flags[group] as object), [name]: value } };
  if (PLAIN_KEYS.includes(key)) return { ...flags, [key]: value };
  return fail('usage', `--vary cannot vary ${key}.`, {
    hint: `It takes ${PLAIN_KEYS.join(', ')}, any key of --set, parameters.NAME, define.NAME and live.NAME. For seeds there is --seeds.`,
  });
}

/** `json` is the text of refit.json, if there is one. */
export function variantsOf(flags: Flags, json: string | undefined, vary: Vary): Variant[] {
  const count = Object.values(vary).reduce((product, values) => product * values.length, 1);
  if (count > MOST_VARIANTS)
    fail('usage', `--vary gives ${count} variants, and the limit is ${MOST_VARIANTS}.`);
  let combinations: Trial['varied'][] = [{}];
  for (const [key, values] of Object.entries(vary))
    combinations = combinations.flatMap((varied) => values.map((value) => ({ ...varied, [key]: value })));
  return combinations.map((varied) => {
    const own = Object.entries(varied).reduce((sum, [key, value]) => withValue(sum, key, value), flags);
    try {
      return { varied, settings: resolveSettings(own, json) };
    } catch (thrown) {
      if (!(thrown instanceof DesignError) || Object.keys(varied).length === 0) throw thrown;
      throw new DesignError(
        thrown.diagnostics.map((fault) => ({
          ...fault,
          message: `With ${describe(varied)}: ${fault.message}`,
        })),
      );
    }
  });
}

export const describe = (varied: Trial['varied']): string =>
  Object.entries(varied)
    .map(([key, value]) => `${key}=${value}`)
    .join(' ');

/**
 * The winner's settings, with the project's own seed and algorithms. A later `watch` looks in the cache under these.
 */
export function asProject(winner: Settings, project: Settings): Settings {
  const {
    seed,
    packer,
    placer,
    router,
    set: { effort, slicing },
  } = project;
  return { ...winner, seed, packer, placer, router, set: { ...winner.set, effort, slicing } };
}
