// `refit init`.
import { type Command, Option } from 'commander';
import type { Flags } from '../../daemon/project/settings.js';
import { BOARD_PRESETS } from '../../src/families/infos.js';
import { typed, withPinFileOptions } from './options.js';
import { asText, Terminal } from './terminal.js';

export function withInitOptions(command: Command): Command {
  return withPinFileOptions(command)
    .addOption(
      new Option('--board <name>', "take a board's part and clock").choices(Object.keys(BOARD_PRESETS)),
    )
    .option('--top <module>', 'the top module')
    .option('--device <part>', 'the part')
    .option('--package <name>', 'its package')
    .option('--freq <MHz>', 'the frequency that every clock must reach', typed)
    .option('--force', 'replace the refit.json that is there');
}

export async function initCommand(flags: Flags): Promise<void> {
  const { init } = await import('../../daemon/project/init/init.js');
  const { text, warnings } = await init(process.cwd(), flags);
  process.stdout.write(
    `${text.split('\n').map(asText).join('\n')}Wrote refit.json. Next: refit build, or refit watch.\n`,
  );
  for (const warning of warnings) new Terminal(process.stdout, process.stderr).showDiagnostic(warning);
}
