// Tells when any of a changing set of files may have been saved.
import { realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { watch } from 'chokidar';
import {
  distinctUntilChanged,
  distinctUntilKeyChanged,
  interval,
  map,
  merge,
  Observable,
  repeat,
  share,
  switchMap,
} from 'rxjs';
import { pathKey } from '../../src/base/systems.js';
import { isFolder } from '../project/glob.js';
import { isPatternKey, searchPattern } from '../project/patterns.js';

/** Some network drives send no events, and a folder's parent may be renamed unseen. A slow poll catches those. */
const POLL_MS = 1000;

/** Stands for every name in a folder that a pattern searches. */
const ANY_NAME = '*';

/** An event has a file's name as the disk spells it, which the settings need not. */
const nameOf = (file: string): string => pathKey(path.basename(file));

function attempt<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** A string that changes when a file does. It includes the ctime, since a program can put the mtime back. */
function stateOf(file: string): string {
  const status = attempt(() => statSync(file));
  return `${status?.ino} ${status?.size} ${status?.mtimeMs} ${status?.ctimeMs}`;
}

/** The file's folder, or else the nearest one above it that exists, and the entry there that leads to the file. */
function nearestFolder(file: string): { folder: string; entry: string } {
  const folder = path.dirname(file);
  return isFolder(folder) || folder === file ? { folder, entry: file } : nearestFolder(folder);
}

interface Watched {
  folders: Set<string>;
  entries: Set<string>;
  /** Whether an entry is a folder that is not there yet, or any name at all. */
  isOpen: boolean;
  /** Changes when other folders must be watched. A new folder often gets the inode number of one just deleted. */
  identity: string;
  /** Changes when a file does, or the matches of a pattern. */
  state: string;
}

/** The files to watch for an input, and its state. */
function inspect(input: string): { files: string[]; state: string } {
  if (!isPatternKey(input)) return { files: [input], state: stateOf(input) };
  const { text = '', folders = [] } = attempt(() => searchPattern(input)) ?? {};
  return { files: [...folders].map((folder) => path.join(folder, ANY_NAME)), state: text };
}

function watchedFor(inputs: string[]): Watched {
  const inspected = inputs.map(inspect);
  const files = inspected.flatMap((each) => each.files);
  const targets = new Set(files.flatMap((file) => [file, attempt(() => realpathSync(file)) ?? file]));
  const nearest = [...targets].map(nearestFolder);
  const folders = new Set(nearest.map(({ folder }) => folder));
  const entries = new Set(nearest.map(({ entry }) => entry));
  const births = [...folders].map((folder) => {
    const status = attempt(() => statSync(folder));
    return `${status?.ino} ${status?.birthtimeMs}`;
  });
  const isOpen = [...entries].some((entry) => !targets.has(entry) || path.basename(entry) === ANY_NAME);
  const state = inspected.map((each) => each.state).join();
  return { folders, entries, isOpen, identity: [...entries, ...births].join('\0'), state };
}

/**
 * Folders are watched, not files, so that a save by rename and a file yet to be made are seen too. It completes when
 * a folder has gone, come or been replaced.
 */
function events(files: string[], polls$: Observable<Watched>): Observable<unknown> {
  return new Observable((subscriber) => {
    const { folders, entries, isOpen, identity } = watchedFor(files);
    const namesOf = (paths: Set<string>): Set<string> => new Set([...paths].map(nameOf));
    const [entryNames, folderNames] = [namesOf(entries), namesOf(folders)];
    const checkFolders = (now: Watched): void => void (now.identity !== identity && subscriber.complete());
    const notify = (): void => {
      subscriber.next(undefined);
      if (isOpen) checkFolders(watchedFor(files));
    };
    const ignored = (entry: string): boolean =>
      !folders.has(path.resolve(entry)) && !entries.has(path.resolve(entry));
    const watcher = watch([...folders], { depth: 0, ignoreInitial: true, ignored, atomic: false });
    // A file may have changed while the watcher was starting. Raw events come at once, and none is throttled away.
    watcher.on('ready', notify).on('all', notify).on('error', notify);
    watcher.on('raw', (event, entry) => {
      // A folder that is deleted or moved reports its own name.
      if (event === 'rename' && entry && folderNames.has(nameOf(entry))) subscriber.complete();
      else if (!entry || entryNames.has(nameOf(entry))) notify();
      else if (event === 'rename' && entryNames.has(ANY_NAME)) notify();
    });
    const polling = polls$.subscribe(checkFolders);
    return () => {
      polling.unsubscribe();
      void watcher.close();
    };
  });
}

function eventsAndPolls(files: string[]): Observable<unknown> {
  const polls$ = interval(POLL_MS).pipe(
    map(() => watchedFor(files)),
    share(),
  );
  return merge(polls$.pipe(distinctUntilKeyChanged('state')), events(files, polls$).pipe(repeat()));
}

export function watchFiles(files$: Observable<string[]>): Observable<unknown> {
  return files$.pipe(
    map((files) => files.toSorted()),
    distinctUntilChanged((a, b) => a.join('\0') === b.join('\0')),
    switchMap(eventsAndPolls),
  );
}
