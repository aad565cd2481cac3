// A build's settings: refit.json, overridden by flags.
import { z } from 'zod';
import {
  DesignError,
  type Diagnostic,
  error,
  fail,
  type SourceLocation,
  warning,
} from '../../src/base/diagnostic.js';
import { lineAt, parseJson, repeatedKeys, withoutComments } from '../../src/base/json.js';
import { nearestWord } from '../../src/base/spelling.js';
import { placementFaults } from '../../src/constraints/placement.js';
import {
  FAMILY_INFOS,
  type FamilyFlagName,
  familyInfoOf,
  type PinFileSetting,
} from '../../src/families/infos.js';
import { isNetlistFile } from '../../src/netlist/file-kinds.js';
import { hasLive } from '../../src/synth/live/values.js';
import { loadResearchSettings } from '#research';
import {
  type FullSchema,
  fullSchemaWith,
  type Settings,
  STANDARD_KEYS,
  standardSchema,
  usesResearch,
} from './settings-schema.js';
import { chooseTarget, type Flags, isObject, overlaid, TARGET_NAME, targetsIn } from './targets.js';

export const SETTINGS_FILE = 'refit.json';

export type { Flags };

const fullSchema = (): FullSchema => fullSchemaWith(loadResearchSettings());

/** The JSON Schema of refit.json, for editors. */
export function settingsJsonSchema(): string {
  const targets = z.record(z.string().regex(TARGET_NAME), fullSchema().omit({ $schema: true, target: true }));
  const schema = fullSchema().extend({ targets: targets.optional() });
  return `${JSON.stringify(z.toJSONSchema(schema, { io: 'input' }), null, 2)}\n`;
}

const researchKeys = (): string[] => Object.keys(loadResearchSettings().RESEARCH_KEYS);

/** Whether `--set` takes a key. */
export const isSetKey = (key: string): boolean =>
  Object.hasOwn(STANDARD_KEYS, key) || researchKeys().includes(key);

/** A hint with the nearest key, which may belong inside or outside "set". Failing that, it lists the standard keys. */
function hintForUnknown(key: string, isInSet: boolean, isFlag: boolean): string {
  if (key === 'part') return 'The part is named by "device".';
  const outer = [...Object.keys(standardSchema.shape), 'targets'].filter((each) => each !== '$schema');
  const inner = Object.keys(STANDARD_KEYS);
  const nearest = nearestWord(key, [
    ...(isInSet ? [...inner, ...outer] : [...outer, ...inner]),
    ...researchKeys(),
  ]);
  if (nearest === undefined)
    return isInSet
      ? `The keys are ${inner.join(', ')}. docs/research has those of the papers' fabrics and algorithms.`
      : `The settings are ${outer.join(', ')}.`;
  if (outer.includes(nearest) !== isInSet) return `Did you mean ${nearest}?`;
  if (isFlag && isInSet) return `Did you mean --${nearest}? It is a flag of its own.`;
  return `Did you mean ${nearest}? It goes ${isInSet ? 'beside' : 'under'} "set", not ${isInSet ? 'under' : 'beside'} it.`;
}

function describe(issue: z.core.$ZodIssue, flags: Flags): { path: string[]; problem: string; hint?: string } {
  const path = issue.path.filter((part) => typeof part === 'string');
  if (issue.code !== 'unrecognized_keys') return { path, problem: issue.message };
  const [key] = issue.keys;
  return {
    path: [...path, key],
    problem: 'is not a setting',
    hint: hintForUnknown(key, path.length > 0, Object.hasOwn(flags.set ?? {}, key)),
  };
}

/** An ordering code as the device stands for a package and a speed grade too, unless those are given beside it. */
export function withCodeSpelledOut(given: Flags): Flags {
  const part = FAMILY_INFOS.map(({ partOfCode }) => partOfCode?.(String(given.device))).find(Boolean);
  return part ? { ...part, ...given, device: part.device } : given;
}

/** `placeOf` says where a key stands in refit.json. */
function validated(
  stored: Flags,
  flags: Flags,
  placeOf: (key: string) => SourceLocation,
  json: string,
): Settings {
  const given = overlaid(withCodeSpelledOut(stored), withCodeSpelledOut(flags));
  const standard = standardSchema.safeParse(given).data;
  // The standard schema lacks the research keys, but only the research code reads those.
  if (standard) return standard as Settings;
  const misplaced = placementFaults(given.placement, { file: SETTINGS_FILE, json });
  if (misplaced.length > 0) throw new DesignError(misplaced);
  const parsed = fullSchema().safeParse(given);
  if (!parsed.success) {
    const diagnostics = parsed.error.issues.map((issue) => {
      const {
        path: [key, inner],
        problem,
        hint,
      } = describe(issue, flags);
      const isFlag = inner ? Object.hasOwn(flags[key] ?? {}, inner) : key in flags;
      if (isFlag) return error('usage', `--${key}${inner ? ` ${inner}` : ''} ${problem}.`, { hint });
      return error('usage', `"${inner ?? key}" ${problem}.`, { ...placeOf(inner ?? key), hint });
    });
    throw new DesignError(diagnostics);
  }
  return parsed.data;
}

/** `text` is that of refit.json, if there is one. Every target is checked, whichever one is chosen. */
export function parseSettings(flags: Flags, text: string | undefined): Settings {
  const json = text === undefined ? '{}' : withoutComments(text);
  const stored = parseJson(json, SETTINGS_FILE, 'usage');
  if (!isObject(stored))
    fail('usage', 'The settings must be a JSON object.', { file: SETTINGS_FILE, line: 1 });
  const offsetOf = (key: string, from = 0): number => json.indexOf(JSON.stringify(key), from);
  /** A key is looked for first among the settings of `target`. */
  function placeOf(key: string, target?: unknown): SourceLocation {
    const own = target === undefined ? -1 : offsetOf(key, offsetOf(String(target), offsetOf('targets')));
    return { file: SETTINGS_FILE, line: lineAt(json, own >= 0 ? own : offsetOf(key)) };
  }
  const targets = targetsIn(stored, placeOf);
  delete stored.targets;
  const chosen =
    chooseTarget(targets, flags.target ?? stored.target, flags.target ? undefined : placeOf('target')) ??
    stored;
  const settings = validated(chosen, flags, (key) => placeOf(key, chosen.target), json);
  for (const [name, other] of targets)
    if (other !== chosen) validated(other, {}, (key) => placeOf(key, name), json);
  return settings;
}

function checkFamilySettings(settings: Settings): void {
  const { device, set } = settings;
  const own = familyInfoOf(device);
  for (const info of FAMILY_INFOS.filter((each) => each !== own)) {
    const { title, flags, options, pinFile } = info;
    // A device of no family has no bitstream or pins, so only a flag that asks for a hard block matters to it.
    const isGiven = (key: FamilyFlagName): boolean =>
      set[key] !== flags[key] && (own !== undefined || set[key]);
    const hasOtherPins = own && own.pinFile !== pinFile && settings[pinFile as PinFileSetting] !== undefined;
    const stray = hasOtherPins
      ? pinFile
      : (Object.keys({ ...flags, ...options }) as FamilyFlagName[]).find(isGiven);
    if (stray)
      fail('usage', `${stray} is a setting of ${title} parts, not of ${device}.`, {
        hint: `Leave it out, or name such a part, as in --device ${info.defaultPart}.`,
      });
  }
  const { speeds } = own?.parts[device] ?? {};
  if (settings.speed !== undefined && !speeds?.includes(settings.speed))
    fail('usage', `The ${device} has no speed grade ${settings.speed}.`, {
      hint: speeds ? `It has ${speeds.join(', ')}.` : 'Leave speed out.',
    });
  if (!own && settings.sdf) fail('usage', `sdf is a setting of real chips, not of ${device}.`);
  if (!own && set.pads === 'none') fail('usage', `pads is a setting of real chips, not of ${device}.`);
}

function checkSynthesis(settings: Settings): void {
  const { files, device, synth, mapper, set } = settings;
  const isIsolated = set.isolation !== 'none';
  if (synth === 'yosys' && mapper !== 'auto' && familyInfoOf(device))
    fail('usage', '--synth yosys maps to plain LUTs, and takes no --mapper.');
  if (hasLive(settings) && (synth !== 'quick' || isIsolated))
    fail('usage', 'Live inputs need --synth quick, and no isolation.');
  if (isIsolated && (synth !== 'quick' || isNetlistFile(files[0])))
    fail(
      'usage',
      'Isolation needs Verilog and --synth quick: a flat netlist has lost the ports to isolate at.',
    );
}

/** Warnings of the settings that have no effect beside the others. `text` is that of refit.json. */
export function idleSettings({ device, package: packageName, set }: Settings, text = ''): Diagnostic[] {
  const json = withoutComments(text);
  const replaced = repeatedKeys(json).map(({ key, offset }) =>
    warning('usage', `"${key}" is given twice, and this one replaces the earlier.`, {
      file: SETTINGS_FILE,
      line: lineAt(json, offset),
    }),
  );
  const idle = [
    set.isolate !== undefined && set.isolation === 'none' && 'isolate has no effect without isolation.',
    packageName !== undefined && !familyInfoOf(device) && `package has no effect on ${device}.`,
  ];
  return [...replaced, ...idle.flatMap((message) => (message ? warning('usage', message) : []))];
}

export function checkSourceKinds(files: string[]): void {
  if (files.length > 1 && files.some(isNetlistFile)) fail('usage', 'A netlist must be the only source file.');
}

/** The settings, which must be enough for a build. */
export function resolveSettings(flags: Flags, json: string | undefined): Settings {
  const settings = parseSettings(flags, json);
  const { files } = settings;
  if (files.length === 0)
    fail('usage', 'No source files were given.', {
      hint:
        json === undefined
          ? `There is no ${SETTINGS_FILE} here. Run this in the project's folder, name the files, or run refit init.`
          : `Name them, or list them under "files" in ${SETTINGS_FILE}.`,
    });
  checkSourceKinds(files.filter((file) => file[0] !== '!'));
  checkFamilySettings(settings);
  if (usesResearch(settings)) loadResearchSettings().checkResearchSettings(settings);
  checkSynthesis(settings);
  return settings;
}
