// Runs an installed Yosys in a scratch folder.
import { type ChildProcessByStdio, spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { availableParallelism, EOL, tmpdir } from 'node:os';
import path from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { Cancelled } from '../../../src/base/monitor.js';
import { semaphore } from '../../../src/base/semaphore.js';
import { hasCrashed } from '../../../src/base/systems.js';
import { OUT_OF_MEMORY } from './bounds.js';
import { HAS_PROCESS_GROUPS, ProcessGroup } from './processes.js';
import { Supervisor } from './supervisor.js';
import { isOlder, type Yosys, type YosysJob, type YosysOutcome } from './yosys.js';

/** The first release with memory_libmap and proc_rom. */
const OLDEST_VERSION = [0, 18];
/**
 * How many Yosys processes are started ahead at once. After each fork, this process takes a page fault for every page
 * that it writes again, so the forks are batched.
 */
const SPARES = { plain: 8, withPreamble: 3 };
/** A script's first line, if that reads one of Yosys's own libraries. It takes as long as a small module does. */
const PREAMBLE = /^read_verilog -lib \+\/\S+\n/;
/** Yosys allocates and frees many small blocks. With these, glibc keeps more of them at hand, which saves a tenth. */
const ALLOCATOR_SETTINGS = 'glibc.malloc.tcache_count=4096:glibc.malloc.hugetlb=1';
const MOST_LOG_CHARACTERS = 1 << 20;

/** On Windows, Yosys ends its lines with CR LF. */
const withPlainLines = (text: string): string => (EOL === '\n' ? text : text.replaceAll(EOL, '\n'));

/** How many folders deep the work must be, so that no `..` in a data file's name leaves the scratch folder. */
function depthOf({ data }: YosysJob): number {
  return Math.max(
    0,
    ...Object.keys(data).map((name) => name.split(/[/\\]/).filter((part) => part === '..').length),
  );
}

function writeInputs(folder: string, { files, data }: YosysJob): void {
  for (const [name, text] of Object.entries({ ...data, ...files })) {
    // Yosys reads an absolute path where it is.
    if (path.isAbsolute(name)) continue;
    // Each folder on the way must exist, even one that `..` leaves again.
    const parts = name.split('/');
    for (let depth = 1; depth < parts.length; depth++)
      mkdirSync(path.join(folder, ...parts.slice(0, depth)), { recursive: true });
    writeFileSync(path.join(folder, name), text);
  }
}

/** A Yosys process that waits for its script, and ends by itself if Refit does. It serves one job. */
class YosysProcess {
  private readonly scratch = mkdtempSync(path.join(tmpdir(), 'refit-'));
  private readonly folder: string;
  private readonly child: ChildProcessByStdio<Writable, null, Readable>;
  private readonly ended: Promise<number | Error | null>;
  /** The process group of Yosys, which may start ABC. Undefined if Yosys did not start. */
  private readonly group?: ProcessGroup;
  private log = '';
  private hasEnded = false;

  /** It runs `preamble` at once, and can then serve only a script that starts with it. */
  constructor(
    program: string,
    depth: number,
    readonly preamble = '',
  ) {
    this.folder = path.join(this.scratch, ...new Array<string>(depth).fill('up'));
    mkdirSync(this.folder, { recursive: true });
    this.child = spawn(program, ['-q', '-s', '-'], {
      cwd: this.folder,
      env: { GLIBC_TUNABLES: ALLOCATOR_SETTINGS, ...process.env, TMPDIR: this.scratch },
      stdio: ['pipe', 'ignore', 'pipe'],
      detached: HAS_PROCESS_GROUPS,
    });
    if (this.child.pid) this.group = new ProcessGroup(this.child.pid);
    this.child.stdin.on('error', () => undefined).write(preamble);
    this.child.stderr
      .setEncoding('utf8')
      .on('data', (text: string) => (this.log = (this.log + text).slice(-MOST_LOG_CHARACTERS)));
    this.ended = new Promise((resolve) => this.child.on('close', resolve).on('error', resolve));
    void this.ended.then(() => (this.hasEnded = true));
  }

  /** Whether it can still run a job. A cleaner of temporary files may have removed its folder while it waited. */
  get isUsable(): boolean {
    return !this.hasEnded && existsSync(this.folder);
  }

  /** Runs the job. Undefined if it was killed to free memory for a larger job, which has now ended. */
  async run(job: YosysJob, signal: AbortSignal, supervisor: Supervisor): Promise<YosysOutcome | undefined> {
    const abort = (): void => this.group?.kill();
    signal.addEventListener('abort', abort);
    try {
      writeInputs(this.folder, job);
      const supervised = this.group && supervisor.supervise(this.group, job.bounds, this.ended);
      this.child.stdin.end(`${job.script.slice(this.preamble.length)}\n`);
      const [status, stop] = await Promise.all([this.ended, supervised]);
      if (signal.aborted) throw new Cancelled();
      if (status instanceof Error) throw status;
      if (stop && 'after' in stop) return void (await stop.after);
      // The system may refuse one vast request before any memory is in use.
      const exceeded =
        stop?.exceeded ?? (status !== 0 && OUT_OF_MEMORY.test(this.log) ? 'megabytes' : undefined);
      if (exceeded) return { succeeded: false, exceeded, log: this.log, outputs: {} };
      const read = (file: string): string | undefined =>
        existsSync(file) ? withPlainLines(readFileSync(file, 'utf8')) : undefined;
      const outputs = Object.fromEntries(
        job.outputs.map((name) => [name, read(path.join(this.folder, name))]),
      );
      return {
        succeeded: status === 0,
        hasCrashed: status === null || hasCrashed(status, null),
        log: withPlainLines(this.log),
        outputs,
      };
    } finally {
      signal.removeEventListener('abort', abort);
      void this.discard();
    }
  }

  async discard(): Promise<void> {
    if (!this.hasEnded) this.group?.kill();
    await this.ended;
    await rm(this.scratch, { recursive: true, force: true }).catch(() => undefined);
  }
}

/** The installed Yosys, or undefined unless `program` runs and is new enough. */
export function nativeYosys(program: string): Yosys | undefined {
  const version = spawnSync(program, ['-V'], { encoding: 'utf8', timeout: 10_000 }).stdout?.trim() ?? '';
  if (isOlder(version, OLDEST_VERSION)) return undefined;
  const limit = semaphore(availableParallelism());
  const supervisor = new Supervisor();
  let spares: YosysProcess[] = [];
  /** The preambles of the jobs so far. */
  const preambles = new Set(['']);

  async function runOnce(job: YosysJob, signal: AbortSignal): Promise<YosysOutcome> {
    if (signal.aborted) throw new Cancelled();
    const [preamble] = PREAMBLE.exec(job.script) ?? [''];
    preambles.add(preamble);
    const at =
      depthOf(job) === 0 ? spares.findIndex((spare) => spare.preamble === preamble && spare.isUsable) : -1;
    const started = at < 0 ? new YosysProcess(program, depthOf(job)) : spares.splice(at, 1)[0];
    return (await started.run(job, signal, supervisor)) ?? runOnce(job, signal);
  }

  return {
    version,
    run: (job, signal) => limit(() => runOnce(job, signal)),
    prepare() {
      for (const spare of spares) if (!spare.isUsable) void spare.discard();
      spares = spares.filter(({ isUsable }) => isUsable);
      const countFor = (preamble: string): number =>
        spares.filter((spare) => spare.preamble === preamble).length;
      if ([...preambles].every((preamble) => countFor(preamble) > 0)) return;
      for (const preamble of preambles)
        while (countFor(preamble) < (preamble ? SPARES.withPreamble : SPARES.plain))
          spares.push(new YosysProcess(program, 0, preamble));
    },
    close: async () =>
      void (await Promise.all([...spares.map((spare) => spare.discard()), supervisor.close()])),
  };
}
