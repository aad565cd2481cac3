// Reads the isochronic forks that a setting asks for, and finds their connections.
import { fail } from '../../../base/diagnostic.js';
import type { Design } from '../../../design/design.js';
import { type Fork, FORK_RULES, type ForkedDesign } from '../../route/forks.js';

/** A net, and the cells that it forks to, each by the name of its output. */
export interface NamedFork {
  readonly net: string;
  readonly sinks: readonly string[];
  readonly isOrdered: boolean;
}

const FORM =
  'Write NET:A,B,… for cells that a net must reach at once, or NET:A<B for one before another, with spaces between forks.';

export function parseForks(text = ''): NamedFork[] {
  return (text.match(/\S+/g) ?? []).map((word) => {
    const [, net, list = ''] = /^(.+):(.+)$/.exec(word) ?? [];
    const isOrdered = list.includes('<');
    const sinks = list.split(isOrdered ? '<' : ',');
    if (sinks.length < 2 || (isOrdered && sinks.length > 2) || new Set(sinks).size < sinks.length)
      fail('usage', `${word} is no fork.`, { hint: FORM });
    return { net, sinks, isOrdered };
  });
}

export function withForks(design: Design, named: readonly NamedFork[]): Design {
  const { cells, nets, connections } = design;
  const forks = new Map<number, Fork>();
  for (const { net: name, sinks, isOrdered } of named) {
    const net = nets.name.indexOf(name);
    const hint = 'Synthesis keeps no fork whole, so give a BLIF file that is already mapped.';
    if (net < 0) fail('bad-constraint', `There is no net ${name} to fork.`, { hint });
    if (forks.has(net)) fail('bad-constraint', `${name} has two forks, and a net can have one.`);
    const connectionTo = (sink: string): number => {
      const found = connections.cell.findIndex(
        (cell, at) => connections.net[at] === net && cells.name[cell] === sink && cells.type[cell] === 0,
      );
      return found >= 0
        ? found
        : fail('bad-constraint', `No cell ${sink} reads ${name}.`, {
            ...cells.source[nets.driver[net]],
            hint,
          });
    };
    forks.set(net, { connections: sinks.map(connectionTo), isOrdered });
  }
  const forked: ForkedDesign = { ...design, forks, rules: FORK_RULES };
  return forks.size > 0 ? forked : design;
}
