#!/usr/bin/env node
// `refit nextpnr` for the ECP5 as one executable, for the tools that take a program's name and no arguments for it.
process.argv.splice(2, 0, 'nextpnr-ecp5');
await import('./main.js');
