// What the constraints ask of a path, given where and on which clock edges it starts and ends.
import { NONE } from '../base/ids.js';
import { getOrMake } from '../base/maps.js';
import {
  type PortDelay,
  squareWave,
  type TimingConstraints,
  type Uncertainty,
  type Waveform,
} from '../constraints/timing.js';
import type { ClockNetwork } from './clock-network.js';
import { commonStep, edgesOfDivider, type Relation, relationOf, type TimingClock } from './clock.js';
import { decidersOf, matchesClock, placeClocks, type PlacedException, winnerOf } from './exceptions.js';

/** One end of a path. */
export interface Side {
  /** NONE where no clock times it. */
  readonly clock: number;
  readonly isFalling: boolean;
  readonly isPort: boolean;
  readonly outside?: PortDelay;
  /** The last place before it at which ways of its clock meet. See `Joins`. */
  readonly join?: number;
}

/** One check's requirement, in nanoseconds. */
export interface Requirement {
  /** From the launching edge to the capturing one, or a path delay constraint. */
  readonly relation: number;
  readonly uncertainty: number;
  /** The time taken outside the chip. */
  readonly outside: number;
  /** What is left for the chip: setup's longest delay, or the negative of hold's shortest. */
  readonly allowed: number;
  /** False within a clock that has no constraint, where the requirement only guides the optimisers. */
  readonly isConstrained: boolean;
  readonly exception?: PlacedException;
}

export type UntimedReason = 'unrelated' | 'asynchronous' | 'exclusive' | 'false' | 'unconstrained';

export interface PathRule {
  readonly launch: Side;
  readonly capture: Side;
  readonly setup?: Requirement;
  readonly hold?: Requirement;
  /** Why there is no setup check. Unset too if another rule has the same paths' check. */
  readonly untimed?: UntimedReason;
  /** For a path that limits its clock's Fmax: its relation as a share of the period. */
  readonly periodShare?: number;
  /** Whether the clock network is left out. */
  readonly ignoresLatency: boolean;
}

/**
 * A PLL's ratio may put two clocks' edges very close, as 12 and 50.25 MHz have them. Where that is under this share of
 * the faster period, nobody passes data straight across, and they count as unrelated.
 */
const LEAST_STEP_SHARE = 0.249;

/** Whether a multicycle path has moved the hold check a cycle or more later, which is nearly always a slip. */
export const lacksHoldMultiplier = ({ setup, hold }: PathRule): boolean =>
  setup?.exception?.kind === 'multicycle' &&
  hold !== undefined &&
  hold.relation > 0 &&
  hold.exception?.kind !== 'delay';

interface Edges {
  launch: Waveform;
  capture: Waveform;
  isKnown: boolean;
}

/** A clock's edges as `other` sees them. A divider's own master sees more of it than the rest of the family does. */
function edgesAgainst(clocks: readonly TimingClock[], own: number, other: number): Waveform {
  const [clock, against] = [clocks[own], clocks[other]];
  if (against.kind === 'divider' && against.master === own && clock.kind === 'divider')
    return clock.waveform ?? clock.edges;
  const isUnderDivider = clock.kind === 'divider' && clock.master === other && against.kind === 'divider';
  return isUnderDivider && against.waveform
    ? edgesOfDivider(against.waveform, clock.isOnFallingEdge!)
    : clock.edges;
}

export class Rules {
  /** The period that a clock without a constraint is measured against: the slowest constraint's, or else 1 ns. */
  readonly longestBudget: number;
  /** The exceptions and uncertainties that cover some path. */
  readonly matched = new Set<PlacedException | Uncertainty>();
  /** The exceptions that decide some check, and for the others the lines that win over them. */
  private readonly deciding = new Set<PlacedException>();
  private readonly overriding = new Map<PlacedException, Set<number>>();

  constructor(
    private readonly network: ClockNetwork,
    private readonly constraints: TimingConstraints,
  ) {
    const slowest = Math.min(
      1000,
      ...network.used.map((clock) => network.clocks[clock].constraintMHz ?? Infinity),
    );
    this.longestBudget = 1000 / slowest;
  }

  /**
   * The rule for paths that `exceptions` cover. Where a delay constraint leaves the clock network out, the paths are
   * analysed with and without it, and each check belongs to one of the two.
   */
  ruleFor(
    launch: Side,
    capture: Side,
    exceptions: readonly PlacedException[],
    ignoresLatency: boolean,
  ): PathRule {
    const [forSetup, forHold] = [winnerOf(exceptions, 'setup'), winnerOf(exceptions, 'hold')];
    const cut = this.cutBetween(launch.clock, capture.clock);
    for (const exception of exceptions) if (!cut || exception.kind === 'false') this.matched.add(exception);
    if (!cut) this.noteOverrides(exceptions);
    const edges = this.edgesOf(
      launch.clock,
      capture.clock,
      exceptions.some(({ kind }) => kind === 'multicycle'),
    );
    const relation = edges && this.relationWith(edges, launch, capture, exceptions);

    const requirementOf = (check: 'setup' | 'hold', exception?: PlacedException): Requirement | undefined => {
      if (cut || exception?.kind === 'false' || (exception?.ignoresLatency ?? false) !== ignoresLatency)
        return undefined;
      const isDelay = exception?.kind === 'delay';
      const outsides = [launch, capture].map(({ isPort, outside }) =>
        isPort ? outside?.[check === 'setup' ? 'max' : 'min'] : 0,
      );
      if (
        !isDelay &&
        (!relation || outsides.includes(undefined) || (check === 'hold' && forSetup?.waivesHold))
      )
        return undefined;
      const time = isDelay ? exception.value : relation![check];
      // Edges that fall together do so at any frequency, so their hold check needs no constraint.
      const isConstrained = isDelay || edges!.isKnown || (check === 'hold' && time === 0);
      if (
        !isConstrained &&
        (check === 'hold' || launch.clock !== capture.clock || launch.isPort || capture.isPort)
      )
        return undefined;
      const uncertainty = ignoresLatency ? 0 : this.uncertaintyOf(launch, capture, check);
      const outside = (outsides[0] ?? 0) + (outsides[1] ?? 0);
      const allowed = check === 'setup' ? time - uncertainty - outside : outside - time - uncertainty;
      return { relation: time, uncertainty, outside, allowed, isConstrained, exception };
    };

    const setup = requirementOf('setup', forSetup);
    const hold = this.network.graph.model && requirementOf('hold', forHold);
    const isBetweenClocks = launch.clock !== NONE && capture.clock !== NONE;
    const isOwn =
      launch.clock === capture.clock && !launch.isPort && !capture.isPort && forSetup?.kind !== 'delay';
    const isElsewhere = ignoresLatency || (!cut && forSetup?.ignoresLatency);
    const reason =
      forSetup?.kind === 'false'
        ? 'false'
        : (cut ?? (isBetweenClocks && !edges ? 'unrelated' : 'unconstrained'));
    return {
      ...{ launch, capture, setup, hold, ignoresLatency },
      untimed: setup || isElsewhere ? undefined : reason,
      periodShare: setup && isOwn && setup.relation > 0 ? setup.relation / edges!.capture.period : undefined,
    };
  }

  /** The lines that override an exception, if it decides no check on any path so far. */
  linesOverriding(exception: PlacedException): number[] {
    return this.deciding.has(exception)
      ? []
      : [...(this.overriding.get(exception) ?? [])].sort((a, b) => a - b);
  }

  /** A false path always has its way, and so does an exception whose winner asks for the same. */
  private noteOverrides(exceptions: readonly PlacedException[]): void {
    const deciders = decidersOf(exceptions);
    for (const exception of exceptions) {
      const rivals = (['setup', 'hold'] as const).flatMap((check) =>
        exception[check] ? (deciders[check] ?? []) : [],
      );
      const asksTheSame = ({ kind, value }: PlacedException): boolean =>
        kind === exception.kind && value === exception.value;
      if (exception.kind === 'false' || exception === deciders.holdShift || rivals.some(asksTheSame))
        this.deciding.add(exception);
      else
        for (const { source } of rivals)
          getOrMake(this.overriding, exception, () => new Set<number>()).add(source.line);
    }
  }

  /** Undefined if the clocks are unrelated. A multicycle path between two clocks says that they are related. */
  private edgesOf(from: number, to: number, isDeclared: boolean): Edges | undefined {
    if (from === NONE || to === NONE) return undefined;
    const { clocks } = this.network;
    const [a, b] = [clocks[from], clocks[to]];
    if (from === to) {
      const waveform = a.waveform ?? squareWave(this.longestBudget);
      return { launch: waveform, capture: waveform, isKnown: a.waveform !== undefined };
    }
    const edges = {
      launch: edgesAgainst(clocks, from, to),
      capture: edgesAgainst(clocks, to, from),
      isKnown: a.hasKnownEdges && b.hasKnownEdges,
    };
    if (isDeclared || a.kind === 'virtual' || b.kind === 'virtual') return edges;
    const periods = [edges.launch.period, edges.capture.period] as const;
    const isTooClose =
      a.pllNode !== b.pllNode && commonStep(...periods) < LEAST_STEP_SHARE * Math.min(...periods);
    return a.family === b.family && !isTooClose ? edges : undefined;
  }

  /** A multicycle path moves the setup edge later, and the hold edge with it. One for hold moves that back. */
  private relationWith(
    edges: Edges,
    launch: Side,
    capture: Side,
    exceptions: readonly PlacedException[],
  ): Relation {
    const { setup, hold } = relationOf(edges.launch, launch.isFalling, edges.capture, capture.isFalling);
    const multicycles = exceptions.filter(({ kind }) => kind === 'multicycle');
    const shiftOf = (check: 'setup' | 'hold', usual: number): number => {
      const { value = usual, countsLaunchCycles, setup: isForSetup } = winnerOf(multicycles, check) ?? {};
      // One that is for both checks gives the setup multiplier, and puts hold's back to 0.
      if (check === 'hold' && isForSetup) return 0;
      return (value - usual) * (countsLaunchCycles ? edges.launch : edges.capture).period;
    };
    const later = shiftOf('setup', 1);
    return { setup: setup + later, hold: hold + later - shiftOf('hold', 0) };
  }

  private cutBetween(from: number, to: number): 'asynchronous' | 'exclusive' | undefined {
    const { network } = this;
    if (from === to || from === NONE || to === NONE) return undefined;
    if (network.clocks[from].node !== NONE && network.clocks[from].node === network.clocks[to].node)
      return 'exclusive';
    const cut = this.constraints.clockGroups.find(({ groups }) => {
      const [a, b] = [from, to].map((clock) =>
        groups.findIndex((names) => names.some((name) => network.named(name).includes(clock))),
      );
      return a !== b && (groups.length === 1 || (a !== NONE && b !== NONE));
    });
    return cut && (cut.isExclusive ? 'exclusive' : 'asynchronous');
  }

  /** An uncertainty between two clocks beats the capturing clock's own. */
  private uncertaintyOf(launch: Side, capture: Side, check: 'setup' | 'hold'): number {
    const { network } = this;
    const applying = this.constraints.uncertainties.filter(
      (each) =>
        each[check] &&
        matchesClock(placeClocks(network, each.to), capture.clock, capture.isFalling) &&
        (!each.from || matchesClock(placeClocks(network, each.from), launch.clock, launch.isFalling)),
    );
    for (const each of applying) this.matched.add(each);
    return (applying.findLast(({ from }) => from) ?? applying.at(-1))?.value ?? 0;
  }
}
