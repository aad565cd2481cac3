// What can be verified, and the message that a finding becomes.
import { existsSync, rmSync } from 'node:fs';
import path from 'node:path';
import { PROTOCOL_VERSION as protocol, type Verification } from '../../protocol/messages.js';
import { error } from '../../src/base/diagnostic.js';
import { isNetlistFile } from '../../src/netlist/file-kinds.js';
import { explain } from '../compile/explain.js';
import { inFolder, replaceFiles } from '../project/output-files.js';
import type { Settings } from '../project/settings-schema.js';
import type { Finding, VerifyTask } from './verify.js';

export const unverified = (reason: string): Finding => ({
  verdict: 'unverified',
  diagnostics: [error('unverified', `This design cannot be verified: ${reason}.`)],
});

export const WORD_LEVEL = 'a word-level fabric has no mapped netlist';

/** Why a design with these settings cannot be verified, or undefined if it can. */
export const obstacleIn = ({ files }: Settings): string | undefined =>
  isNetlistFile(files[0]) ? 'its source is a netlist, not Verilog' : undefined;

/** A finding as a protocol message. It also writes the waveform to the output folder, or removes an earlier one. */
export function messageOf(
  { vcd, ...verdict }: Finding,
  { folder, settings, files }: Omit<VerifyTask, 'netlist'>,
  revision: number,
  startedAt: number,
): Verification {
  const elapsedMs = Math.round(performance.now() - startedAt);
  const message: Verification = { type: 'verification', protocol, revision, ...verdict, elapsedMs };
  if (verdict.top === undefined || verdict.verdict === 'unverified') return message;
  const outputs = inFolder(
    path.resolve(folder, settings.out),
    verdict.top,
    { 'difference.vcd': vcd ?? '' },
    files,
  );
  try {
    if (vcd === undefined) {
      if (existsSync(outputs[0].file)) rmSync(outputs[0].file);
      return message;
    }
    return { ...message, waveform: replaceFiles(outputs, files)['difference.vcd'] };
  } catch (thrown) {
    return { ...message, diagnostics: [...message.diagnostics, ...explain(thrown)] };
  }
}
