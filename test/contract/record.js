// `node test/contract/record.js NAME FOLDER`: records the release that is built in FOLDER, for the contract tests.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { factsOf, importFrom, messagesOf, refitOf, TOPICS } from '../support/contract/facts.js';
import {
  bareSample,
  hashesOf,
  RELEASES_FOLDER,
  STORED_BUILDS,
  STORED_ENTRIES,
  STORED_FILES,
} from '../support/contract/releases.js';
import { removeScratch } from '../support/project.js';

const [name, given] = process.argv.slice(2);
if (!given) throw new Error('Give the name of a release, and the folder in which it is built.');
const root = path.resolve(given);
const folder = path.join(RELEASES_FOLDER, name);
const save = (file, value) => writeFileSync(path.join(folder, file), `${JSON.stringify(value, null, 2)}\n`);

async function built(project, args) {
  const outcome = messagesOf(await refitOf(root, project, ['build', '--json', ...args])).at(-1);
  if (outcome.type !== 'result') throw new Error(JSON.stringify(outcome.diagnostics));
  return outcome;
}

async function recordStored() {
  const project = bareSample();
  await built(project, ['top.v', '--top', 'top', '--pcf', 'top.pcf']);
  project.write('mapped.json', project.read('build/top.netlist.json'));
  await refitOf(root, project, ['totem', '--kind', 'pla', 'vote.pla', 'choose.pla']);
  const hashes = {};
  for (const [title, args] of Object.entries(STORED_BUILDS))
    hashes[title] = hashesOf(await built(project, args));
  const { Cache } = await importFrom(root, 'dist/cache/cache.js');
  const cache = new Cache(project.path('.refit'), 2 ** 24);
  cache.putYosysResult('sample', STORED_ENTRIES.yosys);
  cache.putAttempt('sample', Uint8Array.from(STORED_ENTRIES.attempt));
  await cache.store.flush();
  const keys = (await cache.store.sizes()).map(([key]) => key);
  await cache.store.close();
  for (const [stored, file] of Object.entries(STORED_FILES))
    writeFileSync(path.join(folder, stored), gzipSync(project.read(file, null), { level: 9 }));
  save('stored.json', { hashes, keys });
}

try {
  mkdirSync(folder, { recursive: true });
  for (const topic of TOPICS) save(`${topic}.json`, await factsOf(root, topic));
  await recordStored();
} finally {
  removeScratch();
}
