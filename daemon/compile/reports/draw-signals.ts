// The signals that the user declared, each with its line and the nets that carry it, so that a viewer can find them.
import type { Layout as Picture } from '../../../protocol/layout.js';
import type { SourceLocation } from '../../../src/base/diagnostic.js';
import { getOrMake } from '../../../src/base/maps.js';
import type { Definition } from '../../../src/netlist/flatten.js';
import { type Bit, bitName, isNet, type Signal } from '../../../src/netlist/netlist.js';
import type { TimingGraph } from '../../../src/timing/graph.js';

/** Each signal's declaration, by its full name. The netlist leaves them out, since no save needs them. */
function declarationsIn(top: Definition | undefined): Map<string, SourceLocation | undefined> {
  const declarations = new Map<string, SourceLocation | undefined>();
  const scopes = top ? [{ definition: top, prefix: '' }] : [];
  for (const { definition, prefix } of scopes) {
    for (const { name, source } of definition.module.signals)
      declarations.set(prefix + name, source && definition.locate(source));
    for (const cell of definition.module.cells) {
      const child = definition.child(cell);
      if (child) scopes.push({ definition: child, prefix: `${prefix}${cell.name}.` });
    }
  }
  return declarations;
}

/**
 * The design's nets for each bit of the signals. Mapping gives a LUT's output a new bit but the old name, with `~` for
 * its inverse, so a bit's nets are also found through any of its names.
 */
function netsByBit({ design, model, bitOf }: TimingGraph, signals: readonly Signal[]): Map<Bit, Set<number>> {
  const byName = new Map<string, number[]>();
  const byBit = new Map<Bit, Set<number>>();
  const add = (bit: Bit, net: number): unknown => getOrMake(byBit, bit, () => new Set()).add(net);
  design.nets.name.forEach((name, net) => {
    if (name) getOrMake(byName, name.replace(/^~/, ''), () => []).push(net);
    if (model) add(bitOf[net], net);
  });
  for (const signal of signals) {
    signal.bits.forEach((bit, index) => {
      if (isNet(bit)) for (const net of byName.get(bitName(signal, index)) ?? []) add(bit, net);
    });
  }
  return byBit;
}

/** `keys` has the key of each net that is drawn. */
export function drawSignals(
  graph: TimingGraph,
  signals: readonly Signal[],
  hierarchy: Definition | undefined,
  keys: readonly (string | undefined)[],
): Picture['signals'] {
  const own = signals.filter(({ name }) => !graph.design.isGeneratedName(name));
  const declarations = declarationsIn(hierarchy);
  const netsOf = netsByBit(graph, own);
  return Object.fromEntries(
    own.map(({ name, bits }) => {
      const nets = bits.flatMap((bit) => [...(netsOf.get(bit) ?? [])].flatMap((net) => keys[net] ?? []));
      // Sorted, so that a signal which did not change reads the same.
      return [name, { width: bits.length, nets: [...new Set(nets)].sort(), ...declarations.get(name) }];
    }),
  );
}
