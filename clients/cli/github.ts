// An outcome as GitHub Actions shows it: annotations on lines, and a job summary in Markdown.
import { appendFileSync } from 'node:fs';
import path from 'node:path';
import { reasonOf } from '../../daemon/project/files.js';
import type { Diagnostic, Hook, MessageOf, Outcome, Verification } from '../../protocol/messages.js';
import { fail } from '../../src/base/diagnostic.js';
import { explainVerdict, megahertz, percent, placeOf, resourceName, seconds, visible } from '../words.js';

const MOST_LISTED = 50;

const escaped = (text: string, special: RegExp): string => visible(text).replace(special, encodeURIComponent);

export function annotation(
  { severity, code, message, hint, file, line }: Diagnostic,
  folder: string,
): string {
  const root = process.env.GITHUB_WORKSPACE ?? '.';
  const inRepository = file && path.relative(root, path.resolve(folder, file)).replaceAll(path.sep, '/');
  const properties = Object.entries({ file: inRepository, line, title: `Refit ${code}` })
    .flatMap(([key, value]) => (value === undefined ? [] : `${key}=${escaped(String(value), /[%\n:,]/g)}`))
    .join();
  return `::${severity} ${properties}::${escaped(hint ? `${message}\n${hint}` : message, /[%\n]/g)}\n`;
}

/** Escapes text for Markdown. It uses entities, since a backslash does not work everywhere in a table. */
const plain = (text: string): string =>
  visible(text).replace(/[\\`*_[\]<>&|~$@#!\n]|:(?=\S)/g, (character) => `&#${character.charCodeAt(0)};`);

function table(heading: string[], rows: string[][]): string {
  const lines = [heading, heading.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`);
  return rows.length > 0 ? lines.join('\n') : '';
}

function figuresOf({ top, device, clocks, utilization, elapsedMs, scope }: MessageOf<'result'>): string[] {
  const speeds = clocks.map(({ name, fmaxMHz, constraintMHz }) => [
    plain(name),
    megahertz(fmaxMHz),
    constraintMHz === null ? 'none' : megahertz(constraintMHz),
  ]);
  const used = Object.entries(utilization)
    .filter(([, usage]) => usage.used > 0)
    .map(([key, { used, available }]) => [
      resourceName(key),
      `${used} of ${available}`,
      percent(used / available),
    ]);
  return [
    `${plain(top)} on ${plain(device)}, built in ${seconds(elapsedMs)} (${scope}).`,
    table(['Clock', 'Fmax', 'Constraint'], speeds),
    table(['Resource', 'Used', 'Utilization'], used),
  ];
}

export function appendSummary(
  file: string,
  { outcome, verifications = [] }: VerifiedOutcome,
  diagnostics: Diagnostic[],
): void {
  const hasFailed = diagnostics.some(({ severity }) => severity === 'error');
  const listed = diagnostics
    .slice(0, MOST_LISTED)
    .map(
      (item) =>
        `- **${item.severity}** ${item.file ? `${plain(placeOf(item))}: ` : ''}${plain(item.message)}`,
    );
  if (diagnostics.length > MOST_LISTED) listed.push(`- and ${diagnostics.length - MOST_LISTED} more`);
  const parts = [
    `### Refit: ${hasFailed ? '❌ failed' : '✅ passed'}`,
    ...(outcome?.type === 'result' ? figuresOf(outcome) : []),
    ...verifications.map(
      (each) => `Verification: **${plain(each.verdict)}**. ${plain(explainVerdict(each))}`,
    ),
    listed.join('\n'),
  ];
  try {
    appendFileSync(file, `${parts.filter(Boolean).join('\n\n')}\n\n`);
  } catch (thrown) {
    fail('unwritable-file', `Cannot write the summary to ${file}: ${reasonOf(thrown)}.`);
  }
}

/** An outcome, and the verdicts on it and on the builds that led to it. */
export interface VerifiedOutcome {
  outcome?: Outcome;
  verifications?: Verification[];
  hooks?: Hook[];
}
