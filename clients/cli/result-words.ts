// The figures on a build's line in the terminal: its size and its clocks, each against the build before.
import type { Summary } from '../../protocol/messages.js';
import { counted } from '../../src/base/plural.js';
import { resourceName, slackText, speedOf, targetText } from '../words.js';

type Clock = Summary['clocks'][number];

/** The most decimals of a frequency, which is as many as a result has. */
const MOST_DECIMALS = 3;

const gain = (now: number, before = now): string =>
  now === before ? '' : ` (${now > before ? '+' : ''}${(now - before).toLocaleString('en')})`;

/** The logic cells, and each other resource whose use has changed since `last`. */
export function describeSize({ utilization }: Summary, last?: Summary): string {
  return Object.entries(utilization)
    .flatMap(([key, { used, available }]) => {
      const change = gain(used, last && (last.utilization[key]?.used ?? 0));
      if (key === 'logicCells') return counted(used, 'cell') + change;
      return change ? `${used}/${available} ${resourceName(key, available)}${change}` : [];
    })
    .join(', ');
}

/** A frequency to one decimal, or to more where rounding would put it on the other side of its target. */
function frequencyText(fmaxMHz: number, targetMHz: number | null): string {
  const meets = (megahertz: number): boolean => megahertz >= (targetMHz ?? 0);
  let decimals = 1;
  while (decimals < MOST_DECIMALS && meets(Number(fmaxMHz.toFixed(decimals))) !== meets(fmaxMHz)) decimals++;
  return fmaxMHz.toFixed(decimals);
}

/** A clock against its target. Its slack is shown if it is missed, or if there is no Fmax to go by. */
function clockText(clock: Partial<Clock>, earlierMHz?: number | null): string {
  const { fmaxMHz = null, constraintMHz = null, slackNs, holdSlackNs } = clock;
  const [now, before] = [fmaxMHz, earlierMHz].map((each) => each && frequencyText(each, constraintMHz));
  const notes = [
    constraintMHz !== null && `needs ${targetText(constraintMHz)}`,
    typeof slackNs === 'number' && (slackNs < 0 || !now) && `slack ${slackText(slackNs)}`,
    holdSlackNs && holdSlackNs < 0 && `hold slack ${slackText(holdSlackNs)}`,
    now && before && now !== before && `was ${before}`,
  ].filter(Boolean);
  return [clock.sdcName ?? clock.name, now && `${now} MHz`, notes.length > 0 && `(${notes.join(', ')})`]
    .filter(Boolean)
    .join(' ');
}

/** Each timed clock, with the Fmax that it had in `last` if that was another. */
export function describeClocks(summary: Summary, last?: Summary): string {
  const { clocks, fmaxMHz } = summary;
  const timed = clocks.filter((clock) => (clock.fmaxMHz ?? clock.slackNs ?? null) !== null);
  if (timed.length === 0) return fmaxMHz === null ? speedOf(summary) : clockText({ fmaxMHz }, last?.fmaxMHz);
  return timed
    .map((clock) => clockText(clock, last?.clocks.find(({ name }) => name === clock.name)?.fmaxMHz))
    .join(', ');
}
