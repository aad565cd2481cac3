// The files of a layout that misses timing. They lie beside the last good build's files, until a build succeeds.
import { rmSync } from 'node:fs';
import type { Diagnostic } from '../../src/base/diagnostic.js';
import { designErrorsOf } from '../compile/explain.js';
import type { FileTexts } from '../project/files.js';
import { inFolder, replaceFiles } from '../project/output-files.js';

export const FAILED_REPORT = 'failed.report.json';
const FAILED_PICTURE = 'failed.svg';

/** Removes a file if it can. One that stays is no reason to fail a build. */
export function removeIfPossible(file: string): void {
  try {
    rmSync(file, { force: true });
  } catch {
    // It is a folder, or we may not write there.
  }
}

export function removeFailedFiles(folder: string, top: string, inputs: FileTexts): void {
  for (const { file } of inFolder(folder, top, { [FAILED_REPORT]: '', [FAILED_PICTURE]: '' }, inputs))
    removeIfPossible(file);
}

/** Replaces an earlier miss's files with a report. A fault in writing is a warning, so that it does not hide the miss. */
export function writeFailedReport(
  folder: string,
  top: string,
  report: string,
  inputs: FileTexts,
): { files?: Record<string, string>; warnings: Diagnostic[] } {
  try {
    const files = replaceFiles(inFolder(folder, top, { [FAILED_REPORT]: report }, inputs), inputs);
    removeIfPossible(inFolder(folder, top, { [FAILED_PICTURE]: '' }, inputs)[0].file);
    return { files, warnings: [] };
  } catch (thrown) {
    return { warnings: designErrorsOf(thrown).map((fault) => ({ ...fault, severity: 'warning' })) };
  }
}
