// Compares a mapped netlist with its sources. Registers are paired, and each compare point is proved from any state of
// them. A point that depends on state which the two do not share is proved for a few steps, and simulated beyond those.
import type { SourceLocation } from '../../base/diagnostic.js';
import { Random } from '../../base/random.js';
import type { Netlist } from '../../netlist/netlist.js';
import { Activity } from './activity.js';
import { findCorrespondence } from './correspondence.js';
import type { FamilyModels } from './family.js';
import { type Literal, nodeOf } from './graph.js';
import { Guesses } from './guesses.js';
import { findLost } from './kept.js';
import type { Setup } from './machine.js';
import { isFromYosys, Pairing } from './pairing.js';
import type { ComparePoint } from './points.js';
import { Probes } from './probes.js';
import { type ProofAnswer, prove, type Prover } from './proof.js';
import { doubtfulMemories, memoryOf, renamings, withoutNames } from './renumbered.js';
import { Residual } from './residual.js';
import { fromAnyState } from './samples.js';
import { type SearchBudget, type DifferenceSearch, search, type Witness } from './search.js';
import type { ModelledRegister } from './side.js';
import type { SourceDesign } from './sides.js';
import { LANES, type Simulator } from './simulator.js';
import { Unrolling } from './unrolling.js';
import { replay } from './waveform.js';

export interface Coverage {
  /** The number of compare points: port bits, registers and inputs of hard blocks. */
  points: number;
  /** The points that are proved in every state. */
  proved: number;
  /** Of the rest: those proved for `boundedSteps` steps, and those that simulation compared at both 0 and 1. */
  bounded: number;
  boundedSteps: number;
  toggled: number;
  simulatedSteps: number;
  /** Latches and loops of logic. What they hold is not compared. */
  loops: number;
}

export interface Difference extends Partial<SourceLocation> {
  signal: string;
  message: string;
  /** The run that shows the difference, as a Value Change Dump. */
  waveform: string;
}

export type Comparison = { coverage: Coverage } | { difference: Difference };

export interface Tools extends Pick<SearchBudget, 'pause'> {
  family: FamilyModels;
  prover: Prover;
}

/** The steps of a bounded proof: enough for two writes, a read, and its use. */
const BOUNDED_STEPS = 4;
/** The steps for a point that simulation did not toggle, as behind an address decoder with registers. */
const STEPS_WHERE_IDLE = 8;
/** The steps to prove after a probe has differed: a read of the wrong word, a register, and its use. */
const STEPS_AFTER_PROBE = 3;
const MOST_PROBES_FOLLOWED = 2;
/** The work, in gates times steps, of the first simulation and of each later one. About 4e8 takes a second. */
const FIRST_WORK = 5e7;
const LATER_WORK = 1.5e8;
const LEAST_STEPS = 128;
const MOST_STEPS = 16_384;
/** Steps in a run from power-up with the shared registers free. A longer run would fill its memories with x. */
const CUT_RUN_STEPS = 256;
const FROM_ANY_STATE_STEPS = 64;
const MOST_FAILED_RETRIES = 8;

/** Thrown to end the comparison with a difference. */
class DifferenceFound {
  constructor(readonly witness: Witness) {}
}

/** Thrown to start the comparison again, with these registers taken to power up as 0. */
class NeverDefined {
  constructor(readonly names: Set<string>) {}
}

class Comparer {
  private readonly budget: SearchBudget;
  private readonly powerUp: Setup;
  private readonly activity: Activity;
  private readonly tooHard = new Set<ComparePoint>();
  private simulatedSteps = 0;
  /** The registers that the last check could neither pair nor prove to be constant or duplicates. */
  unaccounted: ModelledRegister[] = [];

  constructor(
    private readonly pairing: Pairing,
    private readonly tools: Tools,
    private readonly hasZeroed: boolean,
  ) {
    const { machine, aliases, sources, mapped } = pairing;
    this.budget = { random: new Random(1), pause: tools.pause };
    this.powerUp = { aliases, free: [...machine.inputs.values()].map(nodeOf) };
    this.activity = new Activity([...sources.registers, ...mapped.registers].filter(({ latch }) => latch));
  }

  async run(): Promise<Coverage> {
    const { pairing, activity, powerUp } = this;
    const points = [...pairing.points.list];
    await this.simulate({
      setup: powerUp,
      points,
      runs: 1,
      steps: this.stepsFor(FIRST_WORK),
      observe: activity.observe,
    });
    let unguessed = new Set<ModelledRegister>();
    for (let hasJoined = false; ;) {
      const guesses = new Guesses(pairing, activity, this.budget, this.tools.prover, unguessed);
      try {
        return await this.check(points, guesses);
      } catch (thrown) {
        const suspects = thrown instanceof DifferenceFound ? unpairedBehind(pairing, thrown.witness) : [];
        const { constantOrX } = guesses;
        if (unguessed.size === 0 && suspects.some((each) => constantOrX.has(each))) {
          unguessed = constantOrX;
          continue;
        }
        // Synthesis may have merged a register with a different one from the one that it was guessed to equal. The
        // witness's state is then unreachable, which shows once the netlist's registers that are always equal are joined.
        if (suspects.length === 0 || hasJoined) throw thrown;
        // Those that the point reads are few, and mostly enough.
        const { point } = (thrown as DifferenceFound).witness;
        if (await this.joinEqual(pairing.machine.supportOf(point.differs, guesses.aliases))) continue;
        if (!(await this.joinEqual())) throw thrown;
        hasJoined = true;
      }
    }
  }

  /**
   * Joins the netlist's registers that are always equal, and says whether there were any. A register that has the name
   * of some logic stays apart, to be guessed equal to that.
   */
  private async joinEqual(within?: ReadonlySet<number>): Promise<boolean> {
    const { pairing } = this;
    const hinted = new Set([...pairing.hints.values.keys()].map(({ held }) => nodeOf(held.value)));
    const equal = await findCorrespondence(pairing, this.activity, this.budget, this.tools.prover, within);
    const joined = new Map([...equal].filter(([node]) => !hinted.has(node)));
    pairing.replace(joined);
    return joined.size > 0;
  }

  private async check(points: ComparePoint[], guesses: Guesses): Promise<Coverage> {
    const { pairing, activity, powerUp } = this;
    await guesses.settle();
    const undefinedNames = this.hasZeroed
      ? []
      : guesses.neverDefined.flatMap(({ names }) => names.slice(0, 1));
    if (undefinedNames.length > 0) throw new NeverDefined(new Set(undefinedNames));
    this.unaccounted = guesses.residual;
    const residual = new Residual(pairing, guesses);
    const open = await this.proveFromAnyState(points, guesses, residual);
    const rest = open.length > 0 ? await this.checkFromPowerUp(open, residual) : { bounded: 0, toggled: 0 };
    const lost = findLost(pairing, guesses, activity);
    if (lost) await this.simulate({ setup: powerUp, points: [lost], runs: 1, steps: 1 });
    return {
      points: points.length,
      proved: points.length - open.length,
      ...rest,
      boundedSteps: BOUNDED_STEPS,
      simulatedSteps: this.simulatedSteps,
      loops: Math.max(pairing.sources.loops.size, pairing.mapped.loops.size),
    };
  }

  private stepsFor(work: number): number {
    return Math.min(MOST_STEPS, Math.max(LEAST_STEPS, Math.round(work / this.pairing.machine.graph.count)));
  }

  private async simulate(task: DifferenceSearch): Promise<void> {
    const witness = await search(this.pairing.machine, task, this.budget);
    if (witness) throw new DifferenceFound(witness);
    this.simulatedSteps += task.runs * task.steps * LANES;
  }

  /** Proves points, and throws on a counterexample for a `decisive` one. The answers for `probes` come last. */
  private async prove(
    unrolling: Unrolling,
    points: ComparePoint[],
    { decisive = new Set(points), probes = [] }: { decisive?: Set<ComparePoint>; probes?: Literal[] } = {},
  ): Promise<ProofAnswer[]> {
    const literals = [...points.map(({ differs }) => differs), ...probes].map((each) => unrolling.of(each));
    const answers = await prove(unrolling.graph, literals, this.tools.prover, {
      needsAnswer: (index) => index >= points.length || decisive.has(points[index]),
      // In one step, SAT sweeping may still find that two multipliers have the same structure.
      intractable: unrolling.length > 1 ? unrolling.wideProducts : [],
    });
    answers.slice(0, points.length).forEach((answer, index) => {
      if (answer === 'undecided' && decisive.has(points[index])) this.tooHard.add(points[index]);
      if (typeof answer !== 'string' && decisive.has(points[index]))
        throw new DifferenceFound({
          point: points[index],
          setup: unrolling.setup,
          steps: unrolling.stepsOf(answer),
        });
    });
    return answers;
  }

  /** Tries to prove each point for one step from any state. Returns the points that are not proved. */
  private async proveFromAnyState(
    points: ComparePoint[],
    guesses: Guesses,
    residual: Residual,
  ): Promise<ComparePoint[]> {
    const { machine, netlist } = this.pairing;
    const setup = fromAnyState(machine, guesses.aliases);
    const unrolling = new Unrolling(machine, setup, 1);
    const dependingOn = (variables: number[]): ((literal: number) => boolean) => {
      const depends = unrolling.graph.dependents(
        variables.map((node) => nodeOf(unrolling.of(2 * node))).filter(Boolean),
      );
      return (literal) => depends[nodeOf(unrolling.of(literal))] === 1;
    };
    const [isResidual, isExcused, isLost] = [
      residual.variables,
      [...residual.fromMemories, ...residual.withDuplicates(this.activity)],
      residual.withoutCounterpart(this.activity),
    ].map(dependingOn);
    // Quick synthesis removes only constant and duplicate registers. Any other that the netlist lacks has been lost.
    const mayBlameSources = guesses.isComplete && !isFromYosys(netlist, this.tools.family);
    const decisive = points.filter(
      ({ differs, actual }) =>
        !isResidual(differs) ||
        (mayBlameSources && isLost(differs) && !isResidual(actual.value) && !isExcused(differs)),
    );
    await this.simulate({ setup, points: decisive, runs: 1, steps: FROM_ANY_STATE_STEPS });
    const answers = await this.prove(unrolling, points, { decisive: new Set(decisive) });
    return points.filter((_, index) => answers[index] !== 'never');
  }

  private async checkFromPowerUp(
    points: ComparePoint[],
    residual: Residual,
  ): Promise<Pick<Coverage, 'bounded' | 'toggled'>> {
    const low = new Int32Array(points.length);
    const high = new Int32Array(points.length);
    function observe(simulator: Simulator): void {
      for (let at = 0; at < points.length; at++) {
        const { expected, actual } = points[at];
        const isCompared = ~(simulator.of(expected.unknown) | simulator.of(actual.unknown));
        low[at] |= isCompared & ~simulator.of(expected.value);
        high[at] |= isCompared & simulator.of(expected.value);
      }
    }
    const steps = this.stepsFor(LATER_WORK);
    const setup = await residual.setup({
      activity: this.activity,
      random: this.budget.random,
      prover: this.tools.prover,
    });
    await this.simulate({ setup: this.powerUp, points, runs: 1, steps, observe });
    const probes = new Probes(this.pairing, residual);
    await this.simulate({
      setup,
      points,
      runs: Math.ceil(steps / CUT_RUN_STEPS),
      steps: CUT_RUN_STEPS,
      observe(simulator) {
        observe(simulator);
        probes.observe(simulator);
      },
    });
    const bounded = await this.proveFromPowerUp(setup, points, probes.differences);
    const idle = points.filter((_, at) => low[at] === 0 || high[at] === 0);
    const easy = idle.filter((point) => !this.tooHard.has(point));
    if (easy.length > 0) await this.prove(new Unrolling(this.pairing.machine, setup, STEPS_WHERE_IDLE), easy);
    return { bounded, toggled: points.length - idle.length };
  }

  /** Gives the number of points that are proved for some steps. */
  private async proveFromPowerUp(setup: Setup, points: ComparePoint[], probes: Literal[]): Promise<number> {
    const { machine } = this.pairing;
    // A point that was too hard for the prover in one step is no easier in four.
    const easy = points.filter((point) => !this.tooHard.has(point));
    const unrolling = new Unrolling(machine, setup, BOUNDED_STEPS);
    const answers = await this.prove(unrolling, easy, { probes });
    const runs = answers.slice(easy.length).filter((answer) => typeof answer !== 'string');
    for (const run of runs.slice(0, MOST_PROBES_FOLLOWED))
      await this.prove(new Unrolling(machine, setup, STEPS_AFTER_PROBE, unrolling.stepsOf(run)), easy);
    return answers.slice(0, easy.length).filter((answer) => answer === 'never').length;
  }
}

const isFromPowerUp = ({ machine }: Pairing, { setup }: Witness): boolean =>
  setup.free.length === machine.inputs.size;

/** The sources' registers with no partner that a witness sets directly, perhaps to a state that no run reaches. */
function unpairedBehind(pairing: Pairing, witness: Witness): ModelledRegister[] {
  if (isFromPowerUp(pairing, witness)) return [];
  const support = new Set(pairing.machine.graph.support([witness.point.differs]));
  return pairing.sources.registers.filter(({ latch }) => latch && support.has(nodeOf(latch.literal)));
}

function describe(pairing: Pairing, witness: Witness): Difference {
  const { point, steps } = witness;
  const { vcd, expected } = replay(pairing, witness);
  if (expected === undefined) throw new Error(`the prover's run for ${point.name} shows no difference`);
  const when = !isFromPowerUp(pairing, witness)
    ? 'with the registers as the waveform shows them'
    : steps.length === 1
      ? 'at power-up'
      : `in step ${steps.length} after power-up`;
  const message =
    point.fault ??
    `${point.subject} is ${expected} in the sources but ${1 - expected} in the netlist, ${when}.`;
  return { signal: point.name, ...point.source, message, waveform: vcd };
}

interface Retry {
  /** The registers that are taken to power up as 0. */
  zeroed?: Set<string>;
  /** The memories whose bits have been given other names, or none. */
  renamed?: readonly string[];
  /** Those with none. Agreement counts only if each of their bits is paired all the same, since simulation proves little. */
  unnamed?: readonly string[];
  /** How many more retries may fail. Where the difference is real, all of them do. */
  readonly failures: { left: number };
}

/** Undefined if a retry shows neither a difference nor agreement. */
async function tryComparing(
  design: SourceDesign,
  netlist: Netlist,
  tools: Tools,
  retry: Retry,
): Promise<Comparison | undefined> {
  const { zeroed, renamed = [], unnamed = [] } = retry;
  const pairing = new Pairing(design, netlist, tools.family, zeroed);
  const comparer = new Comparer(pairing, tools, zeroed !== undefined);
  try {
    const coverage = await comparer.run();
    const isLoose = comparer.unaccounted.some(({ names }) => unnamed.includes(memoryOf(names[0])!));
    return isLoose ? undefined : { coverage };
  } catch (thrown) {
    if (thrown instanceof NeverDefined)
      return tryComparing(design, netlist, tools, { ...retry, zeroed: thrown.names });
    if (!(thrown instanceof DifferenceFound)) throw thrown;
    const difference = describe(pairing, thrown.witness);
    const memory = doubtfulMemories(pairing, thrown.witness.point).find(
      ({ name }) => !renamed.includes(name),
    );
    if (!memory) return { difference };
    const next = { ...retry, renamed: [...renamed, memory.name] };
    const others = [
      ...renamings(pairing, memory).map((other) => [other, next] as const),
      [withoutNames(netlist, memory), { ...next, unnamed: [...unnamed, memory.name] }] as const,
    ];
    for (const [other, how] of others) {
      if (retry.failures.left <= 0) break;
      const outcome = await tryComparing(design, other, tools, how);
      if (outcome && 'coverage' in outcome) return outcome;
      retry.failures.left--;
    }
    return { difference };
  }
}

export const compare = async (design: SourceDesign, netlist: Netlist, tools: Tools): Promise<Comparison> =>
  (await tryComparing(design, netlist, tools, { failures: { left: MOST_FAILED_RETRIES } }))!;
