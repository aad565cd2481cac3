// Warns of what an elaborated design asks for to no effect: nets that are read but not driven, a z in a register, and
// attributes in the wrong place.
import { type Diagnostic, fail, listSome, type SourceLocation, warning } from '../base/diagnostic.js';
import { NONE } from '../base/ids.js';
import { getOrMake, memoized } from '../base/maps.js';
import type { Flattened, FlattenedInstance } from '../netlist/flatten.js';
import { type Bit, bitName, isNet, type Signal } from '../netlist/netlist.js';
import type { Module } from '../netlist/read-json.js';
import { driversOf, findLive, type IndexedNetlist, indexNetlist } from './lower/drivers.js';
import { Evaluator } from './lower/evaluator.js';
import { REGISTER_CELLS } from './lower/registers.js';
import { ownFactsOf } from './module-facts.js';
import { readsUndriven } from './partition/links.js';
import type { Technology } from './technology.js';

/** The nets that live logic or an output reads, and nothing drives. */
function findUndriven(indexed: IndexedNetlist): Set<Bit> {
  const { netlist, cells, drivers, technology } = indexed;
  const isLive = findLive(indexed);
  const undriven = new Set<Bit>();
  const driven = netlist.ports.flatMap(({ direction, bits }) => (direction === 'output' ? [] : bits));
  const read = (bits: readonly Bit[]): void => {
    for (let index = 0; index < bits.length; index++)
      if (isNet(bits[index]) && drivers.cell[bits[index]] === NONE) undriven.add(bits[index]);
  };
  cells.forEach(({ type, ports }, index) => {
    const shapes = technology.library.get(type);
    // A pad drives its own pin, and an unknown cell may drive any.
    const isUnknown = !shapes && type[0] !== '$';
    for (const port in ports) {
      if (isUnknown || shapes?.get(port)?.direction === 'inout') driven.push(...ports[port]!);
      else if (isLive[index]) read(ports[port]!);
    }
  });
  for (const { bits } of netlist.ports) read(bits);
  for (const bit of driven) undriven.delete(bit);
  return undriven;
}

function describe(
  { scopes, netlist }: Flattened,
  instance: number,
  signal: Signal,
  indices: number[],
): Diagnostic {
  const { definition, prefix, cell } = scopes[instance];
  const isWhole = indices.length === signal.bits.length;
  const name = isWhole
    ? prefix + signal.name
    : listSome(
        indices.map((index) => prefix + bitName(signal, index)),
        4,
      );
  const direction = definition.module.ports.find((port) => port.name === signal.name)?.direction;
  if (cell && direction === 'input') {
    const parent: FlattenedInstance = scopes[netlist.instances[instance].parent];
    return warning(
      'undriven',
      `Input ${name} is not connected.`,
      cell.source && parent.definition.locate(cell.source),
    );
  }
  const message = `Nothing drives ${!cell && direction === 'output' ? 'output ' : ''}${name}.`;
  return warning('undriven', message, signal.source && definition.locate(signal.source));
}

/** Warnings for the undriven nets. Each net is reported once, under its outermost name. */
function describeUndriven(flattened: Flattened, undriven: Set<Bit>): Diagnostic[] {
  const depthOf = ({ name }: Signal): number => name.split('.').length;
  const warnings = new Map<string, Diagnostic[]>();
  for (const [instance, { definition, resolve }] of flattened.scopes.entries()) {
    if (undriven.size === 0) break;
    for (const signal of definition.module.signals.toSorted((a, b) => depthOf(a) - depthOf(b))) {
      const indices = [...signal.bits.keys()].filter((index) => undriven.has(resolve(signal.bits[index])));
      if (indices.length === 0) continue;
      for (const index of indices) undriven.delete(resolve(signal.bits[index]));
      const found = describe(flattened, instance, signal, indices);
      getOrMake(warnings, `${found.file}:${found.line} ${signal.name}`, () => []).push(found);
    }
  }
  return [...warnings.values()].map(([first, ...others]) =>
    others.length > 0 ? { ...first, hint: `The same goes for ${others.length} more instances.` } : first,
  );
}

function registersHoldingZ(indexed: IndexedNetlist): Diagnostic[] {
  const { netlist, cells, drivers } = indexed;
  if (!cells.some(({ type }) => type === '$tribuf')) return [];
  const { tristates } = new Evaluator(indexed);
  return netlist.ports.flatMap(({ name, bits }) => {
    const holder = bits.find((bit) => {
      const cell = cells[drivers.cell[bit]];
      const data = cell && REGISTER_CELLS.has(cell.type) ? cell.ports.D![drivers.index[bit]] : undefined;
      // With several drivers it is a bus, which one of them is meant to drive.
      return data !== undefined && driversOf(indexed, data).length === 1 && tristates.canFloat(data);
    });
    if (holder === undefined) return [];
    return warning('ignored', `A register cannot hold z, so port ${name} will never float.`, {
      ...cells[drivers.cell[holder]].source,
      hint: 'Register the data and the enable, and choose z after them.',
    });
  });
}

interface AttributeUse {
  name: string;
  source?: SourceLocation;
  isPort: boolean;
}

const targetAttributesIn = memoized(
  ({ signals, cells, ports }: Module, { attributes: own = [], library }: Technology): AttributeUse[] =>
    [...signals, ...cells.filter(({ type }) => !library.has(type))]
      .filter(({ attributes }) => attributes && own.some((name) => name in attributes))
      .flatMap((item) =>
        own
          .filter((name) => item.attributes?.[name] !== undefined)
          .map((name) => ({
            name,
            source: item.source,
            isPort: ports.some((port) => port.name === item.name),
          })),
      ),
);

/** Warnings for target attributes that have no effect: they apply only to the target's cells and the top's ports. */
function misplacedAttributes({ scopes }: Flattened, technology: Technology): Diagnostic[] {
  return scopes.flatMap(({ definition: { module, locate }, cell }) =>
    targetAttributesIn(module, technology)
      .filter(({ isPort }) => cell || !isPort)
      .map(({ name, source }) =>
        warning('ignored', `The attribute ${name} is ignored here.`, {
          ...(source && locate(source)),
          hint: "It applies to one of the chip's own cells, or to a port of the top module.",
        }),
      ),
  );
}

function refuseReferences({ scopes }: Flattened, undriven: Set<Bit>, references: References): void {
  for (const [name, place] of references) {
    const isRead = scopes.some(({ definition, resolve }) =>
      definition.module.signals.some(
        (signal) =>
          `.${signal.name}`.endsWith(`.${name}`) && signal.bits.some((bit) => undriven.has(resolve(bit))),
      ),
    );
    const hint = 'Check the name. Bring a signal of another module out through a port.';
    if (isRead)
      fail('unsupported', `${name} is not a signal of this module, and Yosys cannot look into another.`, {
        ...place,
        hint,
      });
  }
}

/** Where each hierarchical name is used that Yosys could not resolve. */
type References = ReadonlyMap<string, Partial<SourceLocation>>;

export function lint(
  flattened: Flattened,
  technology: Technology,
  references: References = new Map(),
): Diagnostic[] {
  // The modules' ports tell most designs that have neither fault, so that a large one need not be flattened.
  const hasTristates = flattened.scopes.some(
    ({ definition }) => ownFactsOf(definition, technology).hasTristates,
  );
  if (!hasTristates && !readsUndriven(flattened, technology.library))
    return misplacedAttributes(flattened, technology);
  const indexed = indexNetlist(flattened.netlist, technology);
  const undriven = findUndriven(indexed);
  refuseReferences(flattened, undriven, references);
  return [
    ...describeUndriven(flattened, undriven),
    ...registersHoldingZ(indexed),
    ...misplacedAttributes(flattened, technology),
  ];
}
