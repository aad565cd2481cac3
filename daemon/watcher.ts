// Tells when any of a changing set of files may have been saved.
import { realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { type FSWatcher, watch } from 'chokidar';
import { distinctUntilChanged, interval, map, merge, Observable, switchMap } from 'rxjs';

/** Events get lost when a folder is replaced, and on some network drives. A slow poll catches those. */
const POLL_MS = 1000;

function attempt<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function stateOf(file: string): string {
  const status = attempt(() => statSync(file));
  return `${status?.ino} ${status?.size} ${status?.mtimeMs}`;
}

/** Folders are watched, not files, so that a save by rename and a file yet to be made are seen too. */
function events(files: string[]): Observable<unknown> {
  const targets = new Set(files.flatMap((file) => [file, attempt(() => realpathSync(file)) ?? file]));
  const folders = new Set(
    [...targets].map((file) => path.dirname(file)).filter((folder) => attempt(() => statSync(folder))),
  );
  const names = new Set([...targets].map((file) => path.basename(file)));
  return new Observable((subscriber) => {
    const ignored = (entry: string): boolean =>
      !folders.has(path.resolve(entry)) && !targets.has(path.resolve(entry));
    const notify = (): void => subscriber.next(undefined);
    const watcher: FSWatcher = watch([...folders], { depth: 0, ignoreInitial: true, ignored, atomic: false });
    // A file may have changed while the watcher was starting. Raw events come at once, and none is throttled away.
    watcher.on('ready', notify).on('all', notify).on('error', notify);
    watcher.on('raw', (_, entry) => (!entry || names.has(path.basename(entry))) && notify());
    return () => void watcher.close();
  });
}

export function watchFiles(files$: Observable<string[]>): Observable<unknown> {
  const polls = (files: string[]): Observable<unknown> =>
    interval(POLL_MS).pipe(
      map(() => files.map(stateOf).join()),
      distinctUntilChanged(),
    );
  return files$.pipe(
    map((files) => files.toSorted()),
    distinctUntilChanged((a, b) => a.join('\0') === b.join('\0')),
    switchMap((files) => merge(events(files), polls(files))),
  );
}
