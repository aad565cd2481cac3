// Runs Yosys on some listings, unless the cache has the result.
import type { YosysResult } from '../../../cache/cache.js';
import { getOrMake } from '../../../src/base/columns.js';
import { DesignError, fail, type SourceLocation } from '../../../src/base/diagnostic.js';
import { digest } from '../../../src/base/hash.js';
import { type Module, readModules } from '../../../src/netlist/read-json.js';
import { withoutComments } from '../../../src/synth/verilog/data-file.js';
import { boundError, wholeDesignBounds } from '../yosys/bounds.js';
import type { YosysOutcome } from '../yosys/yosys.js';
import type { Session } from './session.js';
import { conflictIn, errorIn, type Listings, longLoopIn, MISSING_DATA } from './yosys-log.js';

export const RESULT_FILE = 'result.json';

export interface YosysStep {
  /** What the user would call it. */
  name: string;
  /** Where that is declared. */
  place: SourceLocation;
  script: string;
  listings: Listings;
  /** Inputs that are not the user's Verilog. */
  extras: Record<string, string>;
  /** Files that the script writes beside RESULT_FILE. */
  notes: string[];
  /** Data files that it is known to read. */
  dataNames?: string[];
  /** It takes in the whole design, and so has a whole design's bounds. */
  isWholeDesign?: boolean;
}

/** The same object for as long as nothing that it depends on changes. */
export interface YosysStepResult {
  log: string;
  modules: Map<string, Module>;
  notes: Record<string, string | undefined>;
}

/** In a dump: the file that a block RAM is filled from. Yosys passes over one that it cannot open. */
export const INIT_FILE = /parameter \\INIT_FILE "(.+)"/g;
export const READS_DATA = /\$readmem|INIT_FILE/;

/** A data file's name is an expression, but nearly always one of the strings in the text. */
function likelyDataNames({ listings, extras }: YosysStep): string[] {
  const text = [...Object.values(listings).map((listing) => listing.text), ...Object.values(extras)].join('');
  const strings = READS_DATA.test(text)
    ? [...text.matchAll(/"((?:[^"\\\n]|\\.)*)"/g)].map(([, name]) => name)
    : [];
  return strings.filter((name) => /^[^%\\]{1,255}\.\w+$/.test(name));
}

function findData(
  { files }: Session,
  { listings }: YosysStep,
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

async function runYosys(
  session: Session,
  step: YosysStep,
  files: Record<string, string>,
): Promise<YosysResult> {
  const dataNames = [...new Set([...likelyDataNames(step), ...(step.dataNames ?? [])])];
  const bounds = step.isWholeDesign ? wholeDesignBounds(session.bounds) : session.bounds;
  for (;;) {
    const found = findData(session, step, dataNames);
    const data = Object.fromEntries(
      Object.entries(found).flatMap(([name, text]) =>
        text === undefined ? [] : [[name, withoutComments(text)]],
      ),
    );
    const job = { script: step.script, files, data, outputs: [RESULT_FILE, ...step.notes], bounds };
    const run = (): Promise<YosysOutcome> => session.yosys().run(job, session.signal);
    const { succeeded, exceeded, log, outputs } = await run().then((first) =>
      first.hasCrashed ? run() : first,
    );
    const subject = `${step.isWholeDesign ? 'the whole design under ' : ''}module ${step.name}`;
    if (exceeded) throw new DesignError([boundError(exceeded, bounds, subject, step.place)]);
    const loop = succeeded ? undefined : longLoopIn(step.listings, log);
    if (loop) {
      const rounds = `the ${loop.rounds.toLocaleString('en')} rounds of this loop, in ${subject}`;
      throw new DesignError([boundError('megabytes', bounds, rounds, loop.place ?? step.place)]);
    }
    const conflict = conflictIn(step.listings, log);
    if (conflict) throw new DesignError([conflict]);
    const named = succeeded
      ? step.notes.flatMap((note) => [...(outputs[note] ?? '').matchAll(INIT_FILE)])
      : [MISSING_DATA.exec(log) ?? []];
    const missing = named.flatMap(([, name]) => (name === undefined || dataNames.includes(name) ? [] : name));
    dataNames.push(...new Set(missing));
    if (missing.length > 0) continue;
    if (!succeeded) throw new DesignError([errorIn(step.listings, log)]);
    return { log, outputs, dataNames, dataFingerprint: fingerprint(found) };
  }
}

const digests = new WeakMap<YosysStep, string>();

export async function runStep(session: Session, step: YosysStep): Promise<YosysStepResult> {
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
    const { [RESULT_FILE]: json = '', ...notes } = result.outputs;
    elaboration = { ...result, outputs: {}, notes, modules: readModules(json, 'the output of Yosys') };
    memos.elaborations.set(key, elaboration);
  }
  for (const name of elaboration.dataNames) session.dataNames.add(name);
  return elaboration;
}
