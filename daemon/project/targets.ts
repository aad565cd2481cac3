// The targets of a refit.json: named sets of settings, of which one at a time goes over the file's own.
import { fail, listSome } from '../../src/base/diagnostic.js';
import { nearestWord } from '../../src/base/spelling.js';
import { PIN_FILE_SETTINGS } from '../../src/families/infos.js';

export type Flags = Record<string, unknown> & { set?: Record<string, unknown> };

/** The settings that are tables, in which a later layer replaces only the entries that it has. */
const TABLES = ['set', 'define', 'parameters', 'live'];
/** A target's name is also that of its output folder. */
export const TARGET_NAME = /^[a-zA-Z][\w.-]*$/;

export const isObject = (value: unknown): value is Flags =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The settings of `under`, with those of `over` in their place. */
export function overlaid(under: Flags, over: Flags): Flags {
  const tables = TABLES.filter((key) => isObject(under[key]) && isObject(over[key]));
  const merged = tables.map((key) => [key, { ...(under[key] as Flags), ...(over[key] as Flags) }]);
  // A device with a pin file is another board, which may be of a family whose pin file is another setting.
  const isOtherBoard = over.device !== undefined && PIN_FILE_SETTINGS.some((key) => over[key] !== undefined);
  const kept = Object.entries(under).filter(
    ([key]) => !isOtherBoard || !PIN_FILE_SETTINGS.some((each) => each === key),
  );
  return { ...Object.fromEntries(kept), ...over, ...Object.fromEntries(merged) };
}

/** Each target's whole settings. `placeOf` says where a name stands in the file. */
export function targetsIn(
  { targets = {}, ...common }: Flags,
  placeOf: (name: string) => { file: string; line: number },
): Map<string, Flags> {
  if (!isObject(targets)) fail('usage', '"targets" must map names to settings.', placeOf('targets'));
  const { out = 'build' } = common;
  return new Map(
    Object.entries(targets).map(([target, own]) => {
      if (!TARGET_NAME.test(target))
        fail(
          'usage',
          `A target's name must be a letter, and then letters, digits, ., _ or -.`,
          placeOf(target),
        );
      if (!isObject(own) || 'target' in own || 'targets' in own)
        fail(
          'usage',
          `Target ${target} must be an object of settings, with no targets of its own.`,
          placeOf(target),
        );
      return [
        target,
        overlaid({ ...common, target, out: typeof out === 'string' ? `${out}/${target}` : out }, own),
      ];
    }),
  );
}

/** The target of a name, or else the first. Undefined if there are none, and none is asked for. */
export function chooseTarget(
  targets: Map<string, Flags>,
  name: unknown,
  place?: { file: string; line: number },
): Flags | undefined {
  const names = [...targets.keys()];
  if (name === undefined || targets.has(name as string)) return targets.get((name as string) ?? names[0]);
  const nearest = nearestWord(String(name), names);
  const hint = nearest
    ? `Did you mean ${nearest}?`
    : names.length > 0
      ? `The targets are ${listSome(names, 12)}.`
      : 'List some under "targets" in refit.json.';
  return fail('usage', `There is no target ${name}.`, { ...place, hint });
}
