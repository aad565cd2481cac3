// A project's finished outputs in the cache, so that a build or a restart with nothing changed need not compile.
import { statSync } from 'node:fs';
import path from 'node:path';
import type { Cache, Origin } from '../../cache/cache.js';
import { DATA_FILE } from '../../cache/store.js';
import { inOnePiece } from '../../src/base/bytes.js';
import { type Diagnostic, unlessFault } from '../../src/base/diagnostic.js';
import { digest } from '../../src/base/hash.js';
import { Files, type FileTexts } from '../project/files.js';
import type { CompileRequest } from './compilation.js';
import type { Written } from './outputs.js';

/** What a build of the same inputs gives. */
export interface Finished extends Written {
  warnings: Diagnostic[];
  inputs: FileTexts;
}

/** Gives the version of the Yosys that the settings ask for. */
type YosysVersion = () => string;

/** Unlike UTF-8, these bytes tell apart the stand-ins for bytes that are not Unicode. */
const hashOf = (text: string | null | undefined): string =>
  typeof text === 'string' ? digest(Buffer.from(text, 'utf16le')) : '';

/** Loading it reads all of Refit's data. */
const ownFingerprint = async (): Promise<string> => (await import('../project/fingerprint.js')).FINGERPRINT;

/**
 * Whether no source is newer than the cache. That is only a hint, for what to load first: the device, or else what it
 * takes to accept finished outputs, which this then starts to load.
 */
export function expectFinished({ folder, settings }: Pick<CompileRequest, 'folder' | 'settings'>): boolean {
  const modified = (...parts: string[]): number =>
    statSync(path.resolve(folder, ...parts), { throwIfNoEntry: false })?.mtimeMs ?? NaN;
  const stored = modified(settings.cache, DATA_FILE);
  const isLikely = settings.files.every((file) => modified(file) < stored);
  if (isLikely) ownFingerprint().catch(() => undefined);
  return isLikely;
}

export async function recallFinished(
  cache: Cache,
  request: CompileRequest,
  yosysVersion: YosysVersion,
): Promise<Finished | undefined> {
  const files = new Files(request.folder, request.files);
  const accepts = async ({ settings, inputs, refit, yosys }: Origin): Promise<boolean> =>
    settings === hashOf(JSON.stringify(request.settings)) &&
    Object.entries(inputs).every(([file, hash]) => hashOf(files.find(file)) === hash) &&
    (yosys === undefined || yosys === unlessFault(['usage'], yosysVersion)) &&
    refit === (await ownFingerprint());
  const stored = await cache.outputs<Omit<Finished, 'inputs'>>(request.folder, accepts);
  return stored && { ...stored, inputs: files.seen };
}

export async function storeFinished(
  cache: Cache,
  request: CompileRequest,
  { summary, artifacts, warnings, inputs }: Finished,
  yosysVersion: YosysVersion,
): Promise<void> {
  const origin: Origin = {
    settings: hashOf(JSON.stringify(request.settings)),
    inputs: Object.fromEntries(Object.entries(inputs).map(([file, text]) => [file, hashOf(text)])),
    refit: await ownFingerprint(),
    yosys: summary.versions?.yosys && yosysVersion(),
  };
  const whole = Object.entries(artifacts).map(([suffix, contents]) => [suffix, inOnePiece(contents)]);
  cache.putOutputs(request.folder, origin, { summary, artifacts: Object.fromEntries(whole), warnings });
}
