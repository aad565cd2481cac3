// Part of `npm run lint`: checks the order of imports.
import { importFaults } from './check.js';
import { readSources } from './sources.js';

for (const fault of importFaults(readSources())) {
  console.error(fault);
  process.exitCode = 1;
}
