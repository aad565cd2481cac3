// How every client formats a result's figures, and keeps the user's names from acting as markup.
import type { Hook, Diagnostic, Search, Summary, Verification } from '../protocol/messages.js';
import { counted } from '../src/base/plural.js';
import { configurationSuffixOf } from '../src/families/infos.js';

// The viewer may not import the engine itself.
export { configurationSuffixOf, counted };

export const seconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;
export const percent = (fraction: number): string => `${(Math.floor(fraction * 1000) / 10).toFixed(1)}%`;
export const endpoints = (count: number): string => counted(count, 'endpoint');
/** A slack. A miss never reads as 0. */
export const slackText = (ns: number): string => `${(ns < 0 ? Math.min(ns, -0.01) : ns).toFixed(2)} ns`;
export const megahertz = (fmax: number | null): string =>
  fmax === null ? 'no timed paths' : `${fmax.toFixed(2)} MHz`;

export const targetText = (targetMHz: number): string => String(Number(targetMHz.toPrecision(5)));

/** A result's speed. A scheduled kernel has a fixed clock, so its speed is its initiation interval. */
export function speedOf(
  figures: Pick<Summary, 'fmaxMHz' | 'initiationInterval' | 'initiationIntervalBound'>,
): string {
  const { fmaxMHz, initiationInterval, initiationIntervalBound: bound } = figures;
  if (fmaxMHz !== null || initiationInterval === undefined) return megahertz(fmaxMHz);
  return `interval ${initiationInterval}${bound ? ` (bound ${bound})` : ''}`;
}

/** A resource's key in words: `blockRams` is "block RAMs", or "block RAM" where the chip has only one. */
export const resourceName = (key: string, available?: number): string =>
  (available === 1 ? key.replace(/(?<!s)s$/, '') : key)
    .replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
    .replace(/\b(alu|ram|pla|pll|dsp|led|spi|i2c|jtag|dqs|dll|ddr)(?=s?\b)/g, (word) => word.toUpperCase());

export const placeOf = ({ file, line }: Pick<Diagnostic, 'file' | 'line'>): string =>
  file === undefined ? '' : `${file}${line === undefined ? '' : `:${line}`}`;

/** Spells out the characters that steer a terminal or reorder text, all but the line break. */
export const visible = (text: string): string =>
  text.replace(
    /(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** Escapes a CSV field, including text that a spreadsheet would take for a formula. */
export function csvField(value: unknown): string {
  const text = typeof value === 'string' ? value.replace(/^(?=[=+@\t\r]|-\D)/, "'") : String(value ?? '');
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The start of the reason for a full layout that had nothing to go on from. */
const NO_EARLIER_LAYOUT = /^there is no earlier layout(; |$)/;

export const isFromNothing = ({ reason }: Summary): boolean => NO_EARLIER_LAYOUT.test(reason);
/** What else the reason for such a layout says, as that another placer had to take over. */
export const noteOf = ({ reason }: Summary): string => reason.replace(NO_EARLIER_LAYOUT, '');

/** What a build redid, and why. */
export function describeWork(summary: Summary): string {
  const { scope, reason, work } = summary;
  if (scope === 'full') return ['laid out everything', noteOf(summary)].filter(Boolean).join(': ');
  const done = [
    work.placedCells > 0 && `placed ${counted(work.placedCells, 'cell')}`,
    work.routedConnections > 0 && `routed ${counted(work.routedConnections, 'connection')}`,
  ].filter(Boolean);
  if (done.length === 0) return reason;
  return done.join(' and ') + `: ${reason}`.replace(/^: changes in /, ' in ');
}

/** What a verdict rests on, or what follows from it. */
export function explainVerdict({ verdict, coverage, signal, rebuild }: Verification): string {
  if (verdict === 'differs')
    return `The netlist does not do what the sources say, at ${signal}. Do not use its bitstream.${rebuild ? ` #${rebuild} builds again by flat synthesis.` : ''}`;
  if (!coverage) return 'The netlist could not be compared with the sources.';
  const { points, proved, bounded, boundedSteps, toggled, simulatedSteps, loops } = coverage;
  const rest = points - proved;
  const sentences = [
    rest === 0
      ? `The netlist equals the sources in every state, at ${points === 1 ? 'its' : 'all'} ${counted(points, 'point')}.`
      : `${proved.toLocaleString('en')} of ${counted(points, 'point')} are proved in every state. Of the other ${rest.toLocaleString('en')}, ${bounded.toLocaleString('en')} are proved for ${boundedSteps} steps, and ${toggled.toLocaleString('en')} took both values in ${counted(simulatedSteps, 'simulated step')}.`,
    ...(loops > 0
      ? [
          `What ${loops === 1 ? 'one latch or loop holds' : `${loops} latches or loops hold`} is not compared.`,
        ]
      : []),
  ];
  return sentences.join(' ');
}

export function describeSearch({ tries, bestSlackNs, hasEnded }: Search): string {
  const figures = `${counted(tries, 'layout')} tried, best slack ${slackText(bestSlackNs)}`;
  if (!hasEnded) return `Searching in the background: ${figures}`;
  return `The background search ${bestSlackNs < 0 ? 'gave up' : 'met timing'}: ${figures}`;
}

/** A clock with its Fmax, and with its target and slack if it has a constraint. */
export function describeClock({
  name,
  sdcName,
  fmaxMHz,
  constraintMHz,
  slackNs,
  holdSlackNs,
}: Summary['clocks'][number]): string {
  const slack = typeof slackNs === 'number' ? `, slack ${slackText(slackNs)}` : '';
  const hold = holdSlackNs && holdSlackNs < 0 ? `, hold slack ${slackText(holdSlackNs)}` : '';
  const target = constraintMHz === null ? '' : ` (needs ${targetText(constraintMHz)}${slack}${hold})`;
  return `${sdcName ?? name}${fmaxMHz === null ? '' : ` ${megahertz(fmaxMHz)}`}${target}`;
}

export const describeHook = ({ hook, state }: Hook): string =>
  `The --${hook} command ${state === 'running' ? 'is running' : `has ${state}`}.`;
