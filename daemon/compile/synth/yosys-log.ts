// Turns Yosys's messages about our listings into diagnostics about the user's files.
import { type Diagnostic, error, type SourceLocation, warning } from '../../../src/base/diagnostic.js';
import { LONG_LOOP } from '../../../src/synth/verilog/long-loops.js';
import { type Listing, plainName } from '../../../src/synth/verilog/tokens.js';
import { OUTERMOST } from './listings.js';

export type Listings = Readonly<Record<string, Listing>>;

const PLACE = /(\w+\.s?v):(\d+)(?:\.\d+-\d+\.\d+)?/;
/** Warnings about what Refit handles in its own way. */
const HARMLESS =
  /tri-state logic|Replacing memory|translate_off|full_case|parallel_case|Selection|Ignoring boxed|interpreted as|Resizing cell port|Replacing floating point/;
const ABOUT_INSTANCE =
  /^Module (\S+) referenced in module (\S+) in cell (\S+) (?:.* named '?([^'\s]+?)'?\.$)?/;
export const MISSING_DATA = /Can not open file `?(.*?)`? for/;
/** Warnings of a net with two drivers, of which Yosys has dropped one. */
const CONFLICT = /Warning: Driver-driver conflict for (.+?) between cell (\S+)/;
const TIED_OUTPUT = /^(?:Cell|Output) port (\S+) .*(?:driving|connected to) constant/;

export function locate(listings: Listings, { file, line }: SourceLocation): SourceLocation | undefined {
  const lines = Object.hasOwn(listings, file) ? listings[file].lines : [];
  return lines[Math.min(Math.max(line, 1), lines.length) - 1];
}

const literally = (name: string): string => name.replace(/[^\w]/g, '\\$&');
const asWord = (name: string): string => `(?<![\\w$])${literally(name)}(?![\\w$])`;

/** Searches the listings for the patterns in sequence, and gives the location of the last one that matches. */
function locateInTurn(listings: Listings, patterns: string[]): SourceLocation | undefined {
  let best: { found: number; place?: SourceLocation } = { found: 0 };
  for (const { text, lines } of Object.values(listings)) {
    let [at, found] = [0, 0];
    for (const pattern of patterns) {
      const step = text.slice(at).search(new RegExp(pattern));
      if (step < 0) break;
      [at, found] = [at + step, found + 1];
    }
    if (found > best.found) best = { found, place: lines[text.slice(0, at).split('\n').length - 1] };
  }
  return best.place;
}

/** The location of an instance. `port` is a path that ends in the instance and one of its ports. */
const locateInstance = (listings: Listings, port: string): SourceLocation | undefined =>
  locateInTurn(listings, [`${asWord(plainName(port.split('.').at(-2) ?? port))}\\s*[[(]`]);

/** Locates a message that has no line by the names in it. `message` already has the user's names. */
function locateByName(listings: Listings, message: string, quoted: string[]): SourceLocation | undefined {
  const [, type, parent, cell, port] = ABOUT_INSTANCE.exec(message) ?? [];
  if (type) {
    const instance = cell
      .replace(/\[\d+\]$/, '')
      .split('.')
      .at(-1)!;
    return locateInTurn(listings, [
      `module\\s+\\S*${literally(parent)}(?![\\w$])`,
      `${asWord(type)}[^;]*?${asWord(instance)}\\s*[[(]`,
      ...(port ? [`\\.\\s*${asWord(port)}`] : []),
    ]);
  }
  const dataFile = MISSING_DATA.exec(message)?.[1];
  const patterns = dataFile
    ? [literally(`"${dataFile}"`), '\\$readmem']
    : quoted.map((name) => asWord(plainName(name).split(/[.\\]/).at(-1)!)).reverse();
  return patterns.map((pattern) => locateInTurn(listings, [pattern])).find(Boolean);
}

/** Drops the decorations that Yosys puts on the user's names. */
function inUsersWords(listings: Listings, message: string): string {
  return message
    .replace(/(\w+)\$func\$\S*?\$\d+\.(\w+)/g, '$1.$2')
    .replace(/ from process .*proc_dlatch.*/, '')
    .replace(new RegExp(PLACE, 'g'), (text, file, line) => {
      const place = locate(listings, { file, line: Number(line) });
      return place ? `${place.file}:${place.line}` : text;
    })
    .replace(/\$(?:paramod(?:\$[0-9a-f]+)?|abstract)\\([\w$]+)(?:\\\S*[^'\s.])?/g, '$1')
    .replaceAll(OUTERMOST, '')
    .replace(/\\(?=[a-zA-Z_$])/g, '')
    .replace(/`([^`' ]*)['`]/g, '$1')
    .replace(/\bTOK_ID\b/g, 'name')
    .replace(/\bTOK_(\w+)/g, (_, word: string) => word.toLowerCase())
    .replace(/[.!]?$/, '.')
    .replace(/^./, (letter) => letter.toUpperCase());
}

function diagnose(listings: Listings, line: string): Diagnostic | undefined {
  const [, prefix = '', severity, text] = /^(\S+: )?(ERROR|Warning): (.*)$/.exec(line.trim()) ?? [];
  if (!severity || (severity === 'Warning' && HARMLESS.test(text))) return undefined;
  const [, file, number] = PLACE.exec(prefix + text) ?? [];
  const message = inUsersWords(listings, text);
  const [quoted, escaped] = [/[`']([^`' ]+)['`]/g, /\\([a-zA-Z_][\w$]*)/g].map((pattern) =>
    [...text.matchAll(pattern)].map(([, name]) => name),
  );
  const place =
    (Number(number) > 0 ? locate(listings, { file, line: Number(number) }) : undefined) ??
    locateByName(listings, message, quoted.length > 0 ? quoted : escaped);
  if (severity === 'Warning') return warning('yosys', message, place);
  const [, type, , cell] = ABOUT_INSTANCE.exec(message) ?? [];
  if (type && text.includes('is not part of the design')) {
    const hint = 'Add the file that defines it to the sources.';
    return error('missing-module', `There is no module ${type}, which ${cell} instantiates.`, {
      ...place,
      hint,
    });
  }
  const tied = TIED_OUTPUT.exec(message)?.[1];
  if (tied)
    return error(
      'multiple-drivers',
      `Output ${tied} is also tied to a constant.`,
      locateInstance(listings, tied),
    );
  const isMissing = /of unknown type|it instantiates is unknown/.test(text);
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
  return lines.flatMap((line) => diagnose(listings, line) ?? []);
}

export function conflictIn(listings: Listings, log: string): Diagnostic | undefined {
  const [, signal, cell] = CONFLICT.exec(log) ?? [];
  if (!signal) return undefined;
  const [, file, line] = PLACE.exec(cell) ?? [];
  const place = file ? locate(listings, { file, line: Number(line) }) : locateInstance(listings, cell);
  const net = signal.includes('$') ? 'a net that' : `${plainName(signal).replace(' [', '[')}, which`;
  const message = `The logic here drives ${net} is also tied to a constant.`;
  return error('multiple-drivers', message, place);
}

/** The loop at which `stopLongLoops` has made Yosys stop. */
export function longLoopIn(
  listings: Listings,
  log: string,
): { rounds: number; place?: SourceLocation } | undefined {
  const [call, rounds] = new RegExp(`(?<=ERROR: .*)${LONG_LOOP}(\\d+)`).exec(log) ?? [];
  return call ? { rounds: Number(rounds), place: locateInTurn(listings, [asWord(call)]) } : undefined;
}

export function errorIn(listings: Listings, log: string): Diagnostic {
  const line = log.split('\n').findLast((candidate) => candidate.includes('ERROR: ')) ?? '';
  return (
    diagnose(listings, line) ??
    error('yosys', `Yosys stopped without a reason. ${log.trim().split('\n').at(-1)}`)
  );
}
