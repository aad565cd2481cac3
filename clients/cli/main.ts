#!/usr/bin/env node
// The `refit` command. Loading code is much of a small build, so the compile's thread loads its share meanwhile.
import { startThreadEarly } from '../../daemon/worker/thread.js';

if (['build', 'watch', 'nextpnr'].includes(process.argv[2])) startThreadEarly(process.argv[2] === 'watch');
await import('./program.js');
