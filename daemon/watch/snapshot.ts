// The daemon's whole state, as an immutable value.
import path from 'node:path';
import { produce } from 'immer';
import type { LiveValues } from '../../src/synth/live/values.js';
import type { FileTexts } from '../project/files.js';
import { SETTINGS_FILE } from '../project/settings.js';

/** Where a netlist of quick synthesis was found to differ from its sources. */
export interface KnownDifference {
  revision: number;
  signal: string;
}

export interface Snapshot {
  /** Rises whenever a file's text does change, or a client asks for a build. */
  readonly revision: number;
  /** Every file that the build depends on. */
  readonly files: FileTexts;
  /** Those that differ from the previous revision. */
  readonly changed: readonly string[];
  /** Whether this revision was asked to be built from nothing. */
  readonly isClean?: boolean;
  /** Those that clients have set, which win over the settings' own. */
  readonly values?: LiveValues;
  /** While this is set, builds use flat synthesis. Otherwise each save would first give a wrong bitstream again. */
  readonly difference?: KnownDifference;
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
    delete draft.isClean;
    // Whoever edits the settings expects to get what they say.
    if (changed.some((file) => path.basename(file) === SETTINGS_FILE))
      draft.values = draft.difference = undefined;
    draft.revision++;
  });
}

export interface RebuildOptions {
  clean?: boolean;
  /** Go on from the cache's latest layout, not from the one in memory. */
  fromCache?: boolean;
  values?: LiveValues;
  difference?: KnownDifference;
}

/** A new revision, whether or not a file reads differently. */
export function afterRequest(
  snapshot: Snapshot,
  read: (file: string) => string | null,
  { clean, fromCache, values, difference }: RebuildOptions,
): Snapshot {
  return produce(afterSave(snapshot, read), (draft) => {
    if (draft.revision === snapshot.revision) draft.changed = [];
    draft.revision = snapshot.revision + 1;
    draft.isClean = clean || (fromCache ? false : undefined);
    if (fromCache) delete draft.layout;
    if (difference) draft.difference = difference;
    if (values) draft.values = { ...draft.values, ...values };
  });
}

/** A compile that failed may not have got to all its files, so only a good one narrows them down. */
export function afterCompile(snapshot: Snapshot, seen: FileTexts, layout: number | undefined): Snapshot {
  return produce(snapshot, (draft) => {
    draft.files = layout === undefined ? { ...snapshot.files, ...seen } : seen;
    draft.layout = layout ?? snapshot.layout;
  });
}
