// A user's command as each system's shell takes it.
import type { MessageOf } from '../../protocol/messages.js';
import { bitstreamOf, familyInfoOf } from '../../src/families/infos.js';

/** The variables that Refit sets for a command that follows a build. */
export const variablesOf = (result: MessageOf<'result'>): NodeJS.ProcessEnv => ({
  REFIT_BIN: bitstreamOf(result),
  REFIT_ASC: result.files[familyInfoOf(result.device)?.textBitstream ?? ''],
});

const OWN_VARIABLE = /\$(REFIT_(?:BIN|ASC))\b|\$\{(REFIT_(?:BIN|ASC))\}/g;

/** cmd.exe writes a variable as %NAME%, so there Refit's own are respelt, and one command serves every system. */
export const forShell = (command: string, platform: string = process.platform): string =>
  platform === 'win32' ? command.replace(OWN_VARIABLE, '%$1$2%') : command;

/** Why a command failed, as the end of a sentence. Undefined if it succeeded. */
export const faultOfExit = (status: number | null, signal: string | null): string | undefined =>
  status === 0 ? undefined : `ended with ${signal ?? `status ${status}`}`;
