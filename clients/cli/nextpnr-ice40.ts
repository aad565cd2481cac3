#!/usr/bin/env node
// `refit nextpnr` for the iCE40 as one executable, for the tools that take a program's name and no arguments for it.
process.argv.splice(2, 0, 'nextpnr-ice40');
await import('./main.js');
