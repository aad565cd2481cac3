// Chooses which Yosys to run.
import path from 'node:path';
import { fail } from '../../../src/base/diagnostic.js';
import { nativeYosys } from './native.js';
import { wasmYosys } from './wasm.js';
import { releaseOf, type Yosys } from './yosys.js';

/** `auto`, `native`, `wasm`, or a release such as `0.52`. It is never a path, so that a project cannot run a program. */
export type YosysChoice = string;

/** The first Yosys of a release, among all that are on PATH and the built-in one. */
function pinnedYosys(release: string): Yosys {
  const folders = new Set(process.env.PATH?.split(path.delimiter).filter(path.isAbsolute));
  const others = new Set<string>();
  for (const open of [
    ...[...folders].map((folder) => () => nativeYosys(path.join(folder, 'yosys'))),
    wasmYosys,
  ]) {
    const yosys = open();
    if (!yosys) continue;
    const own = releaseOf(yosys.version)!.join('.');
    if (own === release) return yosys;
    others.add(own);
  }
  return fail(
    'usage',
    `The yosys setting asks for Yosys ${release}, but there is only ${[...others].join(', ')}.`,
    {
      hint: 'Put that version on PATH, or change the setting.',
    },
  );
}

export function findYosys(choice: YosysChoice): Yosys {
  if (/^\d/.test(choice)) return pinnedYosys(choice);
  const native = choice === 'wasm' ? undefined : nativeYosys('yosys');
  if (!native && choice === 'native') {
    fail('usage', 'There is no Yosys 0.18 or later on PATH.', {
      hint: 'Leave the yosys setting out to use the built-in one.',
    });
  }
  return native ?? wasmYosys();
}
