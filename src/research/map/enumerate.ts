// k_m_enumerate (Cong, Huang and Yuan): the least depth for certain, from every cut of every node.
import { fail } from '../../base/diagnostic.js';
import { type Cut, cutOf, mergeCuts, type WideCut } from '../../synth/live/wide-cuts.js';
import { fits, type Task } from './cell-size.js';
import { type ChosenCuts, highestOf, isInput, select } from './gates.js';

/** The most cuts of one node. Merging two such sets takes about a second. */
const MOST_CUTS = 20_000;

export function mapByEnumeration(task: Task): ChosenCuts {
  const { gates, size, monitor } = task;
  const labels = new Int32Array(gates.table.length);
  const sets: WideCut[][] = [];
  const chosen: Cut[] = [];
  gates.fanins.forEach((fanins, node) => {
    sets[node] = [cutOf([node])];
    if (isInput(gates, node)) return;
    monitor.poll();
    const cuts = mergeCuts(
      fanins.map((fanin) => sets[fanin]),
      size.inputs,
      MOST_CUTS,
    );
    if (cuts.length > MOST_CUTS)
      fail(
        'limit',
        `A gate has more than ${MOST_CUTS.toLocaleString('en')} cuts of ${size.inputs} inputs, which is too many to try.`,
        {
          hint: 'Use --mapper km-flow.',
        },
      );
    const ranked = cuts.map(({ leaves }) => ({ leaves, label: highestOf(labels, leaves) }));
    ranked.sort((a, b) => a.label - b.label || a.leaves.length - b.leaves.length);
    chosen[node] = ranked.find(({ leaves }) => fits(task, node, leaves))?.leaves ?? fanins;
    labels[node] = 1 + highestOf(labels, chosen[node]);
    sets[node] = [...sets[node], ...cuts];
    for (const fanin of fanins) if (gates.readers[fanin].at(-1) === node) sets[fanin] = [];
  });
  return select(gates, (node) => chosen[node]);
}
