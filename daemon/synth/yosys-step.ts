// Runs Yosys on some listings, unless the cache has the result.
import type { YosysResult } from '../../cache/cache.js';
import { getOrMake } from '../../src/base/columns.js';
import { DesignError, fail, type SourceLocation } from '../../src/base/diagnostic.js';
import { digest } from '../../src/base/hash.js';
import { type Module, readModules } from '../../src/netlist/read-json.js';
import { plainName } from '../../src/synth/verilog/tokens.js';
import { boundError, wholeDesignBounds } from '../yosys/bounds.js';
import type { YosysOutcome } from '../yosys/yosys.js';
import { OUTERMOST } from './listings.js';
import type { Session } from './session.js';
import { conflictIn, errorIn, type Listings, MISSING_DATA, warningsIn } from './yosys-log.js';

export const RESULT_FILE = 'result.json';

export interface Step {
  /** What the user would call it. */
  name: string;
  script: string;
  listings: Listings;
  /** Inputs that are not the user's Verilog. */
  extras: Record<string, string>;
  /** Files that the script writes beside RESULT_FILE. */
  notes: string[];
  /** It synthesises the whole design, and so has a whole design's bounds. */
  isWholeDesign?: boolean;
}

export interface StepResult {
  modules: Map<string, Module>;
  notes: Record<string, string | undefined>;
}

const READS_DATA = /\$readmem|INIT_FILE/;

/** A data file's name is an expression, but nearly always one of the strings in the text. */
function likelyDataNames({ listings, extras }: Step): string[] {
  const text = [...Object.values(listings).map((listing) => listing.text), ...Object.values(extras)].join('');
  const strings = READS_DATA.test(text)
    ? [...text.matchAll(/"((?:[^"\\\n]|\\.)*)"/g)].map(([, name]) => name)
    : [];
  return strings.filter((name) => /^[^%\\]{1,255}\.\w+$/.test(name));
}

function findData(
  { files }: Session,
  { listings }: Step,
  names: string[],
): Record<string, string | undefined> {
  if (names.length === 0) return {};
  const readers = Object.values(listings).flatMap(({ text, lines }) => {
    return text.split('\n').flatMap((line, index) => (READS_DATA.test(line) ? lines[index].file : []));
  });
  const find = (name: string): string | undefined => {
    const [first, ...others] = [...new Set(readers)].flatMap((from) => files.findNear(name, from) ?? []);
    // Yosys gets one file for each name.
    const other = others.find(({ text }) => text !== first.text);
    const hint = 'Rename one of them.';
    if (other)
      fail('unsupported', `${name} could be ${first.file} or ${other.file}.`, { file: other.file, hint });
    return first?.text;
  };
  return Object.fromEntries(names.map((name) => [name, find(name)]));
}

const fingerprint = (data: Record<string, string | undefined>): string =>
  digest(JSON.stringify(Object.entries(data)));

/** The line that declares the step's module, whose name may have been given a prefix. */
function placeOf({ name, listings }: Step): SourceLocation | undefined {
  for (const { text, lines } of Object.values(listings)) {
    for (const { 1: declared, index } of text.matchAll(
      /\b(?:macro)?module\s+(?:automatic\s+)?(\\\S+|[\w$]+)/g,
    )) {
      if (plainName(declared).replace(OUTERMOST, '') === name)
        return lines[text.slice(0, index).split('\n').length - 1];
    }
  }
  return undefined;
}

async function runYosys(session: Session, step: Step, files: Record<string, string>): Promise<YosysResult> {
  const dataNames = [...new Set(likelyDataNames(step))];
  const bounds = step.isWholeDesign ? wholeDesignBounds(session.bounds) : session.bounds;
  for (;;) {
    const found = findData(session, step, dataNames);
    const data = Object.fromEntries(
      Object.entries(found).flatMap(([name, text]) => (text === undefined ? [] : [[name, text]])),
    );
    const job = { script: step.script, files, data, outputs: [RESULT_FILE, ...step.notes], bounds };
    const run = (): Promise<YosysOutcome> => session.yosys().run(job, session.signal);
    const { succeeded, exceeded, log, outputs } = await run().then((first) =>
      first.hasCrashed ? run() : first,
    );
    if (exceeded) {
      const subject = `${step.isWholeDesign ? 'the whole design under ' : ''}module ${step.name}`;
      throw new DesignError([boundError(exceeded, bounds, subject, placeOf(step))]);
    }
    const conflict = conflictIn(step.listings, log);
    if (conflict) throw new DesignError([conflict]);
    if (succeeded) return { log, outputs, dataNames, dataFingerprint: fingerprint(found) };
    const missing = MISSING_DATA.exec(log)?.[1];
    if (missing === undefined || dataNames.includes(missing))
      throw new DesignError([errorIn(step.listings, log)]);
    dataNames.push(missing);
  }
}

const digests = new WeakMap<Step, string>();

export async function runStep(session: Session, step: Step): Promise<StepResult> {
  const { cache, memos } = session;
  const files = { ...step.extras };
  for (const [name, { text }] of Object.entries(step.listings)) files[name] = text;
  const inputs = getOrMake(digests, step, () => digest(step.script, ...Object.entries(files).flat()));
  const key = `${session.yosys().version} ${inputs}`;
  const isCurrent = (result?: YosysResult): boolean =>
    result !== undefined && result.dataFingerprint === fingerprint(findData(session, step, result.dataNames));

  let elaboration = memos.elaborations.get(key);
  if (!elaboration || !isCurrent(elaboration)) {
    let result = session.isClean ? undefined : await cache.yosysResult(key);
    if (!result || !isCurrent(result)) {
      result = await runYosys(session, step, files);
      session.elaborated.push(step.name);
      cache.putYosysResult(key, result);
    }
    const { [RESULT_FILE]: json = '', ...outputs } = result.outputs;
    elaboration = { ...result, outputs, modules: readModules(json, 'the output of Yosys') };
    memos.elaborations.set(key, elaboration);
  }
  session.warnings.push(...warningsIn(step.listings, elaboration.log));
  return { modules: elaboration.modules, notes: elaboration.outputs };
}
