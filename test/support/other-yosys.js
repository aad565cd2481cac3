// Runs before each file that the full suite repeats with another Yosys, and makes sure that PATH leads to that one.
import { beforeEach } from 'vitest';
import { programOf } from '../../scripts/judges/list.js';
import { findProgram } from './programs.js';

const judge = process.env.REFIT_TEST_YOSYS;

if (findProgram('yosys') !== programOf(judge)) {
  const problem = `${judge} is not installed. Run npm run judges.`;
  if (process.env.CI) throw new Error(problem);
  console.warn(`Skipped: ${problem}`);
  beforeEach(({ skip }) => skip(problem));
}
