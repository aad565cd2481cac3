// What macOS and Windows do differently, with their behaviour injected.
import { readdirSync, renameSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { inFolder, replaceFiles } from '../../../dist/daemon/project/output-files.js';
import { forShell } from '../../../dist/daemon/project/shell-command.js';
import { hasCrashed, pathKey } from '../../../dist/src/base/systems.js';
import { faultOf } from '../../support/flow.js';
import { Project, removeScratch } from '../../support/project.js';

afterAll(removeScratch);

/** A disk on which the bitstream is open for the first few tries. */
function diskOf(system, busyTries = 0) {
  const rename = (from, to) => {
    if (to.endsWith('.bin') && busyTries-- > 0) throw Object.assign(new Error('busy'), { code: 'EPERM' });
    renameSync(from, to);
  };
  return { system, rename, sleep: () => undefined };
}

it.each([
  ['linux', 'top.pcf'],
  ['darwin', 'top.out.pcf'],
  ['win32', 'top.out.pcf'],
])('on %s, writes the pins beside the input Top.PCF as %s', (system, name) => {
  const project = Project.of({ 'Top.PCF': 'mine' });
  const inputs = { [project.path('Top.PCF')]: 'mine' };
  expect(inFolder(project.folder, 'top', { pcf: '' }, inputs, diskOf(system))[0].file).toBe(
    project.path(name),
  );
});

it('refuses an output that is an input in another case', () => {
  const project = Project.of({});
  const write = () =>
    replaceFiles(
      [{ suffix: 'asc', file: project.path('a.v'), contents: '' }],
      { [project.path('A.v')]: 'mine' },
      diskOf('darwin'),
    );
  expect(faultOf(write).message).toMatch(/is an input/);
});

it('takes both encodings of an accent as one name on macOS alone', () => {
  expect(
    ['darwin', 'linux'].map((system) => pathKey('\u00e9', system) === pathKey('e\u0301', system)),
  ).toEqual([true, false]);
});

it('on Windows, waits for a file that is open, and changes nothing if the bitstream stays so', () => {
  const project = Project.of({ 'top.asc': 'old', 'top.bin': 'old' });
  const write = (tries) =>
    replaceFiles(inFolder(project.folder, 'top', { asc: 'new', bin: 'new' }, {}), {}, diskOf('win32', tries));
  const contents = () => readdirSync(project.folder).map((name) => project.read(name));
  expect(faultOf(() => write(Infinity))).toMatchObject({
    code: 'unwritable-file',
    message: expect.stringMatching(/top.bin: another program/),
  });
  expect(contents()).toEqual(['old', 'old']);
  write(3);
  expect(contents()).toEqual(['new', 'new']);
});

it("spells Refit's own variables for cmd.exe, and no others", () => {
  const command = 'iceprog "$REFIT_BIN" ${REFIT_ASC} $REFIT_BINARY $HOME';
  expect(forShell(command, 'win32')).toBe('iceprog "%REFIT_BIN%" %REFIT_ASC% $REFIT_BINARY $HOME');
  expect(forShell(command, 'darwin')).toBe(command);
});

it.each([
  ['win32', 0xc0000005, null, true],
  ['win32', -1073741819, null, true],
  ['win32', 3, null, true],
  ['win32', 1, null, false],
  ['win32', null, 'SIGKILL', false],
  ['linux', 3, null, false],
  ['linux', null, 'SIGBUS', true],
])('on %s, takes status %s and signal %s for a crash: %s', (system, status, signal, expected) => {
  expect(hasCrashed(status, signal, system)).toBe(expected);
});
