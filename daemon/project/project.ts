// A project: a folder, and the flags that override its refit.json.
import type { Summary } from '../../protocol/messages.js';
import type { Artifacts } from '../../src/families/target.js';
import type { OutputFile } from './output-files.js';
import type { Flags } from './settings.js';

export interface Project {
  folder: string;
  flags: Flags;
  /** Build from nothing until the first result. */
  isClean: boolean;
  /** Chooses the files to write, in place of the output folder. If it is given, refit.json is not read. */
  deliver?(summary: Summary, artifacts: Artifacts): OutputFile[];
}
