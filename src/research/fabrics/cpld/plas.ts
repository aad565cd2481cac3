// Multi-output PLAs over a network of gates: whether some outputs fit one, and PLAmap's two ways of packing them.
import { getOrMake } from '../../../base/maps.js';
import type { Monitor } from '../../../base/monitor.js';
import type { Cut } from '../../../synth/live/wide-cuts.js';
import { cutThrough } from '../../map/cell-size.js';
import { coneOver, type GateNetwork } from '../../map/gates.js';
import { type Minimizer, type Plane, sideBySide, type Sum } from '../../map/minimizer.js';
import type { PlaSize } from './chip.js';

export interface Macrocell extends Sum {
  readonly root: number;
  /** The sum's inputs, and any leaves that turned out not to matter. */
  readonly cut: Cut;
}

export interface Pla {
  readonly outputs: readonly Macrocell[];
  readonly inputs: ReadonlySet<number>;
}

export interface PlaTask {
  readonly gates: GateNetwork;
  readonly size: PlaSize;
  readonly minimizer: Minimizer;
  readonly monitor: Monitor;
  /** The clock of the register that a node feeds, if any. The registers of one PLA share their clock. */
  clockOf(node: number): number | undefined;
}

/** For each PLA, the most merge candidates that are tried with the minimiser. */
const MOST_TRIES = 6;

export const termsForOutput = ({ terms, outputs, borrows }: PlaSize): number =>
  borrows === undefined ? terms : Math.min(terms, (borrows + 1) * (terms / outputs));

/** The macrocells that an output takes. */
export const sharesOf = ({ terms, outputs, borrows }: PlaSize, { cubes }: Sum): number =>
  borrows === undefined ? 1 : Math.max(1, Math.ceil(cubes.length / (terms / outputs)));

export function macrocellOf(
  { gates, size, minimizer }: PlaTask,
  root: number,
  cut: Cut,
): Macrocell | undefined {
  const sum = minimizer.sumOf(gates, coneOver(gates, root, cut), termsForOutput(size));
  return sum && sum.inputs.length <= size.inputs ? { ...sum, root, cut } : undefined;
}

export const planeOf = ({ size, minimizer }: PlaTask, outputs: readonly Sum[]): Plane | undefined =>
  size.borrows === undefined ? minimizer.share(outputs, size.terms) : sideBySide(outputs);

const termsOf = (outputs: readonly Sum[]): number =>
  outputs.reduce((terms, { cubes }) => terms + cubes.length, 0);

/** The PLA with these outputs, or undefined if they do not fit. */
export function plaOf(task: PlaTask, wanted: readonly (Macrocell | undefined)[]): Pla | undefined {
  const { size, clockOf } = task;
  if (wanted.includes(undefined)) return undefined;
  const outputs = wanted as Macrocell[];
  if (outputs.reduce((shares, output) => shares + sharesOf(size, output), 0) > size.outputs) return undefined;
  const inputs = new Set(outputs.flatMap((output) => output.inputs));
  const clocks = new Set(outputs.flatMap(({ root }) => clockOf(root) ?? []));
  const fits =
    inputs.size <= size.inputs &&
    clocks.size <= 1 &&
    (termsOf(outputs) <= size.terms || planeOf(task, outputs));
  return fits ? { outputs, inputs } : undefined;
}

const areaOf = ({ inputs, outputs }: Pla): number => inputs.size * termsOf(outputs);

/** The first of `others` that can absorb `pla`, by shared inputs and then by size, and the merged PLA. */
export function findPartner(
  task: PlaTask,
  pla: Pla,
  others: Iterable<Pla>,
  leastShared: number,
): [Pla, Pla] | undefined {
  const { size } = task;
  const ranked: { other: Pla; shared: number }[] = [];
  for (const other of others) {
    if (other === pla || other.outputs.length + pla.outputs.length > size.outputs) continue;
    let shared = 0;
    for (const input of pla.inputs) if (other.inputs.has(input)) shared++;
    if (shared >= leastShared && pla.inputs.size + other.inputs.size - shared <= size.inputs)
      ranked.push({ other, shared });
  }
  let tries = 0;
  for (const { other, shared } of ranked.sort(
    (a, b) => b.shared - a.shared || areaOf(b.other) - areaOf(a.other),
  )) {
    const outputs = [...other.outputs, ...pla.outputs];
    // Only PLAs that share inputs can share terms.
    if (termsOf(outputs) > size.terms && (shared === 0 || tries++ >= MOST_TRIES)) continue;
    const both = plaOf(task, outputs);
    if (both) return [other, both];
  }
  return undefined;
}

/** Merges PLAs whatever their depth, the largest first. */
export function binPack(task: PlaTask, plas: readonly Pla[]): Pla[] {
  const open = new Set(plas.toSorted((a, b) => areaOf(b) - areaOf(a)));
  const closed: Pla[] = [];
  for (let pla of open) {
    task.monitor.poll();
    open.delete(pla);
    for (let found; (found = findPartner(task, pla, open, 0)); pla = found[1]) open.delete(found[0]);
    closed.push(pla);
  }
  return closed;
}

/** Copies each PLA into all its readers, the smallest first, if they then still fit. */
export function collapse(task: PlaTask, given: readonly Pla[]): Pla[] {
  const { gates, monitor } = task;
  const roots = new Set(gates.roots);
  const plas: (Pla | undefined)[] = given.toSorted((a, b) => areaOf(a) - areaOf(b));
  // The PLAs that read each node. The sets only grow, so some entries are stale.
  const readers = new Map<number, Set<number>>();
  const enter = (pla: Pla | undefined, at: number): void => {
    plas[at] = pla;
    for (const input of pla!.inputs) getOrMake(readers, input, () => new Set()).add(at);
  };
  plas.forEach(enter);
  plas.forEach((pla, own) => {
    const cuts = new Map(pla!.outputs.map(({ root, cut }) => [root, cut]));
    if ([...cuts.keys()].some((root) => roots.has(root) || pla!.inputs.has(root))) return;
    monitor.poll();
    const widened = (output: Macrocell): Macrocell | undefined =>
      output.inputs.some((input) => cuts.has(input))
        ? macrocellOf(
            task,
            output.root,
            cutThrough(gates, output.root, output.cut, (leaf) => cuts.get(leaf)),
          )
        : output;
    const changed = new Map<number, Pla>();
    for (const at of new Set([...cuts.keys()].flatMap((root) => [...(readers.get(root) ?? [])]))) {
      if (!plas[at]) continue;
      const wider = plaOf(task, plas[at].outputs.map(widened));
      // A leaf that did not matter before may do so now, and has no macrocell.
      const isFed = (input: number): boolean =>
        !cuts.has(input) && (plas[at]!.inputs.has(input) || pla!.inputs.has(input));
      if (!wider || ![...wider.inputs].every(isFed)) return;
      changed.set(at, wider);
    }
    changed.forEach(enter);
    plas[own] = undefined;
  });
  return plas.filter((pla) => pla !== undefined);
}
