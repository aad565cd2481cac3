// The thread in which the WebAssembly Yosys runs, one job for each message.
import { isDeepStrictEqual } from 'node:util';
import { parentPort } from 'node:worker_threads';
import { Exit, runYosys, type Tree } from '@yowasp/yosys';
import { OUT_OF_MEMORY } from './bounds.js';
import { boundMemory } from './wasm-memory.js';
import type { YosysJob, YosysOutcome } from './yosys.js';

/** Each job is answered with `started`, once Yosys is compiled, and then with its outcome. */
export type FromThread = 'started' | YosysOutcome;

const send = (message: FromThread): void => parentPort!.postMessage(message);

/** The files as a tree for the WebAssembly file system, which ignores `..` and has its root as the working folder. */
function treeOf(files: YosysJob['data']): Tree {
  const tree: Tree = {};
  for (const [name, text] of Object.entries(files)) {
    const parts = name.split('/').filter((part) => !['', '.', '..', '__proto__'].includes(part));
    const folder = parts.slice(0, -1).reduce((above, part) => {
      if (!Object.hasOwn(above, part) || typeof above[part] === 'string') above[part] = {};
      return above[part] as Tree;
    }, tree);
    const file = parts.at(-1)!;
    if (Object.hasOwn(folder, file) && !isDeepStrictEqual(folder[file], text))
      throw new Error(`The built-in Yosys cannot tell \`${name}' from another ${file}. Rename one of them.`);
    folder[file] = text;
  }
  return tree;
}

async function run({ script, files, data, outputs }: YosysJob): Promise<YosysOutcome> {
  const decoder = new TextDecoder();
  let log = '';
  const stderr = (bytes: Uint8Array | null): void =>
    void (log += bytes ? decoder.decode(bytes, { stream: true }) : '');
  try {
    const tree = treeOf({ ...data, ...files, 'refit.ys': script });
    const result = (await runYosys(['-q', '-s', 'refit.ys'], tree, {
      stdout: () => undefined,
      stderr,
      decodeASCII: false,
    }))!;
    const read = (name: string): string | undefined =>
      result[name] && decoder.decode(result[name] as Uint8Array);
    return { succeeded: true, log, outputs: Object.fromEntries(outputs.map((name) => [name, read(name)])) };
  } catch (thrown) {
    if (!(thrown instanceof Exit) && OUT_OF_MEMORY.test(log))
      return { succeeded: false, exceeded: 'megabytes', log, outputs: {} };
    return {
      succeeded: false,
      log: thrown instanceof Exit ? log : `${log}\nERROR: ${(thrown as Error).message}`,
      outputs: {},
    };
  }
}

function serve(): void {
  let megabytes = 0;
  boundMemory(() => {
    send('started');
    return megabytes;
  });
  parentPort!.on('message', async (job: YosysJob) => {
    megabytes = job.bounds.megabytes;
    send(await run(job));
  });
}

serve();
