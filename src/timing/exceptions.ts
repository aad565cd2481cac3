// Timing exceptions on the timing graph: false paths, path delays and multicycle paths, and which of them wins.
import { type Diagnostic, listSome, warning } from '../base/diagnostic.js';
import { getOrMake, memoized } from '../base/maps.js';
import type { DesignObject, PathEnd, PathException } from '../constraints/timing.js';
import type { Bit, Netlist } from '../netlist/netlist.js';
import { instanceOf, possibleRegisterNamesOf } from '../netlist/register-names.js';
import type { ClockNetwork } from './clock-network.js';
import type { ChipModel } from './model.js';
import { registerNamesOf } from './names.js';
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

const THROUGH_HINT =
  'Registers outlast mapping: name them with -from and -to. `refit report` shows what is covered.';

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

/** The names by which `named` has each register, by the register's net. */
function namesOnRegisters(objects: DesignObjects, named: readonly DesignObject[]): Map<Bit, Set<string>> {
  const namesOn = new Map<Bit, Set<string>>();
  for (const object of named) {
    const register = objects.registerOf(object);
    if (register) getOrMake(namesOn, register.bit, () => new Set()).add(register.name);
  }
  return namesOn;
}

/** Where the netlist does not say what was merged: all the names of each register that is named by only some. */
function undecidedNames(netlist: Netlist, namesOn: Map<Bit, Set<string>>): string[] {
  if (netlist.mergedRegisters) return [];
  return [...namesOn].flatMap(([bit, own]) => {
    const all = possibleRegisterNamesOf(netlist).get(bit) ?? [];
    return all.some((name) => !own.has(name)) ? all : [];
  });
}

/** The names of the registers that synthesis merged with those in `namesOn`, and that are not named too. */
function mergedWith(netlist: Netlist, namesOn: Map<Bit, Set<string>>): string[] {
  return (netlist.mergedRegisters ?? []).flatMap(({ bit, names }) => {
    const own = namesOn.get(bit);
    if (!own) return [];
    const all = registerNamesOf(netlist).get(bit) ?? names;
    // One register may have several names in its instance, so their number alone does not show that all are named.
    const instances = new Set([...own].map(instanceOf));
    return own.size < names.length || all.some((name) => !instances.has(instanceOf(name))) ? all : [];
  });
}

/** The LUTs that read each net. */
const gatesReading = memoized(({ netlist, logicOf }: ChipModel) => {
  const gates = new Map<Bit, { output: Bit; inputs: readonly Bit[] }[]>();
  for (const output of netlist.cells.flatMap(({ ports }) => ports.O ?? [])) {
    const logic = logicOf(output);
    if (!logic || !('inputs' in logic)) continue;
    for (const input of logic.inputs)
      getOrMake(gates, input, () => []).push({ output, inputs: logic.inputs });
  }
  return gates;
});

/**
 * The nets of a `-through` list that mapping may have passed by: a LUT drives each, and another that is not in the list
 * reads all of that LUT's inputs. A copy of the logic that is cut at other nets cannot be seen.
 */
function bypassedIn(objects: DesignObjects, list: readonly DesignObject[]): string[] {
  const model = objects.graph.model!;
  const nets = list.flatMap((object) =>
    object.kind === 'net' ? [{ name: object.name, bit: objects.placeOf(object).bit! }] : [],
  );
  const listed = new Set(nets.map(({ bit }) => bit));
  const isBypassed = ({ bit }: { bit: Bit }): boolean => {
    const logic = model.logicOf(bit);
    if (!logic || !('inputs' in logic)) return false;
    return (gatesReading(model).get(logic.inputs[0]) ?? []).some(
      ({ output, inputs }) => !listed.has(output) && logic.inputs.every((input) => inputs.includes(input)),
    );
  };
  return nets.filter(isBypassed).map(({ name }) => name);
}

export function placeException(
  exception: PathException,
  objects: DesignObjects,
  network: ClockNetwork,
  warnings: Diagnostic[],
): PlacedException {
  const warn = (message: string, hint: string): number =>
    warnings.push(warning('bad-constraint', message, { ...exception.source, hint }));
  function warnOfSharedRegisters(named: readonly DesignObject[]): void {
    const { netlist } = objects.graph.model!;
    const namesOn = namesOnRegisters(objects, named);
    const [merged, undecided] = [mergedWith(netlist, namesOn), undecidedNames(netlist, namesOn)];
    if (merged.length > 0)
      warn(
        `Synthesis merged the equal registers ${listSome(merged)}, so this holds for all of them.`,
        '(* keep *) on a register keeps it apart.',
      );
    if (undecided.length > 0)
      warn(
        `This holds for all of ${listSome(undecided)}. The netlist does not say which are wires and which are registers that were merged.`,
        'If that is meant, name them all. Refit can tell them apart if it is given the Verilog.',
      );
  }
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
    warnOfSharedRegisters(named);
    return { ...placeClocks(network, end), places: new Set(places.flat()) };
  }
  const [from, to] = [placeEnd(exception.from, true), placeEnd(exception.to, false)];
  const through = exception.through.map((list): Through => {
    warnOfSharedRegisters(list);
    const removed = [...new Set(objects.removedBeside(list))];
    if (removed.length > 0)
      warn(
        `Synthesis removed ${listSome(removed)}, so this misses any path that went through there.`,
        THROUGH_HINT,
      );
    const bypassed = bypassedIn(objects, list);
    if (bypassed.length > 0)
      warn(
        `Other logic reads all the inputs of ${listSome(bypassed)}. If mapping copied that net's logic there, this misses the paths through the copy.`,
        THROUGH_HINT,
      );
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
