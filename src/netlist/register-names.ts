// Works out which of a flat netlist's names are those of its registers.
import { getOrMake, memoized } from '../base/maps.js';
import { type Bit, bitName, type Cell, type Netlist, type Signal } from './netlist.js';
import type { Module } from './read-json.js';

/** The start of a name that is its instance's path, with the last dot. */
export const instanceOf = (name: string): string => name.slice(0, name.lastIndexOf('.') + 1);

function namesByBit(signals: readonly Signal[]): Map<Bit, string[]> {
  const names = new Map<Bit, string[]>();
  for (const signal of signals)
    signal.bits.forEach((bit, at) => getOrMake(names, bit, () => []).push(bitName(signal, at)));
  return names;
}

/** Each register's names in the module that declares it. Its net may have a name from elsewhere. */
export const registerNamesOf = memoized(({ signals }: Netlist) =>
  namesByBit(signals.filter(({ isRegister }) => isRegister)),
);

/** The names on each net that are a register's, or that may be. */
export const possibleRegisterNamesOf = memoized(({ signals }: Netlist) =>
  namesByBit(signals.filter(({ isRegister }) => isRegister !== false)),
);

/** For a netlist in which only the declared names are marked as registers: two on one flip-flop were merged. */
export function withMergedRegisters(netlist: Netlist): Netlist {
  const namesOn = registerNamesOf(netlist);
  const mergedRegisters = netlist.cells
    .flatMap(({ ports }) => ports.Q ?? [])
    .map((bit) => ({ bit, names: [...new Set(namesOn.get(bit))] }))
    .filter(({ names }) => names.length > 1);
  return { ...netlist, mergedRegisters };
}

/** The items with the highest score. */
function best<Item>(items: readonly Item[], scoreOf: (item: Item) => number): Item[] {
  const most = items.reduce((highest, item) => Math.max(highest, scoreOf(item)), -Infinity);
  return items.filter((item) => scoreOf(item) === most);
}

/**
 * Of the signals on a flip-flop, those of the module that holds its `always` block. They lie in the same instances, if
 * `src` lists those, and have the last declaration before the block in its file. Without source lines, it is all of them.
 */
function ownersOf({ source, attributes }: Cell, signals: readonly Signal[]): readonly Signal[] {
  const around = new Set(attributes.src?.split('|'));
  const sharedInstances = ({ nestedSource }: Signal): number => {
    const places = nestedSource?.split('|') ?? [''];
    const shared = places.filter((place) => around.has(place)).length;
    return shared === places.length - 1 ? shared : -1;
  };
  const lineOf = ({ source: declared }: Signal): number =>
    source && declared?.file === source.file && declared.line <= source.line ? declared.line : 0;
  const instances = new Set(best(best(signals, sharedInstances), lineOf).map(({ name }) => instanceOf(name)));
  return signals.filter(({ name }) => instances.has(instanceOf(name)));
}

/**
 * Marks the registers of a module that another tool flattened. A flip-flop's names in other modules are left
 * undecided, since each may be a wire or a register that was merged with it.
 */
export function withLikelyRegisters(module: Module, autoName?: RegExp): Module {
  const flipFlops = module.cells.filter(({ type, ports }) => ports.Q && /dff/i.test(type));
  const signalsOn = new Map(flipFlops.flatMap(({ ports }) => ports.Q!.map((bit) => [bit, [] as Signal[]])));
  for (const signal of module.signals)
    if (!autoName?.test(signal.name)) for (const bit of signal.bits) signalsOn.get(bit)?.push(signal);
  const registered = new Set([...signalsOn.values()].flat());
  const owners = new Set(
    flipFlops.flatMap((cell) => cell.ports.Q!.flatMap((bit) => ownersOf(cell, signalsOn.get(bit)!))),
  );
  const markedSignals = module.signals.map((signal) => ({
    ...signal,
    isRegister: owners.has(signal) ? true : registered.has(signal) ? undefined : false,
  }));
  return { ...module, markedSignals };
}
