// Measures whole processes: their time, and their peak memory together with their children's.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';

const SAMPLE_MS = 50;

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Resident megabytes of a process and its descendants, from Linux's /proc; 0 elsewhere. */
export function residentMegabytes(pid) {
  try {
    const own = Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
    const childrenOf = (task) =>
      readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [];
    return readdirSync(`/proc/${pid}/task`)
      .flatMap(childrenOf)
      .reduce((sum, child) => sum + residentMegabytes(child), own);
  } catch {
    return 0;
  }
}

/** Starts sampling; the function that it returns stops, and gives the peak. */
export function watchMemory(pid) {
  let peak = 0;
  const timer = setInterval(() => (peak = Math.max(peak, residentMegabytes(pid))), SAMPLE_MS);
  return () => {
    clearInterval(timer);
    return peak;
  };
}

export async function measure(program, args, cwd) {
  const start = performance.now();
  const child = spawn(program, args, { cwd });
  const peak = watchMemory(child.pid);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const [status] = await once(child, 'close').catch((thrown) => {
    peak();
    throw new Error(`Cannot run ${program}: ${thrown.code}`);
  });
  const [seconds, megabytes] = [(performance.now() - start) / 1000, peak()];
  if (status !== 0) throw new Error(`${program} failed:\n${output.slice(-2000)}`);
  return { seconds, megabytes, output };
}

/** A monitor for a build in this process, and the time that its placing and routing took. */
export function layoutTimer() {
  const reached = {};
  return {
    monitor: { poll() {}, progress: (stage) => (reached[stage] ??= performance.now()) },
    elapsedMs: () => reached.check - reached.place,
  };
}

export function printTable(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => String(row[column]).length)));
  const pad = (cell, column) =>
    column === 0 ? String(cell).padEnd(widths[0]) : String(cell).padStart(widths[column]);
  console.log(`\n${rows.map((row) => row.map(pad).join('  ')).join('\n')}`);
}
