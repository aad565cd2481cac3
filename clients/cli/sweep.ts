// `refit sweep` and `refit worker`.
import { readFileSync } from 'node:fs';
import type { RunOptions } from '../../daemon/watch/run-options.js';
import { isOnDisk, replaceFiles } from '../../daemon/project/output-files.js';
import { sweep } from '../../daemon/sweep/sweep.js';
import type { Vary } from '../../daemon/sweep/variants.js';
import type { Trial } from '../../protocol/sweep.js';
import { warning } from '../../src/base/diagnostic.js';
import { attach } from '../api/attach.js';
import { buildCommand, type BuildFlags } from './compile.js';
import { EXIT, stopSignal } from './exit.js';
import { checkKinds } from './gate.js';
import { type ExecutorFlags, executorOf } from './options.js';
import { describeReport, writeTable } from './sweep-table.js';
import { asText } from './terminal.js';

interface SweepOptions extends ExecutorFlags {
  seeds?: number;
  vary?: Vary;
  untilMet?: boolean;
  confidence?: number;
  table?: string;
}

const USUAL_SEEDS = 8;

/**
 * Tells a running daemon, which keeps its layout in memory, that the cache has a better one. If the daemon's settings
 * are not the winner's, it then writes a layout of its own, and the winner's files have to be put back.
 */
async function tellDaemon({ folder, onWarning }: RunOptions, files: Record<string, string>): Promise<void> {
  const client = await attach(folder, { topics: [] });
  if (!client) return;
  const outputs = Object.entries(files).map(([suffix, file]) => ({
    suffix,
    file,
    contents: readFileSync(file),
  }));
  await client
    .build({ fromCache: true })
    .then(() => client.wait())
    .finally(() => client.close());
  if (outputs.every((output) => output.suffix === 'report.json' || isOnDisk(output))) return;
  replaceFiles(outputs, {});
  const hint = "Put the winner's settings in refit.json, and give the daemon no flags that differ.";
  onWarning(
    warning('usage', 'The running daemon has other settings, so its next build will replace this one.', {
      hint,
    }),
  );
}

export function sweepCommand(files: string[], options: BuildFlags & SweepOptions): Promise<number> {
  const { seeds, vary, untilMet, confidence, table, jobs, redis, patience, ...rest } = options;
  return buildCommand(files, rest, async (run) => {
    const trials: Trial[] = [];
    const outcome = await sweep({
      ...run,
      seeds: seeds ?? (vary ? 1 : USUAL_SEEDS),
      vary: vary ?? {},
      untilMet,
      minFmax: options.minFmax,
      table,
      onResources: (keys) => checkKinds(options, keys),
      confidence,
      ...executorOf({ jobs, redis, patience }),
      onReport(message) {
        if (message.type === 'trial') trials.push(message);
        const lines = options.json
          ? [JSON.stringify(message)]
          : describeReport(message, trials.length).map(asText);
        process.stdout.write(`${lines.join('\n')}\n`);
      },
    });
    if (outcome?.type === 'result') await tellDaemon(run, outcome.files).catch(() => undefined);
    if (table !== undefined && trials.length > 0) writeTable(table, trials);
    return outcome;
  });
}

export async function workerCommand({ redis, jobs }: { redis: string; jobs?: number }): Promise<number> {
  const { serveJobs } = await import('../../daemon/sweep/serve-jobs.js');
  await serveJobs({ url: redis, jobs, signal: stopSignal(), log: (line) => console.log(asText(line)) });
  // The queue's library would go on trying to reach a server that has gone.
  return process.exit(EXIT.built);
}
