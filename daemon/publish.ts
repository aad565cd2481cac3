// Replaces the output files, so that a reader sees each one either whole and old or whole and new.
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fail } from '../src/base/diagnostic.js';
import type { Artifacts } from '../src/targets/target.js';
import { type FileTexts, reasonOf } from './files.js';

/** Removes the temporary files of processes that were killed while they wrote. */
function sweep(folder: string): void {
  for (const name of readdirSync(folder)) {
    const pid = /^\..+\.refit(\d+)\.tmp$/.exec(name)?.[1];
    try {
      if (pid) process.kill(Number(pid), 0);
    } catch (thrown) {
      if ((thrown as NodeJS.ErrnoException).code === 'ESRCH')
        rmSync(path.join(folder, name), { force: true });
    }
  }
}

/** Returns each file's path by its suffix. An output never replaces one of the `inputs`. */
export function publish(
  folder: string,
  top: string,
  artifacts: Artifacts,
  inputs: FileTexts,
): Record<string, string> {
  const stem = top.replace(/[^\w$.+-]/g, '_');
  const files = Object.entries(artifacts).map(([suffix, contents]) => {
    const wanted = path.join(folder, `${stem}.${suffix}`);
    const file = wanted in inputs ? path.join(folder, `${stem}.out.${suffix}`) : wanted;
    return {
      suffix,
      contents,
      file,
      temporary: path.join(folder, `.${stem}.${suffix}.refit${process.pid}.tmp`),
    };
  });
  const written: string[] = [];
  try {
    mkdirSync(folder, { recursive: true });
    sweep(folder);
    // All are written before any is renamed, so a full disk leaves the old set whole.
    for (const { temporary, contents } of files) {
      written.push(temporary);
      writeFileSync(temporary, contents);
    }
    for (const { temporary, file } of files) renameSync(temporary, file);
  } catch (thrown) {
    for (const temporary of written) rmSync(temporary, { force: true });
    fail('unwritable-file', `Cannot write to ${folder}: ${reasonOf(thrown)}.`, {
      hint: 'Choose another folder with --out.',
    });
  }
  return Object.fromEntries(files.map(({ suffix, file }) => [suffix, file]));
}
