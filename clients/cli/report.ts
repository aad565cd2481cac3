// `refit report`: the last layout's worst paths and its tables, as text or JSON.
import { resolve } from 'node:path';
import type { PathFigures } from '../../daemon/compile/reports/worst-paths.js';
import { type Report, report, type ReportRequest, type Section } from '../../daemon/report.js';
import { attach } from '../api/attach.js';
import { placeOf } from '../words.js';
import { EXIT } from './exit.js';
import { asText } from './terminal.js';

export interface ReportOptions {
  paths: number;
  clock?: string;
  from?: string;
  to?: string;
  hold?: boolean;
  json?: boolean;
  cache?: string;
}

type Entry = string | number | null | undefined;

const ALL_SECTIONS: Section[] = ['clocks', 'crossings', 'io', 'area', 'timing'];

const time = (ns: number | null | undefined): string => (typeof ns === 'number' ? ns.toFixed(2) : '-');

/** A column of figures is set to the right. */
function table(header: string[], entries: Entry[][]): string[] {
  const rows = entries.map((row) => row.map((entry) => String(entry ?? '-')));
  const widths = header.map((title, column) =>
    rows.reduce((most, row) => Math.max(most, row[column].length), title.length),
  );
  const isFigure = header.map((_, column) => rows.every((row) => /^[-\d.]*$/.test(row[column])));
  const line = (row: string[]): string =>
    row.map((text, at) => (isFigure[at] ? text.padStart(widths[at]) : text.padEnd(widths[at]))).join('  ');
  return rows.length > 0 ? [header, ...rows].map((row) => `  ${line(row)}`.trimEnd()) : ['  none'];
}

function describePath(path: PathFigures, index: number): string[] {
  const { check, from, to, launchEdge, captureEdge, slackNs, requirementNs, untimed, steps } = path;
  const verdict = untimed
    ? `not timed (${untimed})`
    : `${check} slack ${time(slackNs)} ns${path.corner === 'fast' ? ' at the fast corner' : ''}`;
  const terms = Object.entries({
    [check]: path.marginNs,
    // As in a build's error, a later capturing clock counts against the path's delay.
    'clock skew': -path.skewNs,
    'outside the chip': path.outsideNs,
    uncertainty: path.uncertaintyNs,
  });
  const others = terms
    .filter(([, ns]) => Number(time(ns)) !== 0)
    .map(([name, ns]) => `, ${name} ${time(ns)}`);
  const rows = steps.map((step) => [
    time(step.delayNs),
    time(step.timeNs),
    step.kind,
    step.name,
    step.fanout ?? '',
    step.tile.join(','),
    placeOf(step),
  ]);
  return [
    '',
    `${index + 1}. ${from} -> ${to}: ${verdict}`,
    `  From ${launchEdge ?? 'no clock'} to ${captureEdge ?? 'no clock'}${requirementNs === null ? '' : `, requirement ${time(requirementNs)} ns`}.`,
    `  In ns: logic ${time(path.logicNs)}, routing ${time(path.routingNs)}${others.join('')}.`,
    ...table(['Delay', 'Time', 'Step', 'Name', 'Fanout', 'Tile', 'Source'], rows),
  ];
}

function describeReport(found: Report): string[] {
  const { top, device, isTimingMet, sdcNames, clocks, crossings, io, area, paths } = found;
  const titled = <Row>(
    title: string,
    header: string[],
    rows: Row[] | undefined,
    entriesOf: (row: Row) => Entry[],
  ): string[] => (rows ? ['', title, ...table(header, rows.map(entriesOf))] : []);
  const side = (clock: string | null, isPort: boolean): string => {
    const title =
      clock === null ? undefined : (sdcNames.find(({ name }) => name === clock)?.sdcName ?? clock);
    return isPort ? `ports${title === undefined ? '' : ` (${title})`}` : (title ?? 'no clock');
  };
  return [
    `${top} on ${device}: ${isTimingMet ? 'no constraint is missed' : 'TIMING IS MISSED'}.`,
    ...titled(
      'Clocks',
      ['Clock', 'From', 'Needs MHz', 'Fmax MHz', 'Slack ns', 'Hold slack'],
      clocks,
      (clock) => [
        clock.sdcName ? `${clock.sdcName} (${clock.name})` : clock.name,
        clock.master ?? '',
        ...[clock.constraintMHz, clock.fmaxMHz, clock.slackNs, clock.holdSlackNs].map(time),
      ],
    ),
    ...titled(
      'Crossings',
      ['From', 'To', 'Delay ns', 'Slack ns', 'Hold slack', 'Not timed'],
      crossings,
      (each) => [
        side(each.from, each.isFromPort),
        side(each.to, each.isToPort),
        ...[each.delayNs, each.slackNs, each.holdSlackNs].map(time),
        each.untimed.join(', '),
      ],
    ),
    ...titled('Ports', ['Port', 'Direction', 'Clocks', 'Delay ns', 'Slack ns', 'Hold slack'], io, (port) => [
      port.name,
      port.direction,
      port.carriesClock === undefined ? port.clocks.join(', ') : `is ${port.carriesClock}`,
      ...[port.delayNs, port.slackNs, port.holdSlackNs].map(time),
    ]),
    ...titled('Area', ['Module', 'Instances', 'Logic cells', 'Its own', 'Slack ns'], area, (each) => [
      each.name,
      each.instances,
      each.cells,
      each.ownCells,
      time(each.slackNs),
    ]),
    ...(paths?.length === 0 ? ['', 'There is no such path.'] : (paths ?? []).flatMap(describePath)),
  ];
}

/**
 * Waits for any build that the project's daemon is running, and names it if it got as far as timing. The daemon's
 * folder may be above the working one.
 */
async function buildToReport(): Promise<Pick<ReportRequest, 'folder' | 'wanted'>> {
  const client = await attach('.', { topics: [] });
  if (!client) return { folder: process.cwd() };
  try {
    const { folder, pid, state, latest } = await client.status();
    const outcome = state === 'building' ? await client.wait().catch(() => latest) : latest;
    const isTimed =
      outcome?.type === 'result' ? outcome.crossings : outcome?.diagnostics[0].code === 'timing';
    if (outcome?.type === 'failure' && !isTimed)
      console.error(`Build #${outcome.revision} failed. This is the layout from before it.`);
    return { folder, wanted: isTimed ? { pid, revision: outcome!.revision } : undefined };
  } finally {
    client.close();
  }
}

export async function reportCommand(section: Section | undefined, options: ReportOptions): Promise<number> {
  const { paths: count, clock, from, to, hold, json, cache } = options;
  const asksForPaths = [clock, from, to, hold].some((option) => option !== undefined);
  const found = await report({
    ...(await buildToReport()),
    flags: cache === undefined ? {} : { cache: resolve(cache) },
    sections: [
      ...(section ? [section] : asksForPaths ? [] : ALL_SECTIONS),
      ...(asksForPaths ? (['timing'] as const) : []),
    ],
    query: { count, clock, from, to, check: hold ? 'hold' : undefined },
  });
  console.log(json ? JSON.stringify(found, null, 2) : describeReport(found).map(asText).join('\n'));
  return EXIT.built;
}
