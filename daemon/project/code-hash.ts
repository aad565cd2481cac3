// A hash of the code that decides what layout a job gives: the engine and the daemon. The bundle has its value instead
// of this module, since reading all those files is a tenth of a build with nothing changed.
import { hashOfFiles } from './hash-of-files.js';

export const CODE_HASH = ['../../src/', '../']
  .map((folder) => hashOfFiles(new URL(folder, import.meta.url), '.js'))
  .join();
