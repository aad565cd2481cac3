// Describes a finished layout: the summary that a result carries, and the fuller report file.
import type { Summary } from '../protocol/messages.js';
import { members } from '../src/base/columns.js';
import { type Diagnostic, error, listSome, type SourceLocation } from '../src/base/diagnostic.js';
import type { Job, Outcome } from '../src/incremental/job.js';
import { regionOf } from '../src/incremental/record.js';
import { shareOf } from '../src/incremental/shares.js';
import { usageOf } from '../src/pack/fit.js';

export const REPORT_FORMAT = 1;

export type Identity = Pick<Summary, 'top' | 'device' | 'package' | 'synth'>;

const round = (value: number, digits: number): number => Math.round(value * 10 ** digits) / 10 ** digits;
/** Rounded down, so that a figure never claims more than is there. */
const floor = (value: number, digits: number): number => Math.floor(value * 10 ** digits) / 10 ** digits;
const megahertz = (period: number): number | null => (period > 0 ? floor(1000 / period, 2) : null);

function describeMacros(job: Job, outcome: Outcome): Summary['macros'] {
  return job.macros.list.map(({ name, module, key }, macro) => {
    const own = regionOf(job, outcome, macro);
    const isShare = job.isolation !== 'none' && outcome.rectangles.has(macro);
    const region = isShare ? shareOf(job, macro, own, outcome.layout.sites) : own;
    return {
      name,
      module,
      key,
      cells: members(job.macros.cells, macro).length,
      region,
      ...outcome.fates.get(macro)!,
    };
  });
}

export function summarize(
  job: Job,
  outcome: Outcome,
  identity: Identity,
  elaboratedModules: string[],
): Summary {
  const { fabric, design, timing } = job.problem;
  const { scope, reason, movedCells, reroutedConnections } = outcome;
  const kept = (redone: number, all: number): number =>
    scope === 'full' ? 0 : floor(1 - redone / Math.max(1, all), 4);
  return {
    ...identity,
    scope,
    reason,
    fmaxMHz: megahertz(Math.max(0, ...timing.period)),
    clocks: design.clocks.map(({ name, constraintMHz = null }, clock) => ({
      name,
      fmaxMHz: megahertz(timing.period[clock]),
      constraintMHz,
    })),
    utilization: Object.fromEntries(
      usageOf(fabric, design).map((usage, type) => [fabric.sites.types[type].key, usage]),
    ),
    reuse: {
      cells: kept(movedCells, design.cells.count),
      routes: kept(reroutedConnections, design.connections.count),
    },
    work: {
      elaboratedModules: elaboratedModules.toSorted(),
      placedCells: movedCells,
      routedConnections: reroutedConnections,
      builtMacros: job.shapes.built.size,
    },
    macros: describeMacros(job, outcome),
  };
}

interface Step extends Partial<SourceLocation> {
  net: string | null;
  cell: string;
  tile: [number, number];
  departureNs: number;
  arrivalNs: number;
}

function criticalPath({ problem }: Job, { layout }: Outcome, clock: number): Step[] {
  const { cells, nets, connections } = problem.design;
  const { x, y } = problem.fabric.sites;
  return problem.timing.criticalPath(clock, layout.routes.delay).map(({ connection, departure, arrival }) => {
    const cell = connections.cell[connection];
    return {
      net: nets.name[connections.net[connection]] ?? null,
      cell: cells.name[cell],
      tile: [x[layout.sites[cell]], y[layout.sites[cell]]],
      departureNs: round(departure, 3),
      arrivalNs: round(arrival, 3),
      ...cells.source[cell],
    };
  });
}

/** It holds no times or paths, so that equal builds give equal reports. */
export function writeReport(job: Job, outcome: Outcome, summary: Summary): string {
  const { problem } = job;
  const report = {
    format: REPORT_FORMAT,
    ...summary,
    criticalPathNs: round(Math.max(0, ...problem.timing.period), 3),
    criticalPaths: problem.design.clocks.map(({ name }, clock) => ({
      clock: name,
      steps: criticalPath(job, outcome, clock),
    })),
  };
  return `${JSON.stringify(report, null, 2)}\n`;
}

export function missedConstraints(job: Job, outcome: Outcome): Diagnostic[] {
  const { design, timing } = job.problem;
  return timing.missed().map((clock) => {
    const { name, constraintMHz } = design.clocks[clock];
    const steps = criticalPath(job, outcome, clock);
    const { cell, file, line } = steps[steps.length - 1];
    const through = listSome([...new Set(steps.flatMap(({ net }) => net ?? []))], 8);
    const message = `Clock ${name} reaches ${megahertz(timing.period[clock])} MHz, not ${constraintMHz} MHz.`;
    const hint = `The slowest path runs through ${through} to ${cell}. Shorten it, lower --freq, or --set allowTimingFailure=true.`;
    return error('timing', message, { file, line, hint });
  });
}
