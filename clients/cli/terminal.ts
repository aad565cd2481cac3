// Shows messages to a person: a progress bar while compiling, then one line for each save.
import path from 'node:path';
import { styleText } from 'node:util';
import type { BuildMessage, Diagnostic, MessageOf, Search, Summary } from '../../protocol/messages.js';
import { listSome } from '../../src/base/diagnostic.js';
import { configurationSuffixOf } from '../../src/families/infos.js';
import {
  describeHook,
  describeSearch,
  describeWork,
  explainVerdict,
  isFromNothing,
  noteOf,
  placeOf,
  resourceName,
  seconds,
  visible,
} from '../words.js';
import { describeClocks, describeSize } from './result-words.js';

export type Shown = BuildMessage | MessageOf<'listening' | 'verification' | 'search' | 'hook'>;

export interface OutputStream {
  write(text: string): unknown;
  isTTY?: boolean;
}

type Style = 'red' | 'yellow' | 'green' | 'dim' | 'bold';

const BAR_WIDTH = 24;
/** The most changed files that a line names. */
const MOST_FILES = 3;
const CLEAR_LINE = '\r\x1b[2K';

/** Escapes control characters, since names come from the user's files and must not control the terminal. */
export const asText = (text: string): string => visible(text).replaceAll('\n', '\n    ');

/** The size and usage of an auto-sized device. Undefined for a real chip. */
function describeChip(result: MessageOf<'result'>): { size: string; use: string } | undefined {
  const { plas, columns, rows, channelWidth, wirelength, depth, fmaxMHz } = result;
  if (plas)
    return {
      size: `PLAs of ${plas.inputs}-${plas.terms}-${plas.outputs}, ${plas.programmableBits} programmable bits`,
      use: `${plas.macrocells} macrocells, ${plas.usedTerms} terms, depth ${depth}`,
    };
  if (!channelWidth) return undefined;
  const registers = `${result.pipelineRegisters} registers${fmaxMHz === null ? `, ${result.scheduleLength} cycles for an iteration` : ''}`;
  return {
    size: `${columns} by ${rows} tiles, channel width ${channelWidth}`,
    use: `wirelength ${wirelength}, ${depth === undefined ? registers : `depth ${depth}`}`,
  };
}

export class Terminal {
  /** The last result, against which changes of size and speed are shown. */
  private last?: Summary;
  /** The files that have changed since then, also in revisions that failed or were overtaken. */
  private readonly changed = new Set<string>();
  private lastChip?: string;
  private lastStaging?: string;
  private lastVerdict?: string;
  private shownCrossings: string[] = [];
  private shownWarnings = new Set<string>();

  constructor(
    private readonly out: OutputStream,
    private readonly errors: OutputStream,
    /** Whether the first build ignores the cache. */
    private readonly isClean = false,
  ) {}

  show(message: Shown): void {
    if (message.type === 'started') return message.changed.forEach((file) => this.changed.add(file));
    if (this.errors.isTTY) this.errors.write(CLEAR_LINE);
    if (message.type === 'listening')
      this.out.write(
        `Watching. See the chip at ${message.viewerUrl} or subscribe to ${message.url}. Ctrl-C stops.\n`,
      );
    else if (message.type === 'cancelled') this.out.write(`#${message.revision} was cancelled.\n`);
    else if (message.type === 'progress') this.showProgress(message);
    else if (message.type === 'result') this.showResult(message);
    else if (message.type === 'verification') this.showVerification(message);
    else if (message.type === 'search') this.showSearch(message);
    else if (message.type === 'hook') this.showHook(message);
    else this.showFailure(message);
  }

  showDiagnostic({ severity, code, message, file, line, hint }: Diagnostic): void {
    const place = file === undefined ? '' : `${asText(placeOf({ file, line }))}: `;
    const label = this.style(this.errors, severity === 'error' ? 'red' : 'yellow', severity);
    this.errors.write(
      `${place}${label}: ${asText(message)} ${this.style(this.errors, 'dim', `[${code}]`)}\n`,
    );
    if (hint) this.errors.write(`    ${asText(hint)}\n`);
  }

  showFile(title: string, file: string): void {
    if (this.errors.isTTY) this.errors.write(CLEAR_LINE);
    this.out.write(`  ${title} is in ${asText(path.relative('.', file))}\n`);
  }

  private style(output: OutputStream, style: Style, text: string): string {
    return output.isTTY && !process.env.NO_COLOR ? styleText(style, text) : text;
  }

  /** A warning is shown when it first appears, not again on every save. */
  private showDiagnostics(diagnostics: Diagnostic[]): void {
    const warnings = diagnostics.filter(({ severity }) => severity === 'warning');
    const keyOf = ({ file, message }: Diagnostic): string => `${file} ${message}`;
    const fresh = warnings.filter((warning) => !this.shownWarnings.has(keyOf(warning)));
    // A pin file for a whole board gives a warning for each unused pin, which must not push the others out of sight.
    const isRoutine = ({ code }: Diagnostic): number => Number(code === 'yosys' || code === 'bad-constraint');
    for (const warning of fresh.sort((a, b) => isRoutine(b) - isRoutine(a))) this.showDiagnostic(warning);
    const hasErrors = warnings.length < diagnostics.length;
    this.shownWarnings = new Set([...(hasErrors ? this.shownWarnings : []), ...warnings.map(keyOf)]);
    for (const diagnostic of diagnostics)
      if (diagnostic.severity === 'error') this.showDiagnostic(diagnostic);
  }

  private showProgress({ stage, fraction }: MessageOf<'progress'>): void {
    if (!this.errors.isTTY) return;
    const bar = '█'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    this.errors.write(`${stage.padEnd(9)} ${this.style(this.errors, 'dim', bar)}`);
  }

  /** While the search runs, its line is replaced as the progress bar is. Only its end stays. */
  private showSearch(search: Search): void {
    if (search.hasEnded) this.out.write(`  ${describeSearch(search)}\n`);
    else if (this.errors.isTTY)
      this.errors.write(this.style(this.errors, 'dim', `  ${describeSearch(search)}`));
  }

  /** A command's output is shown only if it fails. */
  private showHook(message: MessageOf<'hook'>): void {
    const { hook, state, diagnostics, output, elapsedMs = 0 } = message;
    if (state === 'running')
      return void (hook === 'before' && this.out.write(`  ${describeHook(message)}\n`));
    if (state === 'failed' && output) this.errors.write(`    ${asText(output)}\n`);
    for (const diagnostic of diagnostics.filter(({ file }) => file === undefined))
      this.showDiagnostic(diagnostic);
    const mark = state === 'passed' ? this.style(this.out, 'green', '✓') : this.style(this.out, 'red', '✗');
    this.writeColumns(`${mark} --${asText(hook)}`, this.style(this.out, 'bold', seconds(elapsedMs)), state);
  }

  private showFailure({ revision, diagnostics, summary, files }: MessageOf<'failure'>): void {
    this.showDiagnostics(diagnostics);
    const mark = this.style(this.out, 'red', `✗ #${revision}`);
    const bitstream = this.last ? 'the last good bitstream stays' : 'no bitstream was written';
    const cause = asText(this.describeCause());
    if (summary) {
      const figures = [describeSize(summary, this.last), asText(describeClocks(summary, this.last))];
      this.writeColumns(mark, 'misses timing', cause, ...figures, bitstream);
      for (const file of Object.values(files ?? {})) this.showFile("The failing layout's report", file);
    } else if (this.last) this.writeColumns(mark, 'failed', cause, bitstream);
  }

  /** Shows a verdict. Its figures and reasons are shown when they change, not again on every save. */
  private showVerification(verification: MessageOf<'verification'>): void {
    const { revision, verdict, elapsedMs, diagnostics, waveform, coverage } = verification;
    const isDifference = verdict === 'differs';
    const summary = JSON.stringify([
      verdict,
      diagnostics,
      coverage && coverage.proved + coverage.toggled < coverage.points,
    ]);
    const isNews = isDifference || summary !== this.lastVerdict;
    this.lastVerdict = summary;
    if (isNews) for (const diagnostic of diagnostics) this.showDiagnostic(diagnostic);
    const [style, mark] = coverage
      ? (['green', '✓'] as const)
      : isDifference
        ? (['red', '✗'] as const)
        : (['yellow', '?'] as const);
    this.writeColumns(
      this.style(this.out, style, `${mark} #${revision}`),
      this.style(this.out, 'bold', seconds(elapsedMs)),
      isDifference ? this.style(this.out, 'red', 'DIFFERS') : verdict,
      isNews ? asText(explainVerdict(verification)) : '',
    );
    if (waveform) this.showFile('The waveform', waveform);
  }

  /** What led to a build: the files that were saved, where they are known. */
  private describeCause(): string {
    if (this.changed.size > 0) return `${listSome([...this.changed], MOST_FILES)} changed`;
    return this.last ? 'on request' : '';
  }

  /** Writes a line of columns, without the empty ones. */
  private writeColumns(...columns: string[]): void {
    this.out.write(`${columns.filter(Boolean).join('  ')}
`);
  }

  /** Lists the paths between unrelated clocks when they first appear, since nothing else checks them. */
  private showUntimed({ crossings = [] }: MessageOf<'result'>): void {
    const unrelated = crossings.filter(({ untimed }) => untimed.includes('unrelated'));
    const lineOf = ({ from, to }: (typeof crossings)[number]): string =>
      `not timed, from ${from} to the unrelated ${to}`;
    for (const crossing of unrelated.filter((each) => !this.shownCrossings.includes(lineOf(each))))
      this.out.write(`  ${asText(lineOf(crossing))}: up to ${crossing.delayNs.toFixed(2)} ns\n`);
    this.shownCrossings = unrelated.map(lineOf);
  }

  private showResult(result: MessageOf<'result'>): void {
    const { revision, elapsedMs, isImprovement, utilization, files } = result;
    this.showDiagnostics(result.diagnostics);
    const isFirst = !this.last && !isImprovement && isFromNothing(result);
    const cause = isImprovement ? 'background search' : this.describeCause();
    const work = isFirst ? noteOf(result) : describeWork(result);
    this.writeColumns(
      this.style(this.out, 'green', `✓ #${revision}`),
      this.style(this.out, 'bold', seconds(elapsedMs)),
      isFirst ? (this.isClean ? 'clean build' : 'first build') : asText(cause),
      describeSize(result, this.last),
      asText(describeClocks(result, this.last)),
      work && this.style(this.out, 'dim', asText(work)),
    );
    this.changed.clear();
    if (!this.last) {
      const used = Object.entries(utilization).filter(([, usage]) => usage.used > 0);
      const usage = used
        .map(([key, { used, available }]) => `${used}/${available} ${resourceName(key, available)}`)
        .join(', ');
      const file = files[configurationSuffixOf(result) ?? ''];
      this.out.write(`  ${file ? asText(path.relative('.', file)) : 'No bitstream'}: ${usage}\n`);
    }
    this.showUntimed(result);
    const chip = describeChip(result);
    if (chip && chip.size !== this.lastChip) this.out.write(`  ${chip.size}, ${chip.use}\n`);
    const { retiming } = result;
    const staging = retiming && `${retiming.cSlow}-slow, inputs ${retiming.pipelineStages} cycles late`;
    if (retiming && (chip?.size !== this.lastChip || staging !== this.lastStaging))
      this.out.write(`  retimed: ${retiming.registers} registers, ${staging}\n`);
    [this.lastChip, this.lastStaging] = [chip?.size, staging];
    this.last = result;
  }
}
