// `npm start [-- FOLDER FLAGS…]`: watches an example, or any folder with a refit.json.
import { existsSync } from 'node:fs';
import path from 'node:path';

const args = process.argv.slice(2);
const given = args.length > 0 && !args[0].startsWith('-') ? args.shift() : undefined;
const folder = given ? path.resolve(process.env.INIT_CWD ?? '.', given) : path.resolve('examples/uart');
if (!existsSync(path.join(folder, 'refit.json'))) {
  console.error(`There is no refit.json in ${folder}.`);
  process.exit(2);
}
if (!args.includes('--json'))
  console.log(`Edit and save a file in ${path.relative('.', folder)} to rebuild it.`);
process.chdir(folder);
process.argv = [...process.argv.slice(0, 2), 'watch', ...args];
await import('../dist/clients/cli/main.js');
