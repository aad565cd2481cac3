// The watcher's events alone must show each save, so the poll's timer stands still unless a test moves it.
import { mkdirSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { of } from 'rxjs';
import { afterAll, afterEach, beforeEach, expect, it, vi } from 'vitest';
import { readForSnapshot } from '../../../dist/daemon/project/files.js';
import { patternKey } from '../../../dist/daemon/project/patterns.js';
import { watchFiles } from '../../../dist/daemon/watch/watcher.js';
import { Project, removeScratch } from '../../support/project.js';

afterAll(removeScratch);
beforeEach(() => vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] }));
afterEach(() => vi.useRealTimers());

const FILE = 'src/rtl/top.v';
const REPLACEMENTS = {
  deleted: (project) => rmSync(project.path('src/rtl'), { recursive: true }),
  'deleted with its parent': (project) => rmSync(project.path('src'), { recursive: true }),
  moved: (project) => renameSync(project.path('src/rtl'), project.path('old')),
  'deleted and made again at once'(project) {
    rmSync(project.path('src/rtl'), { recursive: true });
    mkdirSync(project.path('src/rtl'));
  },
};

it.each(Object.keys(REPLACEMENTS))(
  'sees saves that keep size and mtime after the folder was %s',
  async (how) => {
    const project = Project.of({ [FILE]: 'first' });
    const file = project.path(FILE);
    let onEvent;
    const subscription = watchFiles(of([file])).subscribe(() => onEvent?.());
    const seen = (text) =>
      new Promise((resolve) => (onEvent = () => readForSnapshot(file) === text && resolve()));
    await seen('first');
    const { atime, mtime } = statSync(file);
    REPLACEMENTS[how](project);
    await seen(null);
    for (const text of ['again', 'third', 'later']) {
      project.write(FILE, text);
      utimesSync(file, atime, mtime);
      await seen(text);
    }
    subscription.unsubscribe();
    expect(statSync(file).size).toBe('first'.length);
  },
);

it('polls for a save that sends no event, and signals it once', () => {
  const project = Project.of({ [FILE]: 'first' });
  let signals = 0;
  const inputs = [project.path(FILE), patternKey(project.folder, 'src/**/*.v')];
  const subscription = watchFiles(of(inputs)).subscribe(() => signals++);
  // Events cannot arrive, since nothing here waits.
  const afterPolls = (change) => {
    signals = 0;
    change();
    vi.advanceTimersByTime(3000);
    return signals;
  };
  afterPolls(() => {});
  expect(afterPolls(() => project.write('src/notes.txt', ''))).toBe(0);
  expect(afterPolls(() => project.write(FILE, 'longer than before'))).toBe(1);
  expect(afterPolls(() => project.write('src/new/more.v', ''))).toBe(1);
  subscription.unsubscribe();
});
