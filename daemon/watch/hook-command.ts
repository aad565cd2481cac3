// One run of a hook's command, with what it printed.
import { spawn } from 'node:child_process';
import { constants, setPriority } from 'node:os';
import { stripVTControlCharacters } from 'node:util';
import { HAS_PROCESS_GROUPS, ProcessGroup, Watchdog } from '../compile/yosys/processes.js';
import { faultOfExit, forShell } from '../project/shell-command.js';

/** How much of the end of its output is kept. */
const MOST_CHARACTERS = 16_000;
/** A stopped command gets this long to clean up, as make does by deleting a half-written file. */
const STOPPING_MS = 2000;
/** After the command has ended, the wait for output from a program that it left running. */
const LAST_OUTPUT_MS = 100;

export interface CommandRun {
  command: string;
  folder: string;
  variables?: NodeJS.ProcessEnv;
  /** It runs at the lowest priority, so that it takes no time from a build. */
  isInBackground: boolean;
  signal: AbortSignal;
}

export interface CommandEnd {
  /** Why it failed, as the end of a sentence. */
  fault?: string;
  output: string;
}

/** Runs the command in a process group of its own, which ends when the signal fires, or when Refit does. */
export async function runCommand({
  command,
  folder,
  variables,
  isInBackground,
  signal,
}: CommandRun): Promise<CommandEnd> {
  const child = spawn(forShell(command), {
    shell: true,
    cwd: folder,
    env: { ...process.env, ...variables },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: HAS_PROCESS_GROUPS,
  });
  const group = child.pid === undefined ? undefined : new ProcessGroup(child.pid);
  const watchdog = new Watchdog();
  watchdog.protect(group ? [group] : []);
  try {
    if (isInBackground && group) setPriority(group.leader, constants.priority.PRIORITY_LOW);
  } catch {
    // It has ended already.
  }
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream
      .setEncoding('utf8')
      .on('data', (text: string) => (output = (output + text).slice(-MOST_CHARACTERS)));
  const timers: NodeJS.Timeout[] = [];
  function stop(): void {
    group?.kill('SIGTERM');
    timers.push(setTimeout(() => group?.kill(), STOPPING_MS));
  }
  signal.addEventListener('abort', stop);
  const fault = await new Promise<string | undefined>((resolve) => {
    child.once('error', ({ message }) => resolve(`did not start: ${message}`));
    child.once('exit', (...end) =>
      timers.push(setTimeout(() => resolve(faultOfExit(...end)), LAST_OUTPUT_MS)),
    );
    child.once('close', (...end) => resolve(faultOfExit(...end)));
  });
  signal.removeEventListener('abort', stop);
  timers.forEach(clearTimeout);
  if (signal.aborted) group?.kill();
  for (const stream of [child.stdout, child.stderr]) stream.destroy();
  watchdog.protect([]);
  await watchdog.close();
  return { fault, output: stripVTControlCharacters(output).replaceAll('\r\n', '\n').trimEnd() };
}
