// Runs the programs that install a judge.
import { spawnSync } from 'node:child_process';

/** Gives all that the program printed. Throws, with the end of that, unless it succeeds. */
export function command(program, args) {
  const { error, status, stdout, stderr } = spawnSync(program, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (error) throw new Error(error.code === 'ENOENT' ? `${program} is not installed.` : error.message);
  if (status !== 0) throw new Error(`${program} failed:\n${(stdout + stderr).slice(-2000)}`);
  return stdout + stderr;
}
