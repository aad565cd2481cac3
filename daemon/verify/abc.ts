// A prover built on ABC, which comes with every Yosys. Yosys runs ABC only on a module, so it is given a dummy one.
import type { Effort, Prover } from '../../src/check/verify/proof.js';
import type { Bounds } from '../compile/yosys/bounds.js';
import type { Yosys } from '../compile/yosys/yosys.js';

const DUMMY_MODULE = `module \\token
  wire input 1 \\a
  wire output 2 \\y
  cell $_NOT_ \\gate
    connect \\A \\a
    connect \\Y \\y
  end
end
`;

/** Effort is counted in the solver's conflicts, not in time, so that a verdict can be repeated. */
const SWEEP_CONFLICTS = 1000;
const SOLVE_CONFLICTS = 200_000;
const LEAST_CONFLICTS_FOR_AN_OUTPUT = 2000;
const MOST_CONFLICTS_FOR_AN_OUTPUT = 50_000;
const BRIEF_SWEEP_CONFLICTS = 10;
const BRIEF_CONFLICTS_FOR_AN_OUTPUT = 200;
/** After this many conflicts on undecided outputs, as on wide multipliers, later queries get reduced effort. */
const MOST_FRUITLESS_CONFLICTS = 100_000;
const REDUCED_EFFORT = 0.1;

export function abcProver(yosys: Yosys, bounds: Bounds, signal: AbortSignal): Prover {
  let fruitless = 0;
  const allowed = (conflicts: number): number =>
    Math.round(conflicts * (fruitless < MOST_FRUITLESS_CONFLICTS ? 1 : REDUCED_EFFORT));
  const sweeping = (effort: Effort): string[] => [
    '&r miter.aig',
    `&fraig -x -C ${effort === 'brief' ? BRIEF_SWEEP_CONFLICTS : allowed(SWEEP_CONFLICTS)}`,
  ];

  /** Runs ABC commands. Undefined if the run exceeded a bound, which leaves everything undecided. */
  async function run(
    aiger: Uint8Array,
    commands: string[],
    outputs: string[],
  ): Promise<Record<string, string | undefined> | undefined> {
    // The built-in ABC cannot open a file from within a script file, so the commands go on the command line.
    const script = ['write_blif token.blif', ...commands, 'read_blif token.blif']
      .join(';')
      .replaceAll(' ', ',');
    const job = {
      script: `read_rtlil token.il\ntee -o abc.log abc -script +${script}`,
      files: { 'token.il': DUMMY_MODULE },
      data: { 'miter.aig': aiger },
      outputs: ['abc.log', ...outputs],
      bounds,
    };
    const outcome = await yosys.run(job, signal);
    if (outcome.exceeded) return undefined;
    if (!outcome.succeeded) throw new Error(`ABC failed: ${outcome.log.trim().split('\n').at(-1)}`);
    return outcome.outputs;
  }

  return {
    async sweep(aiger) {
      const outputs = await run(aiger, [...sweeping('full'), '&put', 'write_eqn swept.eqn'], ['swept.eqn']);
      const zeros = (outputs?.['swept.eqn'] ?? '').matchAll(/^po(\d+) = 0;/gm);
      return new Set([...zeros].map(([, index]) => Number(index)));
    },

    async solve(aiger, count, effort) {
      const share = Math.max(LEAST_CONFLICTS_FOR_AN_OUTPUT, SOLVE_CONFLICTS / count);
      const conflicts =
        effort === 'brief'
          ? BRIEF_CONFLICTS_FOR_AN_OUTPUT
          : allowed(Math.min(MOST_CONFLICTS_FOR_AN_OUTPUT, share));
      const files = Array.from({ length: count }, (_, index) => `run${index}.txt`);
      const commands = files.flatMap((file, index) => [
        '&put',
        `cone -a -O ${index}`,
        `dsat -C ${conflicts}`,
        `write_cex -n ${file}`,
      ]);
      const outputs = await run(aiger, [...sweeping(effort), ...commands], files);
      if (!outputs) return files.map(() => 'undecided');
      const answers = [...outputs['abc.log']!.matchAll(/^ABC: (SATISFIABLE|UNSATISFIABLE|UNDECIDED)/gm)];
      if (answers.length !== count)
        throw new Error(`ABC gave ${answers.length} answers to ${count} questions`);
      fruitless += conflicts * answers.filter(([, answer]) => answer === 'UNDECIDED').length;
      return answers.map(([, answer], index) => {
        if (answer !== 'SATISFIABLE') return answer === 'UNDECIDED' ? 'undecided' : 'never';
        return [...(outputs[files[index]] ?? '').matchAll(/\bpi(\d+)(?:@0)?=1/g)].map(([, input]) =>
          Number(input),
        );
      });
    },
  };
}
