// How Yosys's slang front end is called on staged sources, and what its diagnostics mean.
import { type Diagnostic, error, fail, warning } from '../../../src/base/diagnostic.js';
import { jsonOrUndefined } from '../../../src/base/json.js';
import type { Technology } from '../../../src/synth/technology.js';
import { definitionsOf, literalOf } from '../../../src/synth/verilog/overrides.js';
import type { Settings } from '../../project/settings-schema.js';
import { scriptWord } from './scripts.js';
import type { StagedSources } from './staged-sources.js';

export const SLANG_DIAGNOSTICS = 'slang.json';
const DEFINES_FILE = 'slang-defines.v';
const FLAGS_FILE = 'slang.f';
const LIBRARY_FILE = 'slang-cells.sv';
const MOST_ERRORS = 10;

/** The flags that make slang as lenient as Yosys's own front end. Refit warns of open ports itself. */
const FLAGS = [
  ...['--single-unit', '--best-effort-hierarchy', '--allow-use-before-declare', '--timescale 1ns/1ps'],
  ...['--ignore-timing', '--ignore-assertions', '--unroll-limit 1000000', '-D YOSYS', '-D SYNTHESIS'],
  ...['-Wno-unconnected-input-port', '-Wno-unconnected-output-port', '-Wno-unconnected-inout-port'],
  ...['-Wno-empty-input-connection', '-Wno-empty-output-connection', '-Wno-empty-inout-connection'],
  `--error-limit ${MOST_ERRORS}`,
  `--diag-json ${SLANG_DIAGNOSTICS}`,
];

export const lacksSlang = (log: string): boolean => log.includes('No such command: read_slang');

function parameterFlag([name, value]: [string, Settings['parameters'][string]]): string {
  const literal = literalOf(value);
  // In a file of flags, slang splits at spaces and expands variables.
  if (!/^("[\w.+/-]*"|[\w.'?+-]+)$/.test(literal) || name.includes('$'))
    fail('usage', `With the slang front end, parameter ${name} must be a number or a plain word.`);
  return `-G ${name}=${literal.replace(/["']/g, '\\$&')}`;
}

/** The commands that read some staged Verilog files, and the further files that those commands need. */
export function slangReading(
  sources: string[],
  { top, define, parameters }: Pick<Settings, 'top' | 'define' | 'parameters'>,
  { library, readLibrary }: Pick<Technology, 'library' | 'readLibrary'>,
): { commands: string[]; files: Record<string, string> } {
  // The cells go to slang as text, since it cannot see the parameters of those that Yosys has read.
  const libraryText = /\+\/\S+/.exec(readLibrary)?.[0];
  const flags = [
    ...FLAGS,
    ...(libraryText ? [`-v ${LIBRARY_FILE}`] : []),
    ...[...library.keys()].filter((name) => /^\w+$/.test(name)).map((name) => `--blackboxed-module ${name}`),
    ...Object.entries(parameters).map(parameterFlag),
    DEFINES_FILE,
    ...sources.flatMap((file, at) => (file.endsWith('.v') ? [`begin${at}.v`, file, `end${at}.v`] : file)),
  ];
  // A .v file may use SystemVerilog's keywords as names.
  const keywords = sources.flatMap((_, at) => [
 [`begin${at}.v`, '`begin_keywords "1364-2005"\n'],
 [`end${at}.v`, '`end_keywords\n']]);
  return {
    commands: [
      ...(libraryText ? [`write_file ${LIBRARY_FILE} ${libraryText}`] : []),
      `read_slang -f ${FLAGS_FILE}${top === undefined ? '' : ` --top ${scriptWord(top)}`}`,
    ],
    files: { ...Object.fromEntries(keywords), [DEFINES_FILE]: definitionsOf(define), [FLAGS_FILE]: flags.join('\n') },
  };
}

const CODES: Readonly<Record<string, Diagnostic['code']>> = {
  'unknown module': 'missing-module',
  expected: 'syntax',
};

/** slang's errors and warnings, in the user's files. */
export function slangDiagnostics(json: string | undefined, { originals }: StagedSources): Diagnostic[] {
  const entries = jsonOrUndefined(json ?? '') as { severity: string; message: string; location?: string }[];
  return (entries ?? []).flatMap(({ severity, message, location = '' }) => {
    const [, name, line] = /^(.*):(\d+):\d+$/s.exec(location) ?? [];
    const file = originals.get(name)?.file;
    const place = file === undefined ? {} : { file, line: Number(line) };
    const text = message
      .replace(/^./, (letter) => letter.toUpperCase())
      .replace(/[.?]?$/, (end) => end || '.');
    if (severity === 'warning') return file === undefined ? [] : warning('yosys', text, place);
    const code = CODES[/^(unknown module|expected)/.exec(message)?.[0] ?? ''] ?? 'yosys';
    return severity === 'note' ? [] : error(code, text, place);
  });
}
