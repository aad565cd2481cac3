// Mends hold violations: it reroutes a connection of each path that is too quick, the long way round over free wires.
import { NONE } from '../base/ids.js';
import { dependsOnPlacement } from '../timing/estimates.js';
import { clockElementsOf } from '../timing/delays.js';
import { pathTo } from '../timing/path-steps.js';
import type { Problem } from '../timing/problem.js';
import { lacksHoldMultiplier } from '../timing/rules.js';
import { isMiss } from '../timing/timing.js';
import type { NetRouter } from './net-router.js';

/** Nanoseconds of slack to aim for, so that a detour is not undone by rounding. */
const MARGIN = 0.05;
/** Each round analyses once, and slows one connection of each failing path. */
const MOST_ROUNDS = 12;

/** For each connection to slow, the nanoseconds to add. It takes the last on each path that has the setup slack. */
function chooseDetours(
  { timing, design }: Problem,
  isLocked: (connection: number) => boolean,
): Map<number, number> {
  const { network, paths, graph } = timing.setup;
  const early = timing.analysisOf('hold');
  const setupSlack = timing.slacks();
  const isClock = clockElementsOf(network).pins;
  const isFree = (pin: number): boolean =>
    pin < design.connections.count && !isClock[pin] && dependsOnPlacement(design, pin) && !isLocked(pin);
  const detours = new Map<number, number>();
  for (let end = 0; end < paths.ends.count; end++) {
    if (!isMiss(early.slackAt(end)) || lacksHoldMultiplier(paths.rules[paths.ends.rule[end]])) continue;
    const extra =
      (early.needAt(end) - early.limitOf(early.requirementAt(end)!) + MARGIN) / graph.model!.spread.early;
    const pins = pathTo(early, end)
      .steps.map(({ pin }) => pin)
      .filter(isFree);
    const roomiest = pins.reduce(
      (best, pin) => (setupSlack[pin] > setupSlack[best] ? pin : best),
      pins[0] ?? NONE,
    );
    const pin = pins.findLast((each) => setupSlack[each] > 2 * extra) ?? roomiest;
    // Where a port's own two delays leave no window, a detour would only trade the one miss for another.
    const { launch, capture, setup } = paths.rules[paths.ends.rule[end]];
    const isHopeless =
      (launch.isPort || capture.isPort) && setup !== undefined && setupSlack[pin] < extra - 2 * MARGIN;
    if (pin !== NONE && !isHopeless) detours.set(pin, Math.max(extra, detours.get(pin) ?? 0));
  }
  return detours;
}

/** Starts from a legal routing with its timing updated, and leaves it so. False if it changed nothing. */
export function mendHold(
  problem: Problem,
  router: NetRouter,
  isLocked: (connection: number) => boolean,
): boolean {
  const { timing, monitor } = problem;
  let hasChanged = false;
  for (let round = 0; round < MOST_ROUNDS && timing.missed(['hold']).length > 0; round++) {
    let count = 0;
    const before = router.paths.delay.slice();
    for (const [connection, extra] of chooseDetours(problem, isLocked)) {
      monitor.poll();
      // One that shares its pin may have been slowed along with another.
      if (
        router.paths.delay[connection] === before[connection] &&
        router.lengthen(connection, before[connection] + extra)
      )
        count++;
    }
    if (count === 0) break;
    hasChanged = true;
    timing.update(router.paths.delay);
  }
  return hasChanged;
}
