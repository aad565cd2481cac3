// The `refit` command's subcommands. Those that are seldom used are loaded only then.
import { Command } from 'commander';
import { settingsJsonSchema } from '../../daemon/project/settings.js';
import { description, version } from '../../daemon/project/version.js';
import type { EarlyThread } from '../../daemon/worker/thread.js';
import { DesignError } from '../../src/base/diagnostic.js';
import type { FamilyInfo } from '../../src/families/info.js';
import { FAMILY_INFOS } from '../../src/families/infos.js';
import { build } from '../../daemon/daemon.js';
import { cacheCommand, withCacheOptions } from './cache.js';
import { buildCommand, watchCommand } from './compile.js';
import { EXIT, statusOf, stopSignal } from './exit.js';
import { positive, withGateOptions, withReportOptions, withVerifyOption } from './gate.js';
import { initCommand, withInitOptions } from './init.js';
import { nextpnrCommand, withNextpnrOptions } from './nextpnr.js';
import {
  addValue,
  whole,
  withBuildOptions,
  withDesignOptions,
  withJobsOption,
  withRemoteOptions,
  withSweepOptions,
  withWatchOptions,
} from './options.js';
import { Terminal } from './terminal.js';

const exitWith = async (status: Promise<number>): Promise<void> => void (process.exitCode = await status);

function addBuildCommands(program: Command, thread?: EarlyThread): void {
  withVerifyOption(
    withGateOptions(withBuildOptions(program.command('build').description('build a bitstream once'))),
  ).action((files, options) => exitWith(buildCommand(files, options, (run) => build({ ...run, thread }))));

  withWatchOptions(
    program
      .command('watch')
      .description('build again on every save, serve the viewer, and push the results over WebSocket'),
  ).action((files, options) => exitWith(watchCommand(files, options, thread)));

  withReportOptions(
    withDesignOptions(
      program.command('verify').description('check that the mapped netlist does what the sources say'),
    ),
  )
    .option(
      '--netlist <file>',
      'check this one, in Yosys JSON or BLIF (default: the one that a build would make)',
    )
    .action(async (files, options) => exitWith((await import('./verify.js')).verifyCommand(files, options)));

  program
    .command('report')
    .description("show the last layout's worst paths, clocks, crossings, ports and area")
    .addArgument(program.createArgument('[section]').choices(['timing', 'clocks', 'crossings', 'io', 'area']))
    .option('-n, --paths <n>', 'how many paths', whole, 3)
    .option('--clock <name>', "only this clock's paths")
    .option('--from <name>', 'only paths from this clock, port or register; it may have wildcards')
    .option('--to <name>', 'only paths to this one')
    .option('--hold', 'the quickest paths, in place of the slowest')
    .option('--cache <folder>', 'where the cache is (default: .refit)')
    .option('--json', 'print it as JSON')
    .action(async (section, options) =>
      exitWith((await import('./report.js')).reportCommand(section, options)),
    );

  withGateOptions(
    withSweepOptions(
      program.command('sweep').description('lay out many seeds or settings, and keep the best'),
    ),
  ).action(async (files, options) => exitWith((await import('./sweep.js')).sweepCommand(files, options)));

  withJobsOption(program.command('worker').description('make the layouts of sweeps on other machines'))
    .requiredOption('--redis <url>', 'the Redis that they use')
    .action(async (options) => exitWith((await import('./sweep.js')).workerCommand(options)));

  withInitOptions(
    program.command('init').description('write a refit.json for the design in this folder'),
  ).action(initCommand);
}

function addRemoteCommands(program: Command): void {
  withRemoteOptions(program.command('status').description("say what this folder's daemon is doing")).action(
    async (options) => exitWith((await import('./remote.js')).statusCommand(options)),
  );

  withVerifyOption(
    withGateOptions(
      withRemoteOptions(
        program.command('wait').description("give the daemon's outcome for the files as they are now"),
      ),
    ),
  )
    .option('--timeout <seconds>', 'give up after this long', positive)
    .action(async (options) => exitWith((await import('./remote.js')).waitCommand(options)));

  withRemoteOptions(
    program.command('set').description("give the daemon's live inputs new values, and wait for the result"),
  )
    .argument('<name=value...>', 'each a live input and a whole number', addValue)
    .action(async (values, options) => exitWith((await import('./remote.js')).setCommand(values, options)));
}

function addToolCommands(program: Command, thread?: EarlyThread): void {
  program
    .command('lsp')
    .description('serve an editor, by the Language Server Protocol on standard input and output')
    .option('--stdio', 'has no effect, but editors pass it')
    .option('--clientProcessId <pid>', 'stop when this process has gone')
    .action(async () => (await import('../lsp/server.js')).serveEditor(stopSignal()));

  program
    .command('schema')
    .description("print the JSON Schema of refit.json, or of the protocol's messages")
    .addArgument(program.createArgument('[kind]').choices(['settings', 'protocol']).default('settings'))
    .action(async (kind) => {
      if (kind === 'settings') return void process.stdout.write(settingsJsonSchema());
      console.log(JSON.stringify((await import('../../protocol/schema.js')).protocolJsonSchema(), null, 2));
    });

  const addNextpnr = (name: string, only?: FamilyInfo): void => {
    const families = only ? [only] : FAMILY_INFOS;
    const peers = families.map(({ nextpnr }) => nextpnr.program).join(' or ');
    withNextpnrOptions(program.command(name, { hidden: only !== undefined }), families)
      .description(`take the command line of ${peers}, and write its files`)
      .version(`Refit ${version}, in place of ${peers}`)
      .action(async (_, command) => {
        const isBuilt = await nextpnrCommand(command, only, { signal: stopSignal(), thread });
        process.exitCode = isBuilt ? EXIT.built : EXIT.designFault;
      });
  };
  addNextpnr('nextpnr');
  // These are what the executables refit-nextpnr-FAMILY run.
  for (const family of FAMILY_INFOS) addNextpnr(family.nextpnr.program, family);

  withCacheOptions(program.command('cache').description('show what the cache holds, or trim it')).action(
    cacheCommand,
  );
}

export async function runProgram(thread?: EarlyThread): Promise<void> {
  const program = new Command('refit')
    .description(`${description}\nSettings come from flags, or from refit.json in the working folder.`)
    .version(version)
    .enablePositionalOptions()
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : EXIT.wrongCall));

  addBuildCommands(program, thread);
  addRemoteCommands(program);
  addToolCommands(program, thread);
  if (!program.commands.some((command) => command.name() === process.argv[2]))
    (await import('./research/commands.js')).addResearchCommands(program);

  await program.parseAsync().catch((thrown) => {
    if (!(thrown instanceof DesignError)) throw thrown;
    for (const diagnostic of thrown.diagnostics)
      new Terminal(process.stdout, process.stderr).showDiagnostic(diagnostic);
    process.exitCode = statusOf(thrown.diagnostics);
  });
}
