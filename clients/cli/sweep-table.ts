// A sweep's layouts as lines for the terminal, and as a table in CSV or JSON.
import { replaceFiles } from '../../daemon/project/output-files.js';
import { describe } from '../../daemon/sweep/variants.js';
import type { MessageOf } from '../../protocol/messages.js';
import type { Spread, Trial } from '../../protocol/sweep.js';
import { csvField, megahertz, speedOf } from '../words.js';

const ENDINGS: Record<string, string> = {
  met: 'It stopped at the first layout that meets the constraints.',
  confidence: 'It stopped at a layout that is significantly better than the mean.',
};

function describeSpread({ varied, trials, met, failed, fmaxMHz }: Spread): string {
  const speeds =
    fmaxMHz &&
    `${fmaxMHz.least.toFixed(2)} to ${megahertz(fmaxMHz.most)}, median ${fmaxMHz.median.toFixed(2)}`;
  const counts = [
    `${trials} layout${trials === 1 ? '' : 's'}`,
    met + failed < trials && `${met} met the constraints`,
    failed > 0 && `${failed} failed`,
  ];
  return [describe(varied), counts.filter(Boolean).join(', '), speeds].filter(Boolean).join(': ');
}

/** A sweep's message as terminal lines. `count` is how many layouts have been reported, this one included. */
export function describeReport(message: MessageOf<'trial' | 'sweep'>, count: number): string[] {
  if (message.type === 'sweep')
    return [
      ENDINGS[message.ending] ?? [],
      ...message.spreads.filter(({ trials }) => trials > 0).map(describeSpread),
    ].flat();
  const { total, varied, seed, slackNs, channelWidth, seconds, isResumed, reason } = message;
  const { length } = String(total);
  const columns = [
    `[${String(count).padStart(length)}/${total}]`,
    describe(varied),
    `seed ${String(seed).padEnd(length)}`,
    reason === null ? speedOf(message) : `failed: ${reason}`,
    channelWidth && `${channelWidth} tracks`,
    slackNs !== undefined && `misses timing by ${Math.max(0.01, -slackNs).toFixed(2)} ns`,
    reason === null && (isResumed ? 'from the cache' : `${seconds.toFixed(1)} s`),
  ];
  return [columns.filter(Boolean).join('  ')];
}

export function writeTable(file: string, trials: Trial[]): void {
  const hasWidths = trials.some(({ channelWidth }) => channelWidth);
  const hasIntervals = trials.some(({ initiationInterval }) => initiationInterval);
  const hasMisses = trials.some(({ slackNs }) => slackNs !== undefined);
  const rows = trials.map(
    ({
      varied,
      seed,
      status,
      fmaxMHz,
      criticalPathNs,
      logicCells,
      wires,
      channelWidth = null,
      initiationInterval = null,
      slackNs = null,
      seconds,
      reason,
    }) => ({
      ...varied,
      ...(hasWidths && { tracks: channelWidth }),
      ...(hasIntervals && { initiationInterval }),
      ...{ seed, status, fmaxMHz, criticalPathNs, logicCells, wires, seconds, reason },
      ...(hasMisses && { slackNs }),
    }),
  );
  const csv = (): string =>
    [Object.keys(rows[0]), ...rows.map(Object.values)].map((row) => row.map(csvField).join()).join('\n');
  const text = /\.json$/i.test(file) ? JSON.stringify(rows, null, 2) : csv();
  replaceFiles([{ suffix: 'table', file, contents: `${text}\n` }], {});
}
