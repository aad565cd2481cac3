// `npm run bench:endurance -- FOLDER`: a long run of edits, failures and cancellations, compared with clean builds.
import path from 'node:path';
import { Command } from 'commander';
import { endure } from '../support/endurance.js';
import { Project, removeScratch } from '../support/project.js';
import { bytesOf, cleanOutcome } from '../support/resident.js';
import { median } from './measure.js';

const CLEAN_TURN = 50;
const PROOF_TURN = 200;
/** One clean build's Fmax is a few per cent of luck, so the last layout is also compared with the median of these. */
const CLEAN_SEEDS = [1, 2, 3, 4, 5];

const program = new Command('npm run bench:endurance --')
  .argument('<folder>', 'with a refit.json; it is copied, not changed')
  .option('--edits <n>', 'how many', Number, 2000)
  .option('--edit-seed <n>', 'which edits', Number, 1)
  .option('--keep <folder>', 'where to copy each proved build, with its sources')
  .parse();
const { edits: count, editSeed: seed, keep } = program.opts();
const fromCaller = (name) => path.resolve(process.env.INIT_CWD ?? '.', name);

/** The checker has proved the bits against the netlist, which is a clean build's. This proves that against the sources. */
async function prove(project, made, { top, artifacts }) {
  const { status, stdout, stderr } = await project.refit(['verify', '--cache', '.refit-clean']);
  if (status !== 0) throw new Error(`Edit ${made} is not proved.\n${stdout}${stderr}`);
  if (!keep) return;
  const copy = new Project(path.join(fromCaller(keep), String(made)));
  project.copyTo(copy.folder);
  for (const [kind, bytes] of Object.entries(artifacts)) copy.write(`build/${top}.${kind}`, bytesOf(bytes));
}

try {
  const project = Project.copyOf(fromCaller(program.args[0]));
  const ratios = [];
  async function onEdit(made, outcome, clean) {
    if (made % CLEAN_TURN !== 0) return;
    ratios.push(outcome.fmaxMHz / clean.fmaxMHz);
    if (made % PROOF_TURN === 0) await prove(project, made, outcome);
    console.error(`Edit ${made}: ${outcome.fmaxMHz} MHz, and ${clean.fmaxMHz} for a clean build.`);
  }
  const { tally, last, clean } = await endure(project, { count, seed, cleanTurn: CLEAN_TURN, onEdit });
  console.log(
    Object.entries(tally)
      .map(([kind, times]) => `${kind}: ${times}`)
      .join(', '),
  );
  const [final, middle] = [last.fmaxMHz / clean.fmaxMHz, median(ratios)].map((ratio) => ratio.toFixed(3));
  console.log(`Fmax against a clean build's: ${final} at the end, and a median of ${middle} on the way.`);
  const cleanMHz = [];
  for (const own of CLEAN_SEEDS) cleanMHz.push((await cleanOutcome(project, { seed: own })).fmaxMHz);
  console.log(
    `Against the median of ${cleanMHz.join(', ')} MHz: ${(last.fmaxMHz / median(cleanMHz)).toFixed(3)}.`,
  );
} finally {
  removeScratch();
}
