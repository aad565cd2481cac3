// The limits that CI puts on a result, and the flags that ask for them and for reports.
import { type Command, InvalidArgumentError } from 'commander';
import type { Diagnostic, MessageOf } from '../../protocol/messages.js';
import { fail } from '../../src/base/diagnostic.js';
import { resourceName } from '../words.js';
import { EXIT, statusOf } from './exit.js';
import { annotation, appendSummary, type VerifiedOutcome } from './github.js';
import type { Terminal } from './terminal.js';

export interface GateOptions {
  minFmax?: number;
  /** Limits in percent, by the key of a resource. The empty key means the chip's first resource, its logic. */
  maxUtilization?: Record<string, number>;
  github?: boolean;
  summary?: string;
  json?: boolean;
}

export function positive(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text))))
    throw new InvalidArgumentError('Write a number above 0.');
  return Number(text);
}

/** Parses a --max-utilization value. Nobody means less than 1%, so a number below 1 without a % sign is a fraction. */
function addLimit(text: string, previous: Record<string, number> = {}): Record<string, number> {
  const [, key = '', digits, sign] = /^(?:(\w+)=)?(\d*\.?\d+)(%?)$/.exec(text) ?? [];
  const value = Number(digits);
  if (!(value <= 100)) throw new InvalidArgumentError('Write a percentage, such as 80 or blockRams=50.');
  return { ...previous, [key]: value < 1 && !sign ? Number((value * 100).toPrecision(12)) : value };
}

export const withReportOptions = (command: Command): Command =>
  command
    .option('--github', 'print diagnostics as GitHub annotations too')
    .option('--summary <file>', 'append a summary in Markdown, for "$GITHUB_STEP_SUMMARY"');

export const withVerifyOption = (command: Command): Command =>
  command.option(
    '--verify',
    'also check that the netlist does what the sources say, and fail unless it does',
  );

export function withGateOptions(command: Command): Command {
  return withReportOptions(command)
    .option('--min-fmax <MHz>', 'fail if a clock is slower', positive)
    .option(
      '--max-utilization <[kind=]percent>',
      'fail if more logic cells, or more of that kind, are used; may be repeated',
      addLimit,
    );
}

/** Refuses a limit on an unknown resource. `keys` are the chip's resources. */
export function checkKinds({ maxUtilization = {} }: GateOptions, keys: string[]): void {
  const unknown = Object.keys(maxUtilization).find((key) => key !== '' && !keys.includes(key));
  if (unknown)
    fail('usage', `--max-utilization knows no ${unknown}.`, { hint: `The kinds are ${keys.join(', ')}.` });
}

function violationsOf(
  { clocks, utilization }: MessageOf<'result'>,
  { minFmax = 0, maxUtilization = {} }: GateOptions,
): Diagnostic[] {
  checkKinds({ maxUtilization }, Object.keys(utilization));
  const slow = clocks.flatMap(({ name, fmaxMHz }) =>
    fmaxMHz !== null && fmaxMHz < minFmax
      ? `Clock ${name} reaches ${fmaxMHz} MHz, below --min-fmax ${minFmax}.`
      : [],
  );
  const full = Object.entries(maxUtilization).flatMap(([given, most]) => {
    const key = given || Object.keys(utilization)[0];
    const { used, available } = utilization[key];
    if (used * 100 <= most * available) return [];
    const percent = Math.ceil((used * 1000) / available) / 10;
    return `${used} of ${available} ${resourceName(key)} are used: ${percent}%, above --max-utilization ${most}.`;
  });
  const violations = [...slow, ...full].map((message): Diagnostic => ({
    severity: 'error',
    code: 'gate',
    message,
  }));
  if (minFmax > 0 && clocks.every(({ fmaxMHz }) => fmaxMHz === null))
    violations.push({
      severity: 'warning',
      code: 'gate',
      message: 'No path is timed, so --min-fmax checks nothing.',
    });
  return violations;
}

/**
 * Applies the limits to an outcome that has been shown already, writes the CI reports, and gives the exit status. File
 * names are relative to `folder`.
 */
export function applyGate(
  { outcome, verifications = [], hooks = [] }: VerifiedOutcome,
  options: GateOptions,
  terminal: Terminal,
  folder: string,
): number {
  const violations = outcome?.type === 'result' ? violationsOf(outcome, options) : [];
  for (const violation of violations) terminal.showDiagnostic(violation);
  // A difference that a rebuild has corrected is only a warning.
  const found = verifications.flatMap(({ diagnostics, rebuild }) =>
    diagnostics.map((each): Diagnostic => (rebuild === undefined ? each : { ...each, severity: 'warning' })),
  );
  const diagnostics = [
    ...violations,
    ...(outcome?.diagnostics ?? []),
    ...found,
    ...hooks.flatMap((hook) => hook.diagnostics),
  ];
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  // GitHub reads both streams, and under --json the standard output is the protocol's alone.
  const out = options.json ? process.stderr : process.stdout;
  if (options.github) for (const diagnostic of diagnostics) out.write(annotation(diagnostic, folder));
  if (options.summary !== undefined) appendSummary(options.summary, { outcome, verifications }, diagnostics);
  return errors.length > 0 ? statusOf(errors) : EXIT.built;
}
