// Covers a network with PLAs of one size, by any of the mappers, and gives each its terms.
import { fail } from '../../../base/diagnostic.js';
import type { Monitor } from '../../../base/monitor.js';
import { isGeneratedName } from '../../../netlist/netlist.js';
import { absorb } from '../../map/cell-size.js';
import { mapByEnumeration } from '../../map/enumerate.js';
import { mapByFlow } from '../../map/flow.js';
import { isInput } from '../../map/gates.js';
import { Minimizer } from '../../map/minimizer.js';
import type { MapperName } from '../../names.js';
import { describeSize, type PlaSize } from './chip.js';
import type { CpldNetwork, Programmed } from './network.js';
import { plamap, type PlamapOptions } from './plamap.js';
import {
  binPack,
  macrocellOf,
  type Pla,
  planeOf,
  plaOf,
  type PlaTask,
  sharesOf,
  termsForOutput,
} from './plas.js';

export interface CpldMapOptions extends PlamapOptions {
  readonly mapper: MapperName;
}

/** One minimiser is shared by all sizes and edits, since most functions come up again. */
export const minimizer = new Minimizer();

/** Maps to cells with one output each, and then packs them into shared PLAs where they fit. */
function byCells(task: PlaTask, mapper: MapperName): Pla[] {
  const own = { ...task, size: { inputs: task.size.inputs, terms: termsForOutput(task.size) } };
  const cells = absorb(own, (mapper === 'km-enumerate' ? mapByEnumeration : mapByFlow)(own));
  return binPack(
    task,
    [...cells].map(([root, cut]) => plaOf(task, [macrocellOf(task, root, cut)])!),
  );
}

/**
 * Assigns a PLA's rows and ports. Where macrocells own terms, an output takes the last macrocell whose terms it uses.
 */
function program(task: PlaTask, { outputs }: Pla): Programmed {
  const { size } = task;
  const { inputs, terms } = planeOf(task, outputs)!;
  const firstShare = [0];
  for (const output of outputs) firstShare.push(firstShare.at(-1)! + sharesOf(size, output));
  const nextRow = firstShare.map((share) => (share * size.terms) / size.outputs);
  return {
    inputs,
    terms: terms.map((term, row) => ({
      ...term,
      row: size.borrows === undefined ? row : nextRow[term.outputs[0]]++,
    })),
    outputs: outputs.map(({ root, isInverted, cut }, at) => ({
      root,
      isInverted,
      cut,
      port: firstShare[at + 1] - 1,
    })),
  };
}

export function mapToPlas(
  { gates, blockAt }: CpldNetwork,
  size: PlaSize,
  { mapper, ...options }: CpldMapOptions,
  monitor: Monitor,
): Programmed[] {
  const task: PlaTask = { gates, size, minimizer, monitor, clockOf: (node) => blockAt(node).register?.clock };
  const wide = gates.fanins.findIndex(
    (fanins, node) => !isInput(gates, node) && !macrocellOf(task, node, fanins),
  );
  if (wide >= 0) {
    const { name, source } = blockAt(wide);
    const gate = isGeneratedName(name) ? 'A gate' : `A gate of ${name}`;
    fail('does-not-fit', `${gate} does not fit a PLA of ${describeSize(size)}, even alone.`, {
      ...source,
      hint: 'Those are its inputs, terms and outputs. An exclusive or takes two terms.',
    });
  }
  const plas = mapper === 'auto' || mapper === 'plamap' ? plamap(task, options) : byCells(task, mapper);
  return plas.map((pla) => program(task, pla));
}
