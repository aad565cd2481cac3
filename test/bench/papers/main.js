// `npm run bench -- papers [CHECK…]`: what each paper claims, measured on Refit's own implementation of it.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { Command } from 'commander';
import { removeScratch } from '../../support/project.js';
import { ADAPTIVE } from './adaptive.js';
import { data } from './circuits.js';
import { QUICK } from './fast.js';
import { FRONTIER } from './frontier.js';
import { GENERATED } from './generated.js';
import { MAPPING } from './mapping.js';
import { REGISTER_RICH } from './registers.js';
import { TUNABLE } from './tunable.js';
import { WHOLE_FLOW } from './whole-flow.js';
import { WORD_LEVEL } from './word-level.js';

/** Each yields what it finds: a sentence, and whether that is what the paper leads one to expect. */
const CHECKS = {
  ...FRONTIER,
  ...ADAPTIVE,
  ...QUICK,
  ...WORD_LEVEL,
  ...REGISTER_RICH,
  ...MAPPING,
  ...GENERATED,
  ...TUNABLE,
  ...WHOLE_FLOW,
};

const program = new Command('npm run bench -- papers')
  .argument('[checks...]', `by default all: ${Object.keys(CHECKS).join(', ')}`)
  .option(
    '--data <folder>',
    'holds mcnc-lut4/, mcnc-gates/ and vtr-arch/',
    process.env.REFIT_DATA ?? '../shared/data',
  )
  .parse(process.argv.slice(3), { from: 'user' });
const names = program.args.length > 0 ? program.args : Object.keys(CHECKS);
data.folder = path.resolve(process.env.INIT_CWD ?? '.', program.opts().data);

const unknown = names.find((name) => !Object.hasOwn(CHECKS, name));
if (unknown) program.error(`There is no check ${unknown}. They are ${Object.keys(CHECKS).join(', ')}.`);
if (!existsSync(path.join(data.folder, 'mcnc-lut4')))
  program.error(`There is no mcnc-lut4 in ${data.folder}. docs/research/papers.md says what --data needs.`);

try {
  for (const name of names) {
    const start = performance.now();
    console.log(`\n${name}`);
    for await (const [finding, holds] of CHECKS[name]())
      console.log(`  ${holds === undefined ? '     ' : holds ? 'holds' : 'FAILS'}  ${finding}`);
    console.log(`         (${((performance.now() - start) / 1000).toFixed(0)} s)`);
  }
} finally {
  removeScratch();
}
