// Turns file events into saves: debounced, read, and not caught halfway through a write.
import { debounceTime, map, type Observable, of, switchMap, timer } from 'rxjs';
import { type FileTexts, readForSnapshot } from '../project/files.js';
import { changedIn, type DaemonEvent, type Snapshot } from './snapshot.js';

/** Events this close together are one save. It can be short, since a later one only starts the compile again. */
const SETTLE_MS = 3;
/** A file that has just become empty or gone missing is most likely halfway through a save. */
const HALF_SAVED_MS = 200;

export const readAll = (files: readonly string[]): FileTexts =>
  Object.fromEntries(files.map((file) => [file, readForSnapshot(file)]));

/** `latest` gives the snapshot whose files are to be read. */
export function savesOf(fileEvents$: Observable<unknown>, latest: () => Snapshot): Observable<DaemonEvent> {
  const read = (): FileTexts => readAll(Object.keys(latest().files));
  const isHalfSaved = (files: FileTexts): boolean => changedIn(latest(), files).some((file) => !files[file]);
  return fileEvents$.pipe(
    debounceTime(SETTLE_MS),
    map(read),
    switchMap((files) => (isHalfSaved(files) ? timer(HALF_SAVED_MS).pipe(map(read)) : of(files))),
    map((files) => ({ type: 'read', files })),
  );
}
