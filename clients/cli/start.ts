// Starts the `refit` command. Loading code is much of a small build, so the compile thread loads its own in parallel.
import { EarlyThread } from '../../daemon/worker/thread.js';

const [, , subcommand] = process.argv;
const thread = /^(build|watch|nextpnr(-\w+)?)$/.test(subcommand)
  ? new EarlyThread(subcommand === 'watch')
  : undefined;
await (await import('./program.js')).runProgram(thread);
