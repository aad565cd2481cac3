// `npm run judges [-- NAME…]`: installs the judges of the full test suite that are missing or out of date.
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { command } from './command.js';
import { installFromDebian } from './debian.js';
import { binOf, JUDGES, JUDGES_FOLDER } from './list.js';

function installFromCondaForge({ packages, programs }, root, bin) {
  command('micromamba', ['create', '-y', '-q', '-p', root, '-c', 'conda-forge', ...packages]);
  for (const name of programs) symlinkSync(path.join(root, 'bin', name), path.join(bin, name));
}

const INSTALLERS = { debian: installFromDebian, 'conda-forge': installFromCondaForge };

function checkVersion({ programs, version }, bin) {
  const printed = command(path.join(bin, programs[0]), [version.flag]);
  if (!printed.includes(version.text)) throw new Error(`Expected ${version.text}, but found ${printed}`);
}

/** The record of an installed judge. It names the folder too, since the programs hold absolute paths. */
const recordOf = (name) => JSON.stringify({ ...JUDGES[name], folder: JUDGES_FOLDER });
const recordFile = (name) => path.join(JUDGES_FOLDER, name, 'installed.json');

function isInstalled(name) {
  if (!existsSync(recordFile(name)) || readFileSync(recordFile(name), 'utf8') !== recordOf(name))
    return false;
  try {
    checkVersion(JUDGES[name], binOf(name));
    return true;
  } catch {
    return false;
  }
}

function install(name) {
  const judge = JUDGES[name];
  const folder = path.join(JUDGES_FOLDER, name);
  const unfinished = path.join(folder, 'unfinished');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(unfinished, { recursive: true });
  INSTALLERS[judge.source](judge, path.join(folder, 'root'), unfinished);
  checkVersion(judge, unfinished);
  renameSync(unfinished, binOf(name));
  writeFileSync(recordFile(name), recordOf(name));
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(JUDGES);
const unknown = names.find((name) => !Object.hasOwn(JUDGES, name));
if (unknown !== undefined) {
  console.error(`There is no judge ${unknown}. There are: ${Object.keys(JUDGES).join(', ')}.`);
  process.exit(2);
}
for (const name of names) {
  try {
    if (!isInstalled(name)) {
      console.log(`Installing ${name} from ${JUDGES[name].source}…`);
      install(name);
    }
    console.log(`${name} is in ${binOf(name)}`);
  } catch (thrown) {
    console.error(`Could not install ${name}. ${thrown.message}`);
    process.exitCode = 1;
  }
}
