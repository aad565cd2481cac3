// What was recorded of each release, in test/contract/releases/NAME.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Project, ROOT } from '../project.js';
import { SAMPLE } from './facts.js';

export const RELEASES_FOLDER = path.join(ROOT, 'test/contract/releases');

export const releases = () => readdirSync(RELEASES_FOLDER);

export const recorded = (release, name) =>
  JSON.parse(readFileSync(path.join(RELEASES_FOLDER, release, `${name}.json`), 'utf8'));

/** What a release wrote into the sample project and a user would keep, by the name that it is stored under. */
export const STORED_FILES = {
  'data.mdb.gz': '.refit/data.mdb',
  'mapped.json.gz': 'mapped.json',
  'totem.json.gz': 'totem.json',
};

/** They start from netlists, so that no change to Yosys or to synthesis gives the layout another key. */
export const STORED_BUILDS = {
  'an iCE40 netlist': ['mapped.json', '--pcf', 'top.pcf'],
  'a chip that is made to measure': ['vote.pla', '--top', 'vote', '--device', 'island'],
  'a generated fabric': ['choose.pla', '--top', 'choose', '--device', 'totem.json'],
};

/** Entries of the kinds whose keys depend on scripts or on a sweep, stored under keys of our choosing. */
export const STORED_ENTRIES = {
  yosys: { log: 'Done.', outputs: { 'result.json': '{}' }, dataNames: ['rom.hex'], dataFingerprint: '1f' },
  attempt: [1, 2, 3],
};

/** The sample project with no settings, since the stored builds differ in theirs. */
export function bareSample() {
  const project = Project.copyOf(SAMPLE);
  project.write('refit.json', {});
  return project;
}

/** The sample project as a release left it. */
export function projectLeftBy(release) {
  const project = bareSample();
  for (const [stored, name] of Object.entries(STORED_FILES))
    project.write(name, gunzipSync(readFileSync(path.join(RELEASES_FOLDER, release, stored))));
  return project;
}

/** A hash of each file that holds the layout. */
export function hashesOf({ files }) {
  const hashOf = (file) => createHash('sha256').update(readFileSync(file)).digest('hex');
  const layouts = Object.entries(files).filter(([suffix]) => !/report|netlist|mapped/.test(suffix));
  return Object.fromEntries(layouts.map(([suffix, file]) => [suffix, hashOf(file)]));
}
