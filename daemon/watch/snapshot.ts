// The daemon's state as an immutable value, and the events that lead from one to the next.
import path from 'node:path';
import { type Draft, Immer } from 'immer';
import { type BuildMessage, isOutcome, type MessageOf, type Outcome } from '../../protocol/messages.js';
import type { LiveValues } from '../../src/synth/live/values.js';
import type { FileTexts } from '../project/files.js';
import type { OutputFile } from '../project/output-files.js';
import { changedMatches, isPatternKey } from '../project/patterns.js';
import type { Settings } from '../project/settings-schema.js';
import { SETTINGS_FILE } from '../project/settings.js';

/** Where a netlist of quick synthesis was found to differ from its sources. */
export interface KnownDifference {
  revision: number;
  signal: string;
}

/** A result's files, and what they were made from. */
export interface Published {
  result: MessageOf<'result'>;
  settings: Settings;
  inputs: FileTexts;
  outputs: OutputFile[];
}

export interface Snapshot {
  /** Rises whenever a file's text does change, or a client asks for a build. */
  readonly revision: number;
  /** Every file that the build depends on. */
  readonly files: FileTexts;
  /** The files that differ from the previous revision. */
  readonly changed: readonly string[];
  /** Whether this revision was asked to be built from nothing. */
  readonly isClean?: boolean;
  /** A client has stopped this revision's compile. */
  readonly isCancelled?: boolean;
  /** The live values that clients have set, which win over the settings' own. */
  readonly values?: LiveValues;
  /** While this is set, builds use flat synthesis. Otherwise each save would first give a wrong bitstream again. */
  readonly difference?: KnownDifference;
  /** A handle to the last good layout, which lives in the worker. */
  readonly layout?: number;
  /** The last good result. */
  readonly published?: Published;
  /** The last message that went out, and the last result or failure. */
  readonly lastMessage?: BuildMessage;
  readonly lastOutcome?: Outcome;
}

export interface RebuildOptions {
  clean?: boolean;
  /** Start from the cache's latest layout, not from the layout in memory. */
  fromCache?: boolean;
  values?: LiveValues;
  difference?: KnownDifference;
}

export type DaemonEvent =
  /** The snapshot's files, as they read now. */
  | { type: 'read'; files: FileTexts }
  | { type: 'requested'; files: FileTexts; options: RebuildOptions }
  | { type: 'cancelled' }
  /** Files that a compile depends on. They only add to the set, since a failed compile may not have read them all. */
  | { type: 'depends'; files: FileTexts }
  | { type: 'published'; published: Published }
  | { type: 'sent'; message: BuildMessage };

export const firstSnapshot = (files: FileTexts): Snapshot => ({ revision: 1, files, changed: [] });

export const changedIn = (snapshot: Snapshot, files: FileTexts): string[] =>
  Object.keys(files).filter((file) => files[file] !== snapshot.files[file]);

function startRevision(draft: Draft<Snapshot>, files: FileTexts, changed: string[]): void {
  draft.revision++;
  const named = changed.flatMap((file) =>
    isPatternKey(file) ? changedMatches(file, draft.files[file], files[file]) : file,
  );
  draft.changed = [...new Set(named)];
  for (const file of changed) draft.files[file] = files[file];
  draft.isClean = draft.isCancelled = undefined;
  // An edit of the settings drops the overrides, so that the user gets what the file says.
  if (changed.some((file) => path.basename(file) === SETTINGS_FILE))
    draft.values = draft.difference = undefined;
}

function applyOptions(
  draft: Draft<Snapshot>,
  { clean, fromCache, values, difference }: RebuildOptions,
): void {
  draft.isClean = clean || (fromCache ? false : undefined);
  if (fromCache) draft.layout = undefined;
  if (difference) draft.difference = difference;
  if (values) draft.values = { ...draft.values, ...values };
}

// The messages in a snapshot also go to the API's callers, who may change them, so nothing is frozen.
const { produce } = new Immer({ autoFreeze: false });

/** The same snapshot if the event changes nothing, as when a save leaves every file as it was. */
export function afterEvent(snapshot: Snapshot, event: DaemonEvent): Snapshot {
  return produce(snapshot, (draft) => {
    switch (event.type) {
      case 'read': {
        const changed = changedIn(snapshot, event.files);
        if (changed.length > 0) startRevision(draft, event.files, changed);
        break;
      }
      case 'requested':
        startRevision(draft, event.files, changedIn(snapshot, event.files));
        applyOptions(draft, event.options);
        break;
      case 'cancelled':
        draft.isCancelled = true;
        break;
      case 'depends':
        Object.assign(draft.files, event.files);
        break;
      case 'published':
        draft.published = event.published;
        draft.files = event.published.inputs;
        draft.layout = event.published.result.revision;
        break;
      case 'sent':
        draft.lastMessage = event.message;
        if (isOutcome(event.message)) draft.lastOutcome = event.message;
    }
  });
}
