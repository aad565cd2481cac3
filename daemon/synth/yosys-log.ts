// Turns Yosys's messages about our listings into diagnostics about the user's files.
import { type Diagnostic, error, type SourceLocation, warning } from '../../src/base/diagnostic.js';
import { type Listing, plainName } from '../../src/synth/verilog/tokens.js';

export type Listings = Readonly<Record<string, Listing>>;

const PLACE = /(\w+\.s?v):(\d+)(?:\.\d+-\d+\.\d+)?/;
/** Warnings about what Refit handles in its own way. */
const HARMLESS =
  /tri-state logic|Replacing memory|translate_off|full_case|parallel_case|Selection|Ignoring boxed|interpreted as/;
const MOST_WARNINGS = 20;

export function locate(listings: Listings, { file, line }: SourceLocation): SourceLocation | undefined {
  const lines = Object.hasOwn(listings, file) ? listings[file].lines : [];
  return lines[Math.min(Math.max(line, 1), lines.length) - 1];
}

/** For a message without a place: the first line that has the last name that it quotes. */
function locateByName(listings: Listings, message: string): SourceLocation | undefined {
  const names = [...message.matchAll(/[`']([^`' ]+)'/g)].map(([, name]) =>
    plainName(name).split(/[.\\]/).at(-1)!,
  );
  for (const name of /is not part of the design/.test(message) ? names : names.reverse()) {
    for (const { text, lines } of Object.values(listings)) {
      const index = text.split('\n').findIndex((line) => line.split(/[^\w$]+/).includes(name));
      if (index >= 0) return lines[index];
    }
  }
  return undefined;
}

/** Drops the decorations that Yosys puts on the user's names. */
function inUsersWords(listings: Listings, message: string): string {
  return message
    .replace(new RegExp(PLACE, 'g'), (text, file, line) => {
      const place = locate(listings, { file, line: Number(line) });
      return place ? `${place.file}:${place.line}` : text;
    })
    .replace(/\$(?:paramod(?:\$[0-9a-f]+)?|abstract)\\([\w$]+)(?:\\\S*[^'\s.])?/g, '$1')
    .replace(/\\(?=[a-zA-Z_])/g, '')
    .replace(/`([^`']*)'/g, '$1')
    .replace(/\bTOK_ID\b/g, 'name')
    .replace(/\bTOK_(\w+)/g, (_, word: string) => word.toLowerCase())
    .replace(/[.!]?$/, '.')
    .replace(/^./, (letter) => letter.toUpperCase());
}

function diagnose(listings: Listings, line: string): Diagnostic | undefined {
  const [, prefix = '', severity, text] = /^(\S+: )?(ERROR|Warning): (.*)$/.exec(line.trim()) ?? [];
  if (!severity || (severity === 'Warning' && HARMLESS.test(text))) return undefined;
  const [, file, number] = PLACE.exec(prefix + text) ?? [];
  const place =
    (Number(number) > 0 ? locate(listings, { file, line: Number(number) }) : undefined) ??
    locateByName(listings, text);
  const message = inUsersWords(listings, text);
  if (severity === 'Warning') return warning('yosys', message, place);
  const isMissing = /is not part of the design|of unknown type/.test(text);
  const code = /syntax error/.test(text)
    ? 'syntax'
    : isMissing
      ? 'missing-module'
      : /open file/.test(text)
        ? 'missing-file'
        : 'yosys';
  return error(code, message, place);
}

export function warningsIn(listings: Listings, log: string): Diagnostic[] {
  const lines = [...new Set(log.split('\n'))].filter(
    (line) => line.includes('Warning: ') && !HARMLESS.test(line),
  );
  return lines.slice(0, MOST_WARNINGS).flatMap((line) => diagnose(listings, line) ?? []);
}

export function errorIn(listings: Listings, log: string): Diagnostic {
  const line = log.split('\n').findLast((candidate) => candidate.includes('ERROR: ')) ?? '';
  return (
    diagnose(listings, line) ??
    error('yosys', `Yosys stopped without a reason. ${log.trim().split('\n').at(-1)}`)
  );
}
