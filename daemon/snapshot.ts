// The daemon's whole state, as an immutable value.
import { produce } from 'immer';
import type { FileTexts } from './files.js';

export interface Snapshot {
  /** Rises whenever a file's text does change. */
  readonly revision: number;
  /** Every file that the build depends on. */
  readonly files: FileTexts;
  /** Those that differ from the previous revision. */
  readonly changed: readonly string[];
  /** A handle to the last good layout, which lives in the worker. */
  readonly layout?: number;
}

export function firstSnapshot(files: FileTexts): Snapshot {
  return { revision: 1, files, changed: [] };
}

/** The same snapshot unless a file now reads differently. */
export function afterSave(snapshot: Snapshot, read: (file: string) => string | null): Snapshot {
  return produce(snapshot, (draft) => {
    for (const file of Object.keys(snapshot.files)) draft.files[file] = read(file);
    const changed = Object.keys(snapshot.files).filter((file) => draft.files[file] !== snapshot.files[file]);
    if (changed.length === 0) return;
    draft.changed = changed;
    draft.revision++;
  });
}

/** A compile that failed may not have got to all its files, so only a good one narrows them down. */
export function afterCompile(snapshot: Snapshot, seen: FileTexts, layout: number | undefined): Snapshot {
  return produce(snapshot, (draft) => {
    draft.files = layout === undefined ? { ...snapshot.files, ...seen } : seen;
    draft.layout = layout ?? snapshot.layout;
  });
}
