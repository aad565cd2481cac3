// Describes a finished layout: the summary that a result carries, and the fuller report file.
import type { Summary } from '../../../protocol/messages.js';
import { members } from '../../../src/base/columns.js';
import { type Diagnostic, error, type SourceLocation } from '../../../src/base/diagnostic.js';
import { getOrMake } from '../../../src/base/maps.js';
import { type Design, wiredCount } from '../../../src/design/design.js';
import { usageOf } from '../../../src/design/fit.js';
import type { Target } from '../../../src/families/target.js';
import { partitionOf } from '../../../src/floorplan/isolation.js';
import type { LayoutJob, LayoutResult } from '../../../src/flow/job.js';
import { regionOf } from '../../../src/flow/record-layout.js';

export const REPORT_FORMAT = 1;

export type Identity = Pick<Summary, 'top' | 'device' | 'package' | 'synth' | 'live'>;

export const identityOf = (target: Target, top: string, synth: string): Identity => ({
  top,
  device: target.device,
  package: target.package,
  synth,
});

export const round = (value: number, digits: number): number =>
  Math.round(value * 10 ** digits) / 10 ** digits;
/** Rounded down, so that a figure never claims more than is there. */
export const floor = (value: number, digits: number): number =>
  Math.floor(value * 10 ** digits) / 10 ** digits;
const megahertz = (period: number): number | null => (period > 0 ? floor(1000 / period, 2) : null);

function describeMacros(job: LayoutJob, outcome: LayoutResult): Summary['macros'] {
  return job.macros.list.map(({ name, module, key }, macro) => {
    const own = regionOf(job, outcome, macro);
    const isPartition = job.isolation !== 'none' && outcome.rectangles.has(macro);
    const region = isPartition ? partitionOf(job, macro, own, outcome.layout.sites) : own;
    return {
      name,
      module,
      key,
      cells: members(job.macros.cells, macro).length,
      region,
      ...outcome.macroReuse.get(macro)!,
    };
  });
}

export function summarize(
  job: LayoutJob,
  outcome: LayoutResult,
  identity: Identity,
  elaboratedModules: string[],
): Summary {
  const { fabric, design, timing } = job;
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
      routes: kept(reroutedConnections, wiredCount(design)),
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

/** One connection of a path. The source line is that of the cell at its end. */
export interface ReportedStep extends Partial<SourceLocation> {
  net: string | null;
  driver: string;
  driverTile: [number, number];
  driverPort: string;
  cell: string;
  tile: [number, number];
  port: string;
  setupNs: number;
  departureNs: number;
  arrivalNs: number;
}

function criticalPath(job: LayoutJob, { layout }: LayoutResult, clock: number): ReportedStep[] {
  const { cells, nets, connections, pinChoices } = job.design;
  const { x, y, types } = job.fabric.sites;
  const tileOf = (cell: number): [number, number] => [x[layout.sites[cell]], y[layout.sites[cell]]];
  return job.timing.criticalPath(clock, layout.routes.delay).map(({ connection, departure, arrival }) => {
    const cell = connections.cell[connection];
    const net = connections.net[connection];
    const driver = nets.driver[net];
    return {
      net: nets.name[net] ?? null,
      driver: cells.name[driver],
      driverTile: tileOf(driver),
      driverPort: types[cells.type[driver]].ports[nets.driverPort[net]],
      cell: cells.name[cell],
      tile: tileOf(cell),
      // A connection that ends at a register in the routing has no pin of its own.
      port:
        types[cells.type[cell]].ports[
          pinChoices[connections.pins[connection]].ports[layout.routes.choice[connection]]
        ] ?? '',
      setupNs: round(connections.setup[connection], 3),
      departureNs: round(departure, 3),
      arrivalNs: round(arrival, 3),
      ...cells.source[cell],
    };
  });
}

/** The text of the report file. It holds no run times or file paths, so that equal builds give equal reports. */
export function writeReport(job: LayoutJob, outcome: LayoutResult, summary: Summary): string {
  const report = {
    format: REPORT_FORMAT,
    ...summary,
    criticalPathNs: round(Math.max(0, ...job.timing.period), 3),
    criticalPaths: job.design.clocks.map(({ name }, clock) => ({
      clock: name,
      steps: criticalPath(job, outcome, clock),
    })),
  };
  return `${JSON.stringify(report, null, 2)}\n`;
}

/** A timing path as text: a line for each point that has a name of the user's or a new source line. */
function describePath(design: Design, steps: ReportedStep[]): string[] {
  const stops = [{ ns: steps[0].departureNs, name: steps[0].driver, place: '' }];
  steps.forEach(({ cell, arrivalNs, file, line }, index) => {
    const name = (index + 1 < steps.length ? steps[index + 1].net : cell) ?? '';
    const stop = {
      ns: arrivalNs,
      name: design.isGeneratedName(name) && index + 1 < steps.length ? '' : name,
      place: file ? `${file}:${line}` : '',
    };
    if (stop.name || (stop.place && stop.place !== stops[stops.length - 1].place)) stops.push(stop);
  });
  const width = Math.max(...stops.map(({ name }) => name.length));
  return stops.map(({ ns, name, place }) =>
    `${ns.toFixed(2).padStart(7)} ns  ${name.padEnd(width)}  ${place}`.trimEnd(),
  );
}

/** Each source line on a path, with the time at which the signal first reaches it. */
function linesOn(steps: ReportedStep[]): Diagnostic['related'] {
  const lines = new Map<string, SourceLocation & { message: string }>();
  for (const { file, line, arrivalNs } of steps) {
    if (file === undefined || line === undefined) continue;
    getOrMake(lines, `${line} ${file}`, () => ({
      file,
      line,
      message: `reached at ${arrivalNs.toFixed(2)} ns`,
    }));
  }
  return [...lines.values()];
}

/** An error for each clock that misses its constraint. `keepsOptimizing` is set if the background optimiser runs. */
export function missedConstraints(
  job: LayoutJob,
  outcome: LayoutResult,
  keepsOptimizing: boolean,
): Diagnostic[] {
  const { design, timing } = job;
  return timing.missed().map((clock) => {
    const { name, constraintMHz } = design.clocks[clock];
    const steps = criticalPath(job, outcome, clock);
    const { file, line } = steps.findLast((step) => step.file) ?? {};
    const message = `Clock ${name} reaches ${megahertz(timing.period[clock])} MHz, not ${constraintMHz} MHz.`;
    const hint = [
      'The slowest path:',
      ...describePath(design, steps),
      'Shorten it, lower --freq, or --set allowTimingFailure=true.',
      ...(keepsOptimizing ? ['Until the next save, Refit tries other layouts in the background.'] : []),
    ].join('\n');
    return error('timing', message, { file, line, hint, related: linesOn(steps) });
  });
}
