// How Yosys's slang front end is called on staged sources, and what its diagnostics mean.
import { type Diagnostic, error, fail, warning } from '../../../src/base/diagnostic.js';
import { jsonOrUndefined } from '../../../src/base/json.js';
import { memoized } from '../../../src/base/maps.js';
import { isRtlilFile, isSystemVerilogFile } from '../../../src/netlist/file-kinds.js';
import type { Technology } from '../../../src/synth/technology.js';
import { definitionsOf, literalOf } from '../../../src/synth/verilog/overrides.js';
import type { Settings } from '../../project/settings-schema.js';
import { outlineRtlil } from '../../../src/netlist/rtlil-outline.js';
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
  ...['--ignore-assertions', '--unroll-limit 1000000', '-D YOSYS', '-D SYNTHESIS'],
  ...['-Wno-unconnected-input-port', '-Wno-unconnected-output-port', '-Wno-unconnected-inout-port'],
  ...['-Wno-empty-input-connection', '-Wno-empty-output-connection', '-Wno-empty-inout-connection'],
  '--error-limit 0',
  `--diag-json ${SLANG_DIAGNOSTICS}`,
];

/** Whether slang is tried on sources that Yosys's own front end refuses. */
export const mayTrySlang = ({ files, set }: Settings): boolean =>
  set.frontEnd === 'auto' && files.some(isSystemVerilogFile);

export const lacksSlang = (log: string): boolean => log.includes('No such command: read_slang');

function parameterFlag([name, value]: [string, Settings['parameters'][string]]): string {
  const literal = literalOf(value);
  // In a file of flags, slang splits at spaces and expands variables.
  if (!/^("[\w.+/-]*"|[\w.'?+-]+)$/.test(literal) || name.includes('$'))
    fail('usage', `With the slang front end, parameter ${name} must be a number or a plain word.`);
  return `-G ${name}=${literal.replace(/["']/g, '\\$&')}`;
}

export interface SlangCall {
  settings: Pick<Settings, 'top' | 'define' | 'parameters'>;
  technology: Pick<Technology, 'library' | 'readLibrary'>;
  /** slang then passes over an event control inside a process too, so set this only for sources that have none. */
  ignoresDelays: boolean;
}

/** The commands that read the staged Verilog, and the further files that they need. Undefined if all is RTLIL. */
export function slangReading(
  staged: StagedSources,
  { settings: { top, define, parameters }, technology: { library, readLibrary }, ignoresDelays }: SlangCall,
): { commands: string[]; files: Record<string, string> } | undefined {
  const sources = staged.sources.filter((file) => !isRtlilFile(file));
  if (sources.length === 0) return undefined;
  const isTopInRtlil = staged.sources
    .filter(isRtlilFile)
    .some((file) => outlineRtlil(staged.originals.get(file)!.text).some(({ name }) => name === top));
  // The cells go to slang as text, since it cannot see the parameters of those that Yosys has read.
  const libraryText = /\+\/\S+/.exec(readLibrary)?.[0];
  const flags = [
    ...FLAGS,
    ...(ignoresDelays ? ['--ignore-timing'] : []),
    ...(libraryText ? [`-v ${LIBRARY_FILE}`] : []),
    ...[...library.keys()].filter((name) => /^\w+$/.test(name)).map((name) => `--blackboxed-module ${name}`),
    ...Object.entries(parameters).map(parameterFlag),
    DEFINES_FILE,
    ...sources.flatMap((file, at) => (file.endsWith('.v') ? [`begin${at}.v`, file, `end${at}.v`] : file)),
  ];
  // A .v file may use SystemVerilog's keywords as names.
  const keywords = sources.flatMap((_, at) => [
    [`begin${at}.v`, '`begin_keywords "1364-2005"\n'],
    [`end${at}.v`, '`end_keywords\n'],
  ]);
  return {
    commands: [
      ...(libraryText ? [`write_file ${LIBRARY_FILE} ${libraryText}`] : []),
      `read_slang -f ${FLAGS_FILE}${top === undefined || isTopInRtlil ? '' : ` --top ${scriptWord(top)}`}`,
    ],
    files: {
      ...Object.fromEntries(keywords),
      [DEFINES_FILE]: definitionsOf(define),
      [FLAGS_FILE]: flags.join('\n'),
    },
  };
}

const CODES: Readonly<Record<string, Diagnostic['code']>> = {
  'unknown module': 'missing-module',
  expected: 'syntax',
};

export interface SlangFindings {
  errors: Diagnostic[];
  warnings: Diagnostic[];
  /** The data files that it could not open. */
  missingData: string[];
  /** Whether each error is about a delay, which synthesis may ignore. */
  hasOnlyDelays: boolean;
}

/** slang's diagnostics, in the user's files. */
export function slangFindings(json: string | undefined, { originals }: StagedSources): SlangFindings {
  const entries = jsonOrUndefined(json ?? '') as { severity: string; message: string; location?: string }[];
  const findings: SlangFindings = { errors: [], warnings: [], missingData: [], hasOnlyDelays: false };
  const linesOf = memoized(({ text }: { text: string }) => text.split('\n'));
  for (const { severity, message, location = '' } of entries ?? []) {
    const [, name, line, column] = /^(.*):(\d+):(\d+)$/s.exec(location) ?? [];
    const original = originals.get(name);
    const place = original && { file: original.file, line: Number(line) };
    const text = message
      .replace(/^./, (letter) => letter.toUpperCase())
      .replace(/[.?]?$/, (end) => end || '.');
    if (severity === 'warning' && place) findings.warnings.push(warning('yosys', text, place));
    if (severity === 'warning' || severity === 'note') continue;
    findings.missingData.push(...(/^failed to open file '(.*)'/i.exec(message)?.slice(1) ?? []));
    const isDelay =
      /timing control/.test(message) &&
      original &&
      linesOf(original)[Number(line) - 1]?.[Number(column) - 1] === '#';
    const code = CODES[/^(unknown module|expected)/.exec(message)?.[0] ?? ''] ?? 'yosys';
    if (isDelay) findings.hasOnlyDelays = true;
    else if (findings.errors.length < MOST_ERRORS) findings.errors.push(error(code, text, place));
  }
  findings.hasOnlyDelays &&= findings.errors.length === 0;
  return findings;
}
