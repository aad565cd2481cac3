#!/usr/bin/env node
// `refit nextpnr` as one executable, for the tools that take a program's name and no arguments for it.
process.argv.splice(2, 0, 'nextpnr');
await import('./main.js');
