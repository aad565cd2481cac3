// Runs Yosys on some listings, unless the cache has the result.
import type { YosysResult } from '../../../cache/cache.js';
import { DesignError, fail } from '../../../src/base/diagnostic.js';
import { digest } from '../../../src/base/hash.js';
import { memoized } from '../../../src/base/maps.js';
import { readModules } from '../../../src/netlist/read-json.js';
import type { Technology } from '../../../src/synth/technology.js';
import { withoutComments } from '../../../src/synth/verilog/data-file.js';
import type { Files } from '../../project/files.js';
import type { Compilation } from '../compilation.js';
import { boundError, wholeDesignBounds } from '../yosys/bounds.js';
import type { YosysOutcome } from '../yosys/yosys.js';
import { RESULT_FILE } from './scripts.js';
import type { YosysStep, YosysStepResult } from './steps.js';
import { conflictIn, errorIn, longLoopIn, MISSING_DATA } from './yosys-log.js';

/** The files that a dump's library memories are filled from. Yosys passes over one that it cannot open. */
export function dataFilesIn(dump: string, { dataFile }: Pick<Technology, 'dataFile'>): string[] {
  const matches = dataFile ? dump.matchAll(new RegExp(`parameter \\\\${dataFile.name} "(.+)"`, 'g')) : [];
  return [...matches].map(([, file]) => file);
}

export const readsData = (text: string, { dataFile }: Pick<Technology, 'dataFile'>): boolean =>
  text.includes('$readmem') || (dataFile !== undefined && text.includes(dataFile.name));

/** Guesses a step's data files. A file's name is an expression, but nearly always one of the strings in the text. */
function likelyDataNames({ technology }: Compilation, { listings, extras }: YosysStep): string[] {
  const text = [...Object.values(listings).map((listing) => listing.text), ...Object.values(extras)].join('');
  const strings = readsData(text, technology)
    ? [...text.matchAll(/"((?:[^"\\\n]|\\.)*)"/g)].map(([, name]) => name)
    : [];
  return strings.filter((name) => /^[^%\\]{1,255}\.\w+$/.test(name));
}

/** The text of the data file that some sources call `name`. Yosys gets one file for each name, so they must agree. */
export function dataFileNamed(files: Files, name: string, readers: string[]): string | undefined {
  const [first, ...others] = [...new Set(readers)].flatMap((from) => files.findNear(name, from) ?? []);
  const other = others.find(({ text }) => text !== first.text);
  const hint = 'Rename one of them.';
  if (other)
    fail('unsupported', `${name} could be ${first.file} or ${other.file}.`, { file: other.file, hint });
  return first?.text;
}

function findData(
  { files, technology }: Compilation,
  { listings }: YosysStep,
  names: string[],
): Record<string, string | undefined> {
  if (names.length === 0) return {};
  const readers = Object.values(listings).flatMap(({ text, lines }) => {
    return text.split('\n').flatMap((line, index) => (readsData(line, technology) ? lines[index].file : []));
  });
  return Object.fromEntries(names.map((name) => [name, dataFileNamed(files, name, readers)]));
}

const fingerprint = (data: Record<string, string | undefined>): string =>
  digest(JSON.stringify(Object.entries(data)));

async function runYosys(
  compilation: Compilation,
  step: YosysStep,
  files: Record<string, string>,
): Promise<YosysResult> {
  const dataNames = [...new Set([...likelyDataNames(compilation, step), ...(step.dataNames ?? [])])];
  const bounds = step.isWholeDesign ? wholeDesignBounds(compilation.bounds) : compilation.bounds;
  for (;;) {
    const found = findData(compilation, step, dataNames);
    const data = Object.fromEntries(
      Object.entries(found).flatMap(([name, text]) =>
        text === undefined ? [] : [[name, withoutComments(text)]],
      ),
    );
    const job = { script: step.script, files, data, outputs: [RESULT_FILE, ...step.notes], bounds };
    const run = (): Promise<YosysOutcome> => compilation.yosys().run(job, compilation.signal);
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
      ? step.notes.flatMap((note) => dataFilesIn(outputs[note] ?? '', compilation.technology))
      : [MISSING_DATA.exec(log)?.[1]];
    const missing = named.flatMap((name) => (name === undefined || dataNames.includes(name) ? [] : name));
    dataNames.push(...new Set(missing));
    if (missing.length > 0) continue;
    if (!succeeded) throw new DesignError([errorIn(step.listings, log)]);
    return { log, outputs, dataNames, dataFingerprint: fingerprint(found) };
  }
}

function inputsOf({ extras, listings }: YosysStep): Record<string, string> {
  const files = { ...extras };
  for (const [name, { text }] of Object.entries(listings)) files[name] = text;
  return files;
}

const digestOf = memoized((step: YosysStep) => digest(step.script, ...Object.entries(inputsOf(step)).flat()));

export async function runStep(compilation: Compilation, step: YosysStep): Promise<YosysStepResult> {
  const { cache, memos } = compilation;
  const key = `${compilation.yosys().version} ${digestOf(step)}`;
  const isCurrent = (result?: YosysResult): boolean =>
    result !== undefined &&
    result.dataFingerprint === fingerprint(findData(compilation, step, result.dataNames));

  let elaboration = memos.elaborations.get(key);
  if (!elaboration || !isCurrent(elaboration)) {
    let result = compilation.isClean ? undefined : await cache.yosysResult(key);
    if (!result || !isCurrent(result)) {
      result = await runYosys(compilation, step, inputsOf(step));
      if (!step.isPart || !compilation.elaborated.includes(step.name)) compilation.elaborated.push(step.name);
      cache.putYosysResult(key, result);
    }
    const { [RESULT_FILE]: json = '', ...notes } = result.outputs;
    elaboration = { ...result, outputs: {}, notes, modules: readModules(json, 'the output of Yosys') };
    memos.elaborations.set(key, elaboration);
  }
  for (const name of elaboration.dataNames) compilation.dataNames.add(name);
  return elaboration;
}
