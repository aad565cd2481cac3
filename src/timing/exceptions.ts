// Timing exceptions on the timing graph: false paths, path delays and multicycle paths, and which of them wins.
import { type Diagnostic, listSome, warning } from '../base/diagnostic.js';
import type { PathEnd, PathException } from '../constraints/timing.js';
import type { ClockNetwork } from './clock-network.js';
import { doubtsOnRegisters, doubtsOnThrough } from './exception-reach.js';
import type { DesignObjects } from './objects.js';

export interface PlacedEnd {
  readonly clocks: ReadonlySet<number>;
  readonly isFalling?: boolean;
  /** The nodes at which paths start, or the pins at which they end. */
  readonly places: ReadonlySet<number>;
}

/** The places of one `-through` list. `checks` are pins that count only for the paths that end at them. */
export type Through = Readonly<Record<'nodes' | 'pins' | 'checks', ReadonlySet<number>>>;

export interface PlacedException extends Omit<PathException, 'from' | 'through' | 'to'> {
  readonly from?: PlacedEnd;
  readonly through: readonly Through[];
  readonly to?: PlacedEnd;
  /** Of two exceptions on one path, the higher wins. */
  readonly priority: number;
}

const KIND_PRIORITY = { multicycle: 0, delay: 32, false: 64 };

/** An exception that names a register beats one that names only a clock. */
function priorityOf({ kind, through }: PathException, from?: PlacedEnd, to?: PlacedEnd): number {
  const sizes = [to?.clocks.size, from?.clocks.size, through.length, to?.places.size, from?.places.size];
  return sizes.reduce<number>((sum, size, at) => sum + (size ? 1 << at : 0), KIND_PRIORITY[kind]);
}

export const matchesClock = ({ clocks, isFalling }: PlacedEnd, clock: number, edge: boolean): boolean =>
  clocks.has(clock) && (isFalling ?? edge) === edge;

export function placeClocks(network: ClockNetwork, { objects, isFalling }: PathEnd): PlacedEnd {
  const clocks = objects.flatMap(({ kind, name }) => (kind === 'clock' ? network.named(name) : []));
  return { clocks: new Set(clocks), isFalling, places: new Set() };
}

export function placeException(
  exception: PathException,
  objects: DesignObjects,
  network: ClockNetwork,
  warnings: Diagnostic[],
): PlacedException {
  const warn = (message: string, hint: string): number =>
    warnings.push(warning('bad-constraint', message, { ...exception.source, hint }));
  function placeEnd(end: PathEnd | undefined, isStart: boolean): PlacedEnd | undefined {
    if (!end) return undefined;
    const named = end.objects.filter(({ kind }) => kind !== 'clock');
    const places = named.map((object) => (isStart ? objects.startsOf(object) : objects.endsOf(object)));
    const idle = named.filter((_, at) => places[at].length === 0).map(({ name }) => name);
    if (idle.length > 0 && idle.length === named.length)
      warn(
        `No path ${isStart ? 'starts' : 'ends'} at ${listSome(idle)}.`,
        'Paths start and end at registers, blocks and ports. -through takes nets.',
      );
    for (const [message, hint] of doubtsOnRegisters(objects, named)) warn(message, hint);
    return { ...placeClocks(network, end), places: new Set(places.flat()) };
  }
  const [from, to] = [placeEnd(exception.from, true), placeEnd(exception.to, false)];
  const through = exception.through.map((list): Through => {
    for (const [message, hint] of doubtsOnThrough(objects, list)) warn(message, hint);
    const places = list.map((object) => objects.placeOf(object));
    return {
      nodes: new Set(places.flatMap(({ nodes }) => nodes)),
      pins: new Set(
        places.flatMap(({ pins, cell, isBehindPins }) => (cell === undefined && !isBehindPins ? pins : [])),
      ),
      checks: new Set(places.flatMap(({ pins, isBehindPins }) => (isBehindPins ? pins : []))),
    };
  });
  return { ...exception, from, through, to, priority: priorityOf(exception, from, to) };
}

const overlap = (a: Through, b: Through): boolean =>
  (['nodes', 'pins', 'checks'] as const).some((kind) => [...a[kind]].some((place) => b[kind].has(place)));

/** Of equals, the later one replaces the earlier. If they go through different places both stand, and the tighter counts. */
function beats(later: PlacedException, earlier: PlacedException, check: 'setup' | 'hold'): boolean {
  if (later.priority !== earlier.priority) return later.priority > earlier.priority;
  // A multicycle path for both checks only implies a hold multiplier, so one that is given stands.
  if (check === 'hold' && later.kind === 'multicycle' && later.setup !== earlier.setup) return earlier.setup;
  const isReplacement =
    later.through.length === earlier.through.length &&
    later.through.every((list, at) => overlap(list, earlier.through[at]));
  if (isReplacement) return true;
  return later.kind === 'delay' && check === 'hold'
    ? later.value > earlier.value
    : later.value < earlier.value;
}

/** The exception that decides a check. `exceptions` are in the order of their file. */
export function winnerOf(
  exceptions: readonly PlacedException[],
  check: 'setup' | 'hold',
): PlacedException | undefined {
  return exceptions.reduce<PlacedException | undefined>(
    (best, each) => (each[check] && (!best || beats(each, best, check)) ? each : best),
    undefined,
  );
}

/**
 * The exceptions that have an effect on a path. `-datapath_only` decides the hold check too, by waiving it.
 * `holdShift` is the setup multiplier that moves the hold edge, which it does even where it loses the setup check.
 */
export function decidersOf(
  exceptions: readonly PlacedException[],
): Partial<Record<'setup' | 'hold' | 'holdShift', PlacedException>> {
  const [setup, hold] = [winnerOf(exceptions, 'setup'), winnerOf(exceptions, 'hold')];
  if (hold && hold.kind !== 'multicycle') return { setup, hold };
  if (setup?.waivesHold) return { setup, hold: setup };
  const multicycles = exceptions.filter(({ kind }) => kind === 'multicycle');
  return { setup, hold, holdShift: winnerOf(multicycles, 'setup') };
}
