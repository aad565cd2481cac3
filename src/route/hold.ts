// Mends hold violations: it reroutes a connection of each path that is too quick, the long way round.
import { dependsOnPlacement } from '../timing/estimates.js';
import { clockElementsOf } from '../timing/delays.js';
import { pathTo } from '../timing/path-steps.js';
import type { Problem } from '../timing/problem.js';
import { lacksHoldMultiplier } from '../timing/rules.js';
import { isMiss } from '../timing/timing.js';
import { Displacement } from './displace.js';
import { Lengthening } from './lengthen.js';
import { loadedDelays } from './loads.js';
import type { NetRouter } from './net-router.js';

/** Nanoseconds of slack to aim for, so that a detour is not undone by rounding. */
const MARGIN = 0.05;
/** Each round analyses once, and slows the quickest path to each failing end. An adder's end has many such paths. */
const MOST_ROUNDS = 200;
/** After this many failed detours a connection is left alone, and another on its path is tried. */
const MOST_FAILURES = 5;
/** More nanoseconds than a detour can add. */
const HOPELESS_EXTRA = 60;
/** If more ends than this still miss, the chip is short of wires, and another placement would be too. */
const MOST_MENDABLE_ENDS = 64;

interface Choice {
  connection: number;
  /** Nanoseconds to add. */
  extra: number;
}

/** Whether a connection is data on ordinary wires. */
const canBeSlowed = ({ timing, design }: Problem, pin: number): boolean =>
  pin < design.connections.count &&
  !clockElementsOf(timing.setup.network).pins[pin] &&
  dependsOnPlacement(design, pin);

/**
 * For each end that misses hold, the connection to slow: the last on its path that has the setup slack. Undefined
 * where no detour would help.
 */
function chooseDetours(
  { timing }: Problem,
  setupSlack: Float64Array,
  isFree: (pin: number) => boolean,
): (Choice | undefined)[] {
  const { paths, graph } = timing.setup;
  const early = timing.analysisOf('hold');
  function choose(end: number): Choice | undefined {
    const rule = paths.rules[paths.ends.rule[end]];
    const pins = pathTo(early, end)
      .steps.map(({ pin }) => pin)
      .filter(isFree);
    if (pins.length === 0 || lacksHoldMultiplier(rule)) return undefined;
    const extra =
      (early.needAt(end) - early.limitOf(early.requirementAt(end)!) + MARGIN) / graph.model!.spread.early;
    const roomiest = pins.reduce((best, pin) => (setupSlack[pin] > setupSlack[best] ? pin : best));
    const connection = pins.findLast((each) => setupSlack[each] > 2 * extra) ?? roomiest;
    // Where a port's own two delays leave no window, a detour would only trade the one miss for another.
    const { launch, capture, setup } = rule;
    const isHopeless =
      (launch.isPort || capture.isPort) && setup !== undefined && setupSlack[connection] < extra - 2 * MARGIN;
    return isHopeless ? undefined : { connection, extra };
  }
  const choices: (Choice | undefined)[] = [];
  for (let end = 0; end < paths.ends.count; end++) if (isMiss(early.slackAt(end))) choices.push(choose(end));
  return choices;
}

/** Whether the paths that miss hold are few, and each could be mended, given free wires. */
export function isHoldMendable(problem: Problem): boolean {
  const choices = chooseDetours(problem, problem.timing.slacks(), (pin) => canBeSlowed(problem, pin));
  return (
    choices.length <= MOST_MENDABLE_ENDS &&
    choices.every((choice) => choice !== undefined && choice.extra < HOPELESS_EXTRA)
  );
}

/** Starts from a legal routing with its timing updated, and leaves it so. False if it changed nothing. */
export function mendHold(
  problem: Problem,
  router: NetRouter,
  isLocked: (connection: number) => boolean,
): boolean {
  const { timing, monitor } = problem;
  if (timing.missed(['hold']).length === 0) return false;
  const { delay } = router.paths;
  const failures = new Uint8Array(delay.length);
  const isOpen = (pin: number): boolean => canBeSlowed(problem, pin) && !isLocked(pin);
  const displacement = new Displacement(problem.design, router);
  const lengthening = new Lengthening(router);
  let hasChanged = false;
  for (let round = 0; round < MOST_ROUNDS && timing.missed(['hold']).length > 0; round++) {
    const setupSlack = timing.slacks();
    const before = delay.slice();
    const extras = new Map<number, number>();
    const isFree = (pin: number): boolean => isOpen(pin) && failures[pin] < MOST_FAILURES;
    for (const choice of chooseDetours(problem, setupSlack, isFree))
      if (choice) extras.set(choice.connection, Math.max(choice.extra, extras.get(choice.connection) ?? 0));
    if (extras.size === 0) break;
    for (const [connection, wanted] of extras) {
      monitor.poll();
      // It may have been slowed along with another of its net.
      const extra = before[connection] + wanted - delay[connection];
      if (extra < MARGIN && delay[connection] > before[connection]) continue;
      // Setup slack is given up only at the last try, or by a connection that has too little in any case.
      const isLastTry = failures[connection] === MOST_FAILURES - 1;
      function roomOf(each: number): number {
        if (!isOpen(each)) return 0;
        const room = setupSlack[each] - (delay[each] - before[each]);
        return isLastTry || (each === connection && setupSlack[each] < wanted) ? Infinity : room;
      }
      const net = problem.design.connections.net[connection];
      // Other nets are moved only once free wires have proved too few.
      const makeWay = failures[connection] > 0 ? () => displacement.makeWayFor(net, roomOf) : undefined;
      if (lengthening.lengthen(connection, { extra, attempt: round, roomOf, makeWay })) hasChanged = true;
      if (delay[connection] < before[connection] + wanted / 2) failures[connection]++;
    }
    timing.update(loadedDelays(problem.fabric, problem.design, router.paths));
  }
  return hasChanged;
}
