// Unpacks packages of another Debian release into a folder, with all their dependencies, and makes them run from there.
// It needs no root and changes nothing on the system: apt works on a private state, and no package is configured.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { command } from './command.js';

/** A program reaches its own data through this descriptor, whose path is short enough to replace a compiled-in one. */
const DATA_DESCRIPTOR = 9;

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** The archive that this system's own release comes from. */
function findMirror() {
  if (process.env.REFIT_DEBIAN_MIRROR) return process.env.REFIT_DEBIAN_MIRROR;
  const release = readFileSync('/etc/os-release', 'utf8');
  const codename = /^ID=debian$/m.test(release) && /^VERSION_CODENAME=(\w+)/m.exec(release)?.[1];
  const format = ['--no-release-info', '--format', '$(RELEASE) $(REPO_URI)'];
  const sources = command('apt-get', ['indextargets', ...format]).split('\n');
  const mirror = sources.find((line) => line.startsWith(`${codename} `))?.split(' ')[1];
  if (!mirror) throw new Error('apt has no Debian source here. Name one in REFIT_DEBIAN_MIRROR.');
  return mirror;
}

/** Gives the package files. With an empty list of installed packages, apt fetches every dependency down to libc. */
function download(state, suite, packages) {
  for (const folder of ['lists/partial', 'archives/partial', 'none'])
    mkdirSync(path.join(state, folder), { recursive: true });
  writeFileSync(path.join(state, 'status'), '');
  writeFileSync(path.join(state, 'sources.list'), `deb ${findMirror()} ${suite} main\n`);
  const options = Object.entries({
    'Dir::State': state,
    'Dir::State::status': path.join(state, 'status'),
    'Dir::Cache': state,
    'Dir::Etc::SourceList': path.join(state, 'sources.list'),
    'Dir::Etc::SourceParts': path.join(state, 'none'),
    'Acquire::Retries': 3,
    'APT::Update::Error-Mode': 'any',
  }).flatMap(([name, value]) => ['-o', `${name}=${value}`]);
  command('apt-get', [...options, '-qq', 'update']);
  const flags = ['-qq', '--download-only', '--no-install-recommends'];
  command('apt-get', [...options, ...flags, 'install', ...packages]);
  const archives = path.join(state, 'archives');
  return readdirSync(archives).flatMap((name) => (name.endsWith('.deb') ? path.join(archives, name) : []));
}

/** Makes a program use the loader and libraries under `root`, also when another program starts it. */
function useOwnLibraries(root, program, privateLibraries) {
  const architecture = readdirSync(path.join(root, 'usr/lib')).find((name) => name.includes('-linux-gnu'));
  const libraries = path.join(root, 'usr/lib', architecture);
  const loaderName = readdirSync(libraries).find((name) => name.startsWith('ld-linux'));
  const loader = path.join(libraries, loaderName);
  const patchelf = (...args) =>
    command(loader, ['--library-path', libraries, path.join(root, 'usr/bin/patchelf'), ...args, program]);
  patchelf('--set-interpreter', loader);
  patchelf('--force-rpath', '--set-rpath', [libraries, path.join(libraries, privateLibraries)].join(':'));
}

/** Patches a program's compiled-in data path. It would otherwise read the system's data, of another version. */
function redirectData(program, dataFolder) {
  const replacement = `/proc/self/fd/${DATA_DESCRIPTOR}/`.padEnd(dataFolder.length, '/');
  const bytes = readFileSync(program, 'latin1');
  if (replacement.length > dataFolder.length || !bytes.includes(dataFolder))
    throw new Error(`Cannot redirect ${dataFolder} in ${program}.`);
  writeFileSync(program, bytes.replaceAll(dataFolder, replacement), 'latin1');
}

/** Installs under `root`, and writes a script for each program to `bin`. */
export function installFromDebian(
  { suite, packages, programs, dataFolder, homes, libraries = '' },
  root,
  bin,
) {
  const state = path.join(root, 'apt');
  for (const file of download(state, suite, [...packages, 'patchelf']))
    command('dpkg-deb', ['-x', file, root]);
  rmSync(state, { recursive: true });
  for (const name of programs) {
    const program = path.join(root, 'usr/bin', name);
    useOwnLibraries(root, program, libraries);
    if (dataFolder) redirectData(program, dataFolder);
    const data = dataFolder ? ` ${DATA_DESCRIPTOR}<${quoted(path.join(root, dataFolder))}` : '';
    const variables = Object.entries({ PYTHONHOME: 'usr', ...homes }).map(
      ([key, folder]) => `${key}=${quoted(path.join(root, folder))}`,
    );
    const script = `#!/bin/sh\n${variables.join(' ')} exec ${quoted(program)} "$@"${data}\n`;
    writeFileSync(path.join(bin, name), script, { mode: 0o755 });
  }
}
