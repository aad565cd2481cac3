// `refit verify`: checks a given netlist, or the one that a build would make, and writes no bitstream.
import path from 'node:path';
import type { Diagnostic, Verification } from '../protocol/messages.js';
import { Cancelled } from '../src/base/monitor.js';
import { distinct } from './compile/explain.js';
import type { NetlistFile } from './compile/map-only.js';
import { readText, readTextOrNull } from './project/files.js';
import type { Project } from './project/project.js';
import { withFrontEndSet } from './project/settings-schema.js';
import { resolveSettings, SETTINGS_FILE } from './project/settings.js';
import { Pool } from './sweep/pool.js';
import { messageOf, obstacleIn, unverified, WORD_LEVEL } from './verify/report.js';
import { Verifier } from './verify/verifier.js';
import type { Finding, VerifyTask } from './verify/verify.js';

export interface VerifyOnceOptions extends Project {
  /** The netlist's file. */
  netlist?: string;
  /** Called with each warning of synthesis. */
  onWarning(warning: Diagnostic): void;
  signal: AbortSignal;
}

async function synthesize(
  { folder, isClean, signal }: VerifyOnceOptions,
  { settings }: Pick<VerifyTask, 'settings'>,
): Promise<NetlistFile> {
  const pool = new Pool(1);
  const stop = (): void => void pool.close();
  signal.addEventListener('abort', stop);
  return pool.run('mapOnly', { folder, settings, isClean, files: {}, purpose: 'build' }).finally(() => {
    signal.removeEventListener('abort', stop);
    return signal.aborted ? undefined : pool.close();
  });
}

async function find(
  check: VerifyOnceOptions,
  subject: Omit<VerifyTask, 'netlist'>,
  verifier: Verifier,
): Promise<Finding> {
  const { folder, netlist: file, signal } = check;
  const obstacle = obstacleIn(subject.settings);
  if (obstacle) return unverified(obstacle);
  if (file !== undefined)
    return verifier.verify(
      { ...subject, netlist: { file, text: readText(path.resolve(folder, file), file) } },
      signal,
    );
  const { json, frontEnd, inputs, diagnostics } = await synthesize(check, subject);
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  distinct(diagnostics.filter(({ severity }) => severity === 'warning')).forEach(check.onWarning);
  if (!json)
    return errors.length > 0 ? { verdict: 'unverified', diagnostics: errors } : unverified(WORD_LEVEL);
  const netlist = { file: 'netlist.json', text: Buffer.from(json).toString() };
  return verifier.verify(
    { ...subject, settings: withFrontEndSet(subject.settings, frontEnd), files: inputs, netlist },
    signal,
  );
}

/** Runs one verification. Undefined if it was stopped first. Throws if the settings are wrong. */
export async function verifyOnce(check: VerifyOnceOptions): Promise<Verification | undefined> {
  const startedAt = performance.now();
  const { folder, flags } = check;
  const settings = resolveSettings(flags, readTextOrNull(path.join(folder, SETTINGS_FILE)) ?? undefined);
  const subject = { folder, settings, files: {} };
  const verifier = new Verifier(false);
  try {
    return messageOf(await find(check, subject, verifier), subject, 1, startedAt);
  } catch (thrown) {
    if (thrown instanceof Cancelled) return undefined;
    throw thrown;
  } finally {
    await verifier.close();
  }
}
