// `refit report`: times the project's last layout again, from the cache, and answers a query about it.
import path from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import type { Cache, LastBuild } from '../cache/cache.js';
import type { ModuleFigures, Summary } from '../protocol/messages.js';
import { fail } from '../src/base/diagnostic.js';
import { unmonitored } from '../src/base/monitor.js';
import type { SizedResult } from '../src/flow/job.js';
import { moduleFigures } from './compile/reports/module-figures.js';
import { type PortFigures, portFigures } from './compile/reports/port-figures.js';
import { REPORT_FORMAT } from './compile/reports/report.js';
import { timingFigures } from './compile/reports/timing-figures.js';
import { type PathFigures, type PathQuery, worstPaths } from './compile/reports/worst-paths.js';
import { readTextOrNull } from './project/files.js';
import { openCache } from './project/open-cache.js';
import { type Flags, parseSettings, SETTINGS_FILE } from './project/settings.js';
import { adoptAttempt, type PreparedJob, PreparedJobs } from './sweep/trial.js';

export type Section = 'timing' | 'clocks' | 'crossings' | 'io' | 'area';

export interface ReportRequest {
  folder: string;
  flags: Flags;
  sections: readonly Section[];
  query: PathQuery;
  /** The daemon's build that the report must be of, unless there is a later one. The daemon stores it just after its outcome. */
  wanted?: Pick<LastBuild, 'pid' | 'revision'>;
}

export interface Report
  extends Partial<Pick<Summary, 'clocks' | 'crossings'>>, Pick<Summary, 'top' | 'device' | 'isTimingMet'> {
  format: number;
  /** The clocks that the SDC file calls by another name than their net's. */
  sdcNames: { name: string; sdcName: string }[];
  paths?: PathFigures[];
  io?: PortFigures[];
  area?: ModuleFigures[];
}

const POLL_MS = 100;
const PATIENCE_MS = 10_000;
const BUILD_FIRST = 'Run refit build for a real chip first, and give the same --cache here if it had one.';

async function readLastBuild(
  cache: Cache,
  { folder, wanted }: ReportRequest,
): ReturnType<Cache['lastBuild']> {
  for (const deadline = performance.now() + PATIENCE_MS; ; await pause(POLL_MS)) {
    const stored = await cache.lastWatched(folder);
    if (!wanted || (stored?.pid === wanted.pid && stored.revision >= wanted.revision))
      return cache.lastBuild(folder);
    if (performance.now() > deadline) return undefined;
  }
}

function adopted({
  build,
  spec,
}: {
  build: LastBuild;
  spec: Uint8Array;
}): SizedResult & { prepared: PreparedJob } {
  try {
    const prepared = new PreparedJobs().prepare(
      { spec: { key: build.specKey, bytes: spec }, seed: 1 },
      unmonitored,
    );
    return {
      ...adoptAttempt(prepared, { ...build, size: prepared.job.fabric.size, rectangles: [] }, ''),
      prepared,
    };
  } catch {
    return fail('usage', "The cache's last layout is damaged, or is of another version of Refit.", {
      hint: BUILD_FIRST,
    });
  }
}

export async function report(request: ReportRequest): Promise<Report> {
  const { folder, flags, sections, query } = request;
  const cache = openCache(
    folder,
    parseSettings(flags, readTextOrNull(path.join(folder, SETTINGS_FILE)) ?? undefined),
  );
  const stored = await readLastBuild(cache, request).finally(() => cache.store.close());
  const { prepared, job, layout } = adopted(
    stored ?? fail('usage', 'The cache has no layout to report on.', { hint: BUILD_FIRST }),
  );
  const { timing, design } = job;
  const { isTimingMet, clocks, crossings } = timingFigures(timing);
  const section = <Value>(name: Section, make: () => Value): Value | undefined =>
    sections.includes(name) ? make() : undefined;
  return {
    format: REPORT_FORMAT,
    top: prepared.identity.top,
    device: prepared.identity.device,
    isTimingMet,
    sdcNames: timing.clocks.flatMap(({ name, title }) => (title === name ? [] : { name, sdcName: title })),
    clocks: section('clocks', () => clocks),
    crossings: section('crossings', () => crossings),
    io: section('io', () => portFigures(timing)),
    area: section('area', () => moduleFigures(design, prepared.spec.netlist.instances, timing.slacks())),
    paths: section('timing', () => worstPaths(job, layout.sites, query)),
  };
}
