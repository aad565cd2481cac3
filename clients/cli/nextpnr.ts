// `refit nextpnr`: takes nextpnr's command line, and writes its files.
import { randomInt } from 'node:crypto';
import { type Command, Option } from 'commander';
import {
  nextpnrLog,
  nextpnrReport,
  type NextpnrResources,
  nextpnrResources,
} from '../../daemon/compile/reports/nextpnr.js';
import { build } from '../../daemon/daemon.js';
import type { RunOptions } from '../../daemon/watch/run-options.js';
import { replaceFiles } from '../../daemon/project/output-files.js';
import type { Project } from '../../daemon/project/project.js';
import type { Flags } from '../../daemon/project/settings.js';
import { fail, warning } from '../../src/base/diagnostic.js';
import { INSTEAD_OF_SCRIPT } from '../../src/constraints/placement.js';
import type { FamilyInfo } from '../../src/families/info.js';
import { FAMILY_INFOS, familyOfFlags } from '../../src/families/infos.js';
import { addSetting, addToList, typed } from './options.js';
import { asText, Terminal } from './terminal.js';

const HONOURED = {
  '--package <name>': "the part's package",
  '--json <file>': 'the netlist',
  '--top <module>': 'its top module',
  '--sdc <file>': 'timing constraints',
  '--report <file>': 'where the timing and utilisation report goes',
  '--write <file>': 'where the netlist goes, without its layout',
  '--sdf <file>': 'where the delays go; their netlist and its Liberty file get .v and .lib added',
  '-l, --log <file>': 'where the log goes',
  '-q, --quiet': 'print only warnings and errors',
  '--freq <MHz>': 'the frequency that every clock must reach (default: 12)',
  '--seed <n>': 'the seed of the layout',
  '-r, --randomize-seed': 'a random seed, and so a full layout',
  '--threads <n>': 'the most threads that lay out a large design (default: one for each core)',
  '--timing-allow-fail': 'write the bitstream although a clock misses its constraint',
  '--ignore-loops': 'build combinational loops, and leave them untimed',
  '--no-promote-globals': "use no global buffers but the design's own",
  '--cache <folder>': "where Refit's cache is (default: .refit)",
  '--clean': 'build from nothing, whatever the cache holds',
};

/** Flags that tune nextpnr's own algorithms or output. The bitstream is right without them. */
const WITHOUT_EFFECT = `placer= router= opt-timing no-tmdriv tmg-ripup router2-tmg-ripup router2-alt-weights
  promote-logic no-promote-ce cstrweight= starttemp= slack_redist_iter= placer-budgets placer-heap-alpha= placer-heap-beta=
  placer-heap-critexp= placer-heap-timingweight= placer-heap-cell-placement-timeout= parallel-refine verbose debug
  debug-placer debug-router force detailed-timing-report no-print-critical-path-source ignore-rel-clk`;
/** Flags that ask for a file or a step that Refit does not have. */
const REFUSED = `run= pre-place= pre-route= post-route= on-failure= pack-only no-pack no-place no-route read= sdf-cvc
  placed-svg= routed-svg= router2-heatmap= gui gui-no-aa tmfuzz test Werror basecfg= override-basecfg= out-of-context
  disable-router-lutperm`;

const THREAD_COUNT = /^[1-9]\d{0,5}$/;

const optionsOf = (list: string): Option[] =>
  list.split(/\s+/).map((word) => {
    const short = { verbose: '-v, ', force: '-f, ' }[word] ?? '';
    return new Option(`${short}--${word.replace('=', ' <value>')}`).hideHelp();
  });

/** The flags that only this family's nextpnr has. */
function ownOptionsOf({ title, parts, defaultPart, pinFile, nextpnr }: FamilyInfo): Option[] {
  const pins = new Option(
    `--${pinFile} <file>`,
    `pin constraints, for ${title}${nextpnr.joinsPinFiles ? '; may be repeated' : ''}`,
  );
  return [
    ...Object.keys(parts).map((part) => new Option(`--${part}`, `build for the ${title} ${part}`)),
    ...(parts[defaultPart].speeds ? [new Option('--speed <grade>', `the speed grade, for ${title}`)] : []),
    nextpnr.joinsPinFiles ? pins.argParser(addToList) : pins,
    new Option(`--${pinFile}-allow-unconstrained`, 'choose pins for the ports that the pin file leaves out'),
    new Option(`--${nextpnr.output} <file>`, `where the bitstream goes, for ${title}`),
  ];
}

export function withNextpnrOptions(command: Command, families: readonly FamilyInfo[]): Command {
  for (const option of families.flatMap(ownOptionsOf)) command.addOption(option);
  for (const [flags, description] of Object.entries(HONOURED)) command.option(flags, description);
  command.option('--pre-pack <file>', 'a script whose ctx.addClock lines are read; it is not run', addToList);
  for (const option of optionsOf(`${WITHOUT_EFFECT} ${REFUSED}`)) command.addOption(option);
  return command.option('--set <key=value>', "one of Refit's further settings", addSetting);
}

type Options = Record<string, string | undefined> & { set?: Flags['set']; promoteGlobals: boolean };

const valueOf = (options: Options, flag: string): string | undefined =>
  options[new Option(`--${flag}`).attributeName()];

function flagsOf(options: Options, { parts: known, defaultPart, pinFile }: FamilyInfo): Flags {
  const parts = Object.keys(known).filter((part) => valueOf(options, part));
  if (parts.length > 1) fail('usage', `Only one of --${parts.join(' and --')} can be given.`);
  if (!options.json) fail('usage', 'Name the netlist with --json.');
  const { top, sdc, prePack, cache, threads = '', freq = '12', seed = '1' } = options;
  const given = Object.entries({
    top,
    [pinFile]: options[pinFile],
    sdc,
    prePack,
    cache,
    package: options.package,
    speed: options.speed && typed(options.speed),
    device: parts[0] ?? defaultPart,
  });
  return {
    ...Object.fromEntries(given.filter(([, value]) => value !== undefined)),
    files: [options.json],
    sdf: options.sdf !== undefined,
    freq: typed(freq),
    seed: options.randomizeSeed
      ? randomInt(2 ** 31)
      : /^\d+$/.test(seed)
        ? Number(BigInt(seed) % 2n ** 31n)
        : seed,
    set: {
      allowUnconstrained: Boolean(options[`${pinFile}AllowUnconstrained`]),
      allowTimingFailure: Boolean(options.timingAllowFail),
      ignoreLoops: Boolean(options.ignoreLoops),
      promoteGlobals: options.promoteGlobals,
      ...(THREAD_COUNT.test(threads) && { threads: Number(threads) }),
      ...options.set,
    },
  };
}

const givenOf = (command: Command, options: Option[]): string[] =>
  options.flatMap((option) =>
    command.getOptionValueSource(option.attributeName()) === 'cli' ? option.long! : [],
  );

function refuseFlags(command: Command, family: FamilyInfo): void {
  const [refused] = givenOf(command, optionsOf(REFUSED));
  if (refused) {
    const hint =
      refused === '--pre-place' ? INSTEAD_OF_SCRIPT : 'Leave it out, or use nextpnr for this step.';
    fail('usage', `Refit cannot honour ${refused}.`, { hint });
  }
  const own = givenOf(command, ownOptionsOf(family));
  for (const other of FAMILY_INFOS) {
    const stray = givenOf(command, ownOptionsOf(other)).find((flag) => !own.includes(flag));
    if (stray)
      fail(
        'usage',
        `${stray} is a flag of ${other.nextpnr.program}, and this call is one of ${family.nextpnr.program}.`,
      );
  }
}

/** Runs the command, and gives whether the build succeeded. Unless the family is `known`, the flags say which it is. */
export async function nextpnrCommand(
  command: Command,
  known: FamilyInfo | undefined,
  control: Pick<RunOptions, 'signal' | 'thread'>,
): Promise<boolean> {
  const options = command.opts<Options>();
  const family = known ?? familyOfFlags((flag) => valueOf(options, flag) !== undefined);
  const { nextpnr, textBitstream } = family;
  refuseFlags(command, family);
  const flags = flagsOf(options, family);

  let log = '';
  const tee = (isShown: boolean): { write(text: string): void } => ({
    write(text) {
      log += text;
      if (isShown) process.stderr.write(text);
    },
  });
  const [info, alerts] = [tee(!options.quiet), tee(true)];
  const terminal = new Terminal(info, alerts);
  for (const flag of givenOf(command, optionsOf(WITHOUT_EFFECT)))
    terminal.showDiagnostic(warning('usage', `${flag} has no effect in Refit.`));
  if (options.threads !== undefined && !THREAD_COUNT.test(options.threads))
    terminal.showDiagnostic(
      warning('usage', `--threads ${options.threads} is ignored: give a number from 1 on.`),
    );
  if (options.write)
    terminal.showDiagnostic(warning('usage', '--write gives the netlist without its layout.'));

  if (nextpnr.wantsPackage && options.package === undefined) {
    const { defaultPackage } = family.parts[flags.device as string];
    terminal.showDiagnostic(
      warning('usage', `There is no --package, so the pins are those of the ${defaultPackage}.`),
    );
  }

  let resources: NextpnrResources = {};
  const deliver: Project['deliver'] = (summary, artifacts) => {
    resources = nextpnrResources(summary, artifacts['netlist.json']);
    const wanted = [
      [textBitstream, options[nextpnr.output], () => artifacts[textBitstream]],
      [
        'report.json',
        options.report,
        () => nextpnrReport(summary, resources, artifacts['report.json'] as string),
      ],
      ['netlist.json', options.write, () => artifacts['netlist.json']],
      ['sdf', options.sdf, () => artifacts.sdf],
      ['sdf.v', options.sdf && `${options.sdf}.v`, () => artifacts['sdf.v']],
      ['sdf.lib', options.sdf && `${options.sdf}.lib`, () => artifacts['sdf.lib']],
    ] as const;
    return wanted.flatMap(([suffix, file, contents]) =>
      file && suffix in artifacts ? { suffix, file, contents: contents() } : [],
    );
  };
  const outcome = await build({
    folder: process.cwd(),
    flags,
    isClean: Boolean(options.clean),
    deliver,
    ...control,
    onMessage: (message) => terminal.show(message),
    onWarning: (warning) => terminal.showDiagnostic(warning),
  });
  if (outcome?.type === 'result')
    for (const line of nextpnrLog(outcome, resources))
      info.write(`${line.split('\t').map(asText).join('\t')}\n`);
  if (options.log) replaceFiles([{ suffix: 'log', file: options.log, contents: log }], {});
  return outcome?.type === 'result';
}
