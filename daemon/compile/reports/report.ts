// Describes a finished layout: the summary that a result carries, and the fuller report file.
import type { Summary } from '../../../protocol/messages.js';
import { members } from '../../../src/base/columns.js';
import type { SourceLocation } from '../../../src/base/diagnostic.js';
import { NONE } from '../../../src/base/ids.js';
import { wiredCount } from '../../../src/design/design.js';
import { usageOf } from '../../../src/design/fit.js';
import type { Target } from '../../../src/families/target.js';
import { partitionOf } from '../../../src/floorplan/isolation.js';
import type { LayoutJob, LayoutResult } from '../../../src/flow/job.js';
import { regionOf } from '../../../src/flow/record-layout.js';
import { edgeName } from '../../../src/timing/clock.js';
import type { Timing } from '../../../src/timing/timing.js';
import type { Settings } from '../../project/settings-schema.js';
import { version } from '../../project/version.js';
import type { Readers } from '../synth/memos.js';
import { floor, round } from './rounding.js';
import { clockRows, connectionsTo, crossingRows, timingFigures } from './timing-figures.js';

export const REPORT_FORMAT = 1;

export type Identity = Pick<Summary, 'top' | 'device' | 'package' | 'synth' | 'live'> & Provenance;

/** What a build was made with. */
export type Provenance = Pick<Summary, 'target' | 'versions' | 'frontEnd'>;

export const provenanceOf = ({ target }: Settings, { yosys, frontEnd }: Readers): Provenance => ({
  target,
  versions: { refit: version, yosys },
  frontEnd,
});

export const identityOf = (target: Target, top: string, synth: string): Identity => ({
  top,
  device: target.device,
  package: target.package,
  synth,
});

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
    ...timingFigures(timing),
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

function stepsTo(job: LayoutJob, { layout }: LayoutResult, end: number): ReportedStep[] {
  const { cells, nets, connections, pinChoices } = job.design;
  const { x, y, types } = job.fabric.sites;
  const tileOf = (cell: number): [number, number] => [x[layout.sites[cell]], y[layout.sites[cell]]];
  return connectionsTo(job.timing, end).map(({ pin: connection, departure, arrival }) => {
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

/** The clock edges between which an end's paths run. */
function edgesOf(timing: Timing, end: number): { launchEdge?: string; captureEdge?: string } {
  if (end === NONE) return {};
  const { ends, rules } = timing.setup.paths;
  const { launch, capture } = rules[ends.rule[end]];
  return { launchEdge: edgeName(launch.isFalling), captureEdge: edgeName(capture.isFalling) };
}

/** The text of the report file. It holds no run times or file paths, so that equal builds give equal reports. */
export function writeReport(job: LayoutJob, outcome: LayoutResult, summary: Summary): string {
  const report = {
    format: REPORT_FORMAT,
    ...summary,
    criticalPathNs: round(Math.max(0, ...job.timing.period), 3),
    criticalPaths: clockRows(job.timing).map(({ figures, end }) => ({
      clock: figures.name,
      ...edgesOf(job.timing, end),
      steps: stepsTo(job, outcome, end),
    })),
    crossingPaths: crossingRows(job.timing)?.map(({ end }) => ({ steps: stepsTo(job, outcome, end) })),
  };
  return `${JSON.stringify(report, null, 2)}\n`;
}
