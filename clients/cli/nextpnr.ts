// `refit nextpnr`: takes nextpnr's command line, and writes its files.
import { randomInt } from 'node:crypto';
import { type Command, Option } from 'commander';
import { nextpnrLog, nextpnrReport } from '../../daemon/compile/reports/nextpnr.js';
import { build } from '../../daemon/daemon.js';
import type { RunOptions } from '../../daemon/watch/run-options.js';
import { replaceFiles } from '../../daemon/project/output-files.js';
import type { Project } from '../../daemon/project/project.js';
import type { Flags } from '../../daemon/project/settings.js';
import { fail, warning } from '../../src/base/diagnostic.js';
import { INSTEAD_OF_SCRIPT } from '../../src/constraints/placement.js';
import { DEFAULT_FAMILY } from '../../src/families/infos.js';
import { addSetting, addToList, typed } from './options.js';
import { asText, Terminal } from './terminal.js';

const { parts: PARTS, pinFile: PIN_FILE, nextpnr } = DEFAULT_FAMILY;

const HONOURED = {
  '--package <name>': "the part's package",
  '--json <file>': 'the netlist',
  '--top <module>': 'its top module',
  [`--${PIN_FILE} <file>`]: 'pin constraints',
  '--sdc <file>': 'timing constraints',
  [`--${nextpnr.output} <file>`]: 'where the bitstream goes',
  '--report <file>': 'where the timing and utilisation report goes',
  '--write <file>': 'where the netlist goes, without its layout',
  '--sdf <file>': 'where the delays go; their netlist and its Liberty file get .v and .lib added',
  '-l, --log <file>': 'where the log goes',
  '-q, --quiet': 'print only warnings and errors',
  '--freq <MHz>': 'the frequency that every clock must reach (default: 12)',
  '--seed <n>': 'the seed of the layout',
  '-r, --randomize-seed': 'a random seed, and so a full layout',
  [`--${PIN_FILE}-allow-unconstrained`]: 'choose pins for the ports that the pin file leaves out',
  '--timing-allow-fail': 'write the bitstream although a clock misses its constraint',
  '--ignore-loops': 'build combinational loops, and leave them untimed',
  '--no-promote-globals': "use no global buffers but the design's own",
  '--cache <folder>': "where Refit's cache is (default: .refit)",
  '--clean': 'build from nothing, whatever the cache holds',
};

/** Flags that tune nextpnr's own algorithms or output. The bitstream is right without them. */
const WITHOUT_EFFECT = `placer= router= threads= opt-timing no-tmdriv tmg-ripup router2-tmg-ripup router2-alt-weights
  promote-logic no-promote-ce cstrweight= starttemp= slack_redist_iter= placer-budgets placer-heap-alpha= placer-heap-beta=
  placer-heap-critexp= placer-heap-timingweight= placer-heap-cell-placement-timeout= parallel-refine verbose debug
  debug-placer debug-router force detailed-timing-report no-print-critical-path-source ignore-rel-clk`;
/** Flags that ask for a file or a step that Refit does not have. */
const REFUSED = `run= pre-place= pre-route= post-route= on-failure= pack-only no-pack no-place no-route read= sdf-cvc
  placed-svg= routed-svg= router2-heatmap= gui gui-no-aa tmfuzz test Werror`;

const optionsOf = (list: string): Option[] =>
  list.split(/\s+/).map((word) => {
    const short = { verbose: '-v, ', force: '-f, ' }[word] ?? '';
    return new Option(`${short}--${word.replace('=', ' <value>')}`).hideHelp();
  });

export function withNextpnrOptions(command: Command): Command {
  for (const part of Object.keys(PARTS)) command.option(`--${part}`, `build for the ${part}`);
  for (const [flags, description] of Object.entries(HONOURED)) command.option(flags, description);
  command.option('--pre-pack <file>', 'a script whose ctx.addClock lines are read; it is not run', addToList);
  for (const option of optionsOf(`${WITHOUT_EFFECT} ${REFUSED}`)) command.addOption(option);
  return command.option('--set <key=value>', "one of Refit's further settings", addSetting);
}

type Options = Record<string, string | undefined> & { set?: Flags['set']; promoteGlobals: boolean };

function flagsOf(options: Options): Flags {
  const parts = Object.keys(PARTS).filter((part) => options[part]);
  if (parts.length > 1) fail('usage', `Only one of --${parts.join(' and --')} can be given.`);
  if (!options.json) fail('usage', 'Name the netlist with --json.');
  const { top, sdc, prePack, cache, freq = '12', seed = '1' } = options;
  const given = Object.entries({
    top,
    [PIN_FILE]: options[PIN_FILE],
    sdc,
    prePack,
    cache,
    package: options.package,
    device: parts[0],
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
      allowUnconstrained: Boolean(options[`${PIN_FILE}AllowUnconstrained`]),
      allowTimingFailure: Boolean(options.timingAllowFail),
      ignoreLoops: Boolean(options.ignoreLoops),
      promoteGlobals: options.promoteGlobals,
      ...options.set,
    },
  };
}

/** Runs the command, and gives whether the build succeeded. */
export async function nextpnrCommand(
  options: Options,
  command: Command,
  control: Pick<RunOptions, 'signal' | 'thread'>,
): Promise<boolean> {
  const givenOf = (list: string): string[] =>
    optionsOf(list).flatMap((option) =>
      command.getOptionValueSource(option.attributeName()) === 'cli' ? option.long! : [],
    );
  const [refused] = givenOf(REFUSED);
  if (refused) {
    const hint =
      refused === '--pre-place' ? INSTEAD_OF_SCRIPT : 'Leave it out, or use nextpnr for this step.';
    fail('usage', `Refit cannot honour ${refused}.`, { hint });
  }

  let log = '';
  const tee = (isShown: boolean): { write(text: string): void } => ({
    write(text) {
      log += text;
      if (isShown) process.stderr.write(text);
    },
  });
  const [info, alerts] = [tee(!options.quiet), tee(true)];
  const terminal = new Terminal(info, alerts);
  for (const flag of givenOf(WITHOUT_EFFECT))
    terminal.showDiagnostic(warning('usage', `${flag} has no effect in Refit.`));
  if (options.write)
    terminal.showDiagnostic(warning('usage', '--write gives the netlist without its layout.'));

  const deliver: Project['deliver'] = (summary, artifacts) => {
    const wanted = [
      [nextpnr.output, options[nextpnr.output], () => artifacts[nextpnr.output]],
      ['report.json', options.report, () => nextpnrReport(summary, artifacts['report.json'] as string)],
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
    flags: flagsOf(options),
    isClean: Boolean(options.clean),
    deliver,
    ...control,
    onMessage: (message) => terminal.show(message),
    onWarning: (warning) => terminal.showDiagnostic(warning),
  });
  if (outcome?.type === 'result')
    for (const line of nextpnrLog(outcome)) info.write(`${line.split('\t').map(asText).join('\t')}\n`);
  if (options.log) replaceFiles([{ suffix: 'log', file: options.log, contents: log }], {});
  return outcome?.type === 'result';
}
