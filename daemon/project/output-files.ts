// Replaces the output files, so that a reader sees each one either whole and old or whole and new.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { type Diagnostic, fail, warning } from '../../src/base/diagnostic.js';
import { FAMILY_INFOS } from '../../src/families/infos.js';
import type { Artifacts } from '../../src/families/target.js';
import { type FileTexts, reasonOf } from './files.js';

/** Removes the temporary files of processes that were killed while they wrote. */
function removeStaleTemporaries(folder: string): void {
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

export interface OutputFile {
  suffix: string;
  file: string;
  contents: Artifacts[string];
}

/** The files of an output folder, with names that avoid the `inputs`. */
export function inFolder(folder: string, top: string, artifacts: Artifacts, inputs: FileTexts): OutputFile[] {
  const stem = top.replace(/[^\w$.+-]/g, '_');
  return Object.entries(artifacts).map(([suffix, contents]) => {
    const wanted = path.join(folder, `${stem}.${suffix}`);
    return { suffix, contents, file: wanted in inputs ? path.join(folder, `${stem}.out.${suffix}`) : wanted };
  });
}

export function isOnDisk({ file, contents }: OutputFile): boolean {
  try {
    return readFileSync(file).equals(Buffer.from(contents));
  } catch {
    return false;
  }
}

/** Whether a file is a device such as /dev/null, which a rename would replace. */
const isDevice = (file: string): boolean => {
  const status = statSync(file, { throwIfNoEntry: false });
  return status !== undefined && !status.isFile() && !status.isDirectory();
};

export function refuseInput(file: string, inputs: FileTexts): void {
  if (inputs[file]) fail('usage', `${path.basename(file)} is an input, and cannot be an output too.`);
}

/** Returns each file's path by its suffix. An output never replaces one of the `inputs`. */
export function replaceFiles(outputs: OutputFile[], inputs: FileTexts): Record<string, string> {
  const files = outputs.map((output) => ({ ...output, file: path.resolve(output.file) }));
  for (const { file } of files) refuseInput(file, inputs);
  const written = new Map<string, string>();
  let folder = '';
  try {
    // All are written before any is renamed, so a full disk leaves the old set whole.
    for (const { file, contents } of files) {
      if (folder !== path.dirname(file)) {
        mkdirSync((folder = path.dirname(file)), { recursive: true });
        removeStaleTemporaries(folder);
      }
      const temporary = path.join(folder, `.${path.basename(file)}.refit${process.pid}.tmp`);
      if (!isDevice(file)) written.set(temporary, file);
      writeFileSync(written.has(temporary) ? temporary : file, contents);
    }
    for (const [temporary, file] of written) renameSync(temporary, file);
  } catch (thrown) {
    for (const temporary of written.keys()) rmSync(temporary, { force: true });
    fail('unwritable-file', `Cannot write to ${folder}: ${reasonOf(thrown)}.`, {
      hint: 'Choose another place for the results.',
    });
  }
  return Object.fromEntries(files.map(({ suffix, file }) => [suffix, file]));
}

/** A warning for each bitstream of an earlier build that lies beside `files`, since a programmer would load it. */
export function leftoverBitstreams(files: Record<string, string>): Diagnostic[] {
  const stem = files['report.json']?.replace(/report\.json$/, '');
  return FAMILY_INFOS.filter(
    ({ bitstream }) => stem && !(bitstream in files) && existsSync(stem + bitstream),
  ).map(({ bitstream }) =>
    warning(
      'usage',
      `This build makes no ${path.basename(stem + bitstream)}: the one in the output folder is older.`,
    ),
  );
}
