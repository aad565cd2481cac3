// `refit init`.
import { type Command, Option } from 'commander';
import { BOARDS } from '../../daemon/project/init/boards.js';
import type { Flags } from '../../daemon/project/settings.js';
import { typed } from './options.js';
import { asText, Terminal } from './terminal.js';

export function withInitOptions(command: Command): Command {
  return command
    .addOption(new Option('--board <name>', "take a board's part and clock").choices(Object.keys(BOARDS)))
    .option('--top <module>', 'the top module')
    .option('--pcf <file>', 'pin constraints')
    .option('--device <part>', 'the iCE40 part')
    .option('--package <name>', 'its package')
    .option('--freq <MHz>', 'the frequency that every clock must reach', typed)
    .option('--force', 'replace the refit.json that is there');
}

export async function initCommand(flags: Flags): Promise<void> {
  const { init } = await import('../../daemon/project/init/init.js');
  const { text, warnings } = init(process.cwd(), flags);
  process.stdout.write(
    `${text.split('\n').map(asText).join('\n')}Wrote refit.json. Next: refit build, or refit watch.\n`,
  );
  for (const warning of warnings) new Terminal(process.stdout, process.stderr).showDiagnostic(warning);
}
