// The flags that several subcommands share.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { loadResearchSettings } from '#research';
import { STANDARD_KEYS } from '../../daemon/project/settings-schema.js';
import type { Flags } from '../../daemon/project/settings.js';
import type { ExecutorOptions } from '../../daemon/sweep/open-executor.js';
import { DEFAULT_FAMILY, FAMILY_INFOS, PART_NAMES } from '../../src/families/infos.js';
import { STANDARD_PLACERS } from '../../src/flow/algorithm-names.js';

/** Numbers and truth values are read as such; the settings' schema then says what else is wrong. */
export function typed(text: string): unknown {
  if (text === 'true' || text === 'false') return text === 'true';
  return text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : text;
}

/** Whether a setting's value stays text although it looks like a number, as Verilog's values and a version do. */
const isText = (key: string): boolean =>
  /^(parameters|define|live)\.|^(set\.)?yosysVersion$|^target$/.test(key);

/** Parses a -D value. A name alone defines the macro as 1. */
const addMacro = (text: string, previous: Flags['set']): Flags['set'] =>
  addValue(text.includes('=') ? text : `${text}=1`, previous);

/** Parses KEY=VALUE. The value stays text: it is Verilog, where a number can have any length. */
export function addValue(text: string, previous: Flags['set']): Flags['set'] {
  const [, key, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (key === undefined) throw new InvalidArgumentError('Write KEY=VALUE.');
  return { ...previous, [key]: value };
}

export function addSetting(text: string, previous: Flags['set']): Flags['set'] {
  const [[key, value]] = Object.entries(addValue(text, {})!);
  return { ...previous, [key]: isText(key) ? value : typed(value as string) };
}

export const addToList = (text: string, previous: string[] = []): string[] => [...previous, text];
const tokenOption = (meaning: string): Option => new Option('--token <text>', meaning).env('REFIT_TOKEN');

export const withPinFileOptions = (command: Command): Command =>
  FAMILY_INFOS.reduce(
    (each, { pinFile, title }) => each.option(`--${pinFile} <file>`, `pin constraints, for ${title}`),
    command,
  );

function researchHelp(): string {
  const lines = Object.entries(loadResearchSettings().RESEARCH_HELP).map(([flag, text]) =>
    `  ${flag.padEnd(10)}${text}`.replace(/(.{1,78})(?: |$)/g, '$1\n            ').trimEnd(),
  );
  return ["\nFor research, the papers' fabrics and algorithms (see docs/research):", ...lines].join('\n');
}

/** The build options without --svg, which also suit a command that makes no layout. */
export function withDesignOptions(command: Command): Command {
  command
    .argument(
      '[files...]',
      'Verilog, SystemVerilog or RTLIL files, or one netlist in Yosys JSON, BLIF or .pla',
    )
    .option('--target <name>', 'one of the targets in refit.json (default: the first)')
    .option('--top <module>', 'the top module (default: the one that nothing instantiates)')
    .option('-I, --include <folder>', 'a folder for `include and $readmemh files; may be repeated', addToList)
    .option(
      '-y, --libraries <folder>',
      'a folder with a file NAME.v for each module NAME; may be repeated',
      addToList,
    )
    .option('-D, --define <name[=value]>', 'a macro; may be repeated', addMacro)
    .option('-P, --parameters <name=value>', 'a parameter of the top module; may be repeated', addValue)
    .option(
      '--live <name=value>',
      'an input of the top module that is held at a value, which can change without a new layout; may be repeated',
      addValue,
    )
    .option('--device <part>', `${PART_NAMES.join(', ')} (default: ${DEFAULT_FAMILY.defaultPart})`)
    .option('--package <name>', "its package (default: the part's usual one)")
    .option('--speed <grade>', 'its speed grade, on an ECP5 (default: the slowest)', typed);
  return withPinFileOptions(command)
    .option('--sdc <file>', 'timing constraints')
    .option('--freq <MHz>', 'the frequency that every clock must reach', typed)
    .option('--out <folder>', 'where the results go (default: build)')
    .option('--seed <n>', 'the seed of the layout (default: 1)', typed)
    .option('--clean', 'build from nothing, whatever the cache holds')
    .option('--cache <folder>', 'where the cache is (default: .refit)')
    .option('--synth <kind>', 'quick or yosys (default: quick)')
    .option('--placer <name>', `${STANDARD_PLACERS.join(', ')} (default: auto)`)
    .option(
      '--set <key=value>',
      `one of ${Object.keys(STANDARD_KEYS).join(', ')}; may be repeated`,
      addSetting,
    )
    .option('--json', "print the protocol's messages, one a line")
    .option('--packer <name>', 'one from the papers, below (default: auto)')
    .option('--router <name>', 'one from the papers, below (default: auto)')
    .option('--mapper <name>', 'one from the papers, below (default: auto)')
    .addHelpText('after', researchHelp);
}

export const withBuildOptions = (command: Command): Command =>
  withDesignOptions(command)
    .option('--sdf', 'write the delays as SDF too, with a matching netlist and Liberty file')
    .option('--svg [file.svg]', 'write a picture of the layout too (default: TOP.svg beside the bitstream)');

export function withWatchOptions(command: Command): Command {
  return withBuildOptions(command)
    .option('--exec <command>', 'a shell command to run after each good build; the bitstream is "$REFIT_BIN"')
    .option(
      '--before <command>',
      'a shell command that makes sources or data, such as firmware; builds wait for it',
    )
    .option('--before-input <pattern>', 'a file whose saves start that command; may be repeated', addToList)
    .option('--test <command>', 'a shell command to run after each save, in the background')
    .option(
      '--test-input <pattern>',
      'a further file whose saves start it (beside any Verilog here); may be repeated',
      addToList,
    )
    .option('--test-first', 'write the bitstream only once the test has passed')
    .option('--port <n>', 'the port of the viewer and the WebSocket (default: any free one)', typed)
    .option('--host <address>', 'listen there instead of on loopback; it needs a token')
    .addOption(tokenOption('what every client must then present'))
    .option('--allow-origin <origin>', 'a web page of yours that may connect; may be repeated', addToList);
}

export function whole(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Write a whole number from 1.');
  return Number(text);
}

function confidence(text: string): number {
  if (!(Number(text) >= 0.5 && Number(text) < 1))
    throw new InvalidArgumentError('Write a number from 0.5 to below 1.');
  return Number(text);
}

function tableFile(text: string): string {
  if (!/\.(csv|json)$/i.test(text) || /(^|[/\\])refit\.json$/.test(text))
    throw new InvalidArgumentError('Name a .csv or .json file of its own.');
  return text;
}

function addVariation(text: string, previous: Record<string, unknown[]> = {}): Record<string, unknown[]> {
  const [[key, list]] = Object.entries(addValue(text, {})!) as [string, string][];
  const values = [...new Set(list.split(',').map((value) => value.trim()))];
  if (values.includes('') || Object.hasOwn(previous, key))
    throw new InvalidArgumentError('Write KEY=A,B,C, once for each key.');
  return { ...previous, [key]: isText(key) ? values : values.map(typed) };
}

export const withJobsOption = (command: Command): Command =>
  command.option('--jobs <n>', 'jobs at a time on this machine (default: one for each core)', whole);

export interface ExecutorFlags {
  jobs?: number;
  redis?: string;
  patience?: number;
}

const USUAL_PATIENCE = 60;

export const withExecutorOptions = (command: Command): Command =>
  withJobsOption(command)
    .option('--redis <url>', 'have the workers of this Redis do the jobs')
    .option(
      '--patience <seconds>',
      `give up after this long with no worker (default: ${USUAL_PATIENCE})`,
      whole,
    );

export const executorOf = ({
  jobs,
  redis,
  patience = USUAL_PATIENCE,
}: ExecutorFlags): Omit<ExecutorOptions, 'onWarning'> => ({
  jobs,
  redis: redis === undefined ? undefined : { url: redis, patienceSeconds: patience },
});

export function withSweepOptions(command: Command): Command {
  return withExecutorOptions(withBuildOptions(command))
    .option('--seeds <n>', 'lay out seeds 1 to n (default: 8, or 1 with --vary)', whole)
    .option('--vary <key=a,b,c>', 'try each value of a setting; may be repeated', addVariation)
    .option('--until-met', 'stop at the first layout that meets its constraints')
    .option(
      '--confidence <level>',
      'stop at a layout that is significantly better than the mean, such as at 0.998',
      confidence,
    )
    .option('--table <file>', 'write a row for each layout, as .csv or .json', tableFile);
}

export function withRemoteOptions(command: Command): Command {
  return command
    .option('--url <address>', "the daemon's address (default: the one that watches this folder)")
    .addOption(tokenOption('its token, with --url'))
    .option('--json', 'print the answer as JSON');
}
