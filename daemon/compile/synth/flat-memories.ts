// Has flat synthesis map memories with a corrected copy of Yosys's own description of the RAMs. The files that hold it
// differ from one version to the next, so Yosys is asked which they are.
import { DesignError, fail } from '../../../src/base/diagnostic.js';
import { memoized } from '../../../src/base/maps.js';
import type { Technology } from '../../../src/synth/technology.js';
import type { Compilation } from '../compilation.js';
import type { Yosys } from '../yosys/yosys.js';
import { errorIn } from './yosys-log.js';

/** The labels of a synthesis script between which it maps memories to RAMs. */
export const MAP_RAM = 'map_ram';
const MAP_REST = 'map_ffram';

const ECHO_FILE = 'commands.txt';
const LIBRARY_FLAG = /-lib (\S+)/g;
const copyName = (index: number): string => `rams${index}.txt`;

/** A command that maps the memories, and the files that it reads. */
export interface MemoryPass {
  command: string;
  files: Record<string, string>;
}

async function outputsOf(compilation: Compilation, script: string[], names: string[]): Promise<string[]> {
  const job = { script: script.join('\n'), files: {}, data: {}, outputs: names, bounds: compilation.bounds };
  const { succeeded, log, outputs } = await compilation.yosys().run(job, compilation.signal);
  if (!succeeded) throw new DesignError([errorIn({}, log)]);
  return names.map((name) => outputs[name] ?? '');
}

const refuseYosys = (): never =>
  fail(
    'unsupported',
    'This version of Yosys describes the block RAMs in a way that Refit does not know, so flat synthesis could map a memory wrongly.',
    { hint: 'Use the built-in Yosys, with --set yosys=wasm.' },
  );

async function findPass(
  compilation: Compilation,
  correct: NonNullable<Technology['correctFlatMemories']>,
): Promise<MemoryPass> {
  const stage = `${compilation.technology.flatSynthesis} -run ${MAP_RAM}:${MAP_REST}`;
  const [echoed] = await outputsOf(compilation, ['echo on', `tee -q -o ${ECHO_FILE} ${stage}`], [ECHO_FILE]);
  const own = /> (memory_libmap .*)/.exec(echoed)?.[1] ?? refuseYosys();
  const libraries = [...own.matchAll(LIBRARY_FLAG)].map(([, file]) => file);
  const names = libraries.map((_, index) => copyName(index));
  const copying = libraries.map((file, index) => `write_file ${names[index]} ${file}`);
  const texts = await outputsOf(compilation, copying, names);
  return {
    command: own.replace(LIBRARY_FLAG, (_, file: string) => `-lib ${copyName(libraries.indexOf(file))}`),
    files: Object.fromEntries(names.map((name, index) => [name, correct(texts[index]) ?? refuseYosys()])),
  };
}

/** What each Yosys has answered, by the synthesis command. */
const passesOf = memoized((_: Yosys) => new Map<string, MemoryPass>());

/** Undefined for a target whose RAMs Yosys maps correctly by itself. */
export async function memoryPassFor(compilation: Compilation): Promise<MemoryPass | undefined> {
  const { correctFlatMemories, flatSynthesis } = compilation.technology;
  if (!correctFlatMemories) return undefined;
  const passes = passesOf(compilation.yosys());
  if (!passes.has(flatSynthesis)) passes.set(flatSynthesis, await findPass(compilation, correctFlatMemories));
  return passes.get(flatSynthesis);
}
