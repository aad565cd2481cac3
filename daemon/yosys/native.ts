// Runs an installed Yosys in a scratch folder.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import path from 'node:path';
import { Cancelled } from '../../src/base/monitor.js';
import { limiter, type Yosys, type YosysJob, type YosysOutcome } from './yosys.js';

/** The first release with memory_libmap and proc_rom. */
const OLDEST_VERSION = [0, 18];
const MOST_LOG_CHARACTERS = 1 << 20;
const HAS_PROCESS_GROUPS = process.platform !== 'win32';

/** Returns the working folder, which lies deep enough that no `..` in a data file's name leaves `scratch`. */
function lay(scratch: string, { script, files, data }: YosysJob): string {
  const climbs = Object.keys(data).map((name) => name.split(/[/\\]/).filter((part) => part === '..').length);
  const folder = path.join(scratch, ...new Array<string>(Math.max(0, ...climbs)).fill('up'));
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries({ ...data, ...files, 'refit.ys': script })) {
    // Yosys reads an absolute path where it is.
    if (path.isAbsolute(name)) continue;
    // Each folder on the way must exist, even one that `..` leaves again.
    const parts = name.split('/');
    for (let depth = 1; depth < parts.length; depth++)
      mkdirSync(path.join(folder, ...parts.slice(0, depth)), { recursive: true });
    writeFileSync(path.join(folder, name), text);
  }
  return folder;
}

/** Yosys may have started ABC, which has to stop too. */
function stop(child: ChildProcess): void {
  try {
    if (HAS_PROCESS_GROUPS) process.kill(-child.pid!, 'SIGKILL');
    else child.kill('SIGKILL');
  } catch {
    // It has ended already.
  }
}

async function runOnce(program: string, job: YosysJob, signal: AbortSignal): Promise<YosysOutcome> {
  if (signal.aborted) throw new Cancelled();
  const scratch = mkdtempSync(path.join(tmpdir(), 'refit-'));
  try {
    const cwd = lay(scratch, job);
    const env = { ...process.env, TMPDIR: scratch };
    const child = spawn(program, ['-q', '-s', 'refit.ys'], {
      cwd,
      env,
      stdio: ['ignore', 'ignore', 'pipe'],
      detached: HAS_PROCESS_GROUPS,
    });
    let log = '';
    child.stderr
      .setEncoding('utf8')
      .on('data', (text: string) => (log = (log + text).slice(-MOST_LOG_CHARACTERS)));
    const abort = (): void => stop(child);
    signal.addEventListener('abort', abort);
    const status = await new Promise((resolve, reject) => child.on('close', resolve).on('error', reject));
    signal.removeEventListener('abort', abort);
    if (signal.aborted) throw new Cancelled();
    const read = (file: string): string | undefined =>
      existsSync(file) ? readFileSync(file, 'utf8') : undefined;
    const outputs = Object.fromEntries(job.outputs.map((name) => [name, read(path.join(cwd, name))]));
    return { succeeded: status === 0, log, outputs };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Undefined unless `program` runs and is new enough. */
export function nativeYosys(program: string): Yosys | undefined {
  const version = spawnSync(program, ['-V'], { encoding: 'utf8', timeout: 10_000 }).stdout?.trim() ?? '';
  const [major, minor] = /^Yosys (\d+)\.(\d+)/.exec(version)?.slice(1).map(Number) ?? [0, 0];
  if (major === OLDEST_VERSION[0] && minor < OLDEST_VERSION[1]) return undefined;
  const limit = limiter(availableParallelism());
  return {
    version,
    run: (job, signal) => limit(() => runOnce(program, job, signal)),
    close: async () => undefined,
  };
}
