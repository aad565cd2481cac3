// `npm run quality`: measures the designs again, and writes the figures that the tests hold later changes to.
import { writeFileSync } from 'node:fs';
import { removeScratch } from '../support/project.js';
import { DESIGNS, FIGURES_FILE, measure } from './measure.js';

try {
  const figures = {};
  for (const name in DESIGNS) figures[name] = await measure(name);
  console.table(figures);
  writeFileSync(FIGURES_FILE, `${JSON.stringify(figures, null, 2)}\n`);
} finally {
  removeScratch();
}
