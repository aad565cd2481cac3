// PLAmap (Chen, Cong, Ercegovac and Huang): labels gates for the least depth, covers them with PLAs from the outputs
// back, and packs the PLAs. Its test for the shareable expanders of a MAX 7000 is not published, and they are not used.
import { getOrMake } from '../../../base/maps.js';
import { type Cone, coneOf, coneOver, highestOf, isInput } from '../../map/gates.js';
import {
  binPack,
  collapse,
  findPartner,
  type Macrocell,
  macrocellOf,
  type Pla,
  plaOf,
  type PlaTask,
  termsForOutput,
} from './plas.js';

/** A cluster may have this many gates that are also read outside it, for each output of a PLA. */
const ESCAPES = 3;

/** The steps can be left out, to see what each gains. */
export interface PlamapOptions {
  readonly escapes?: number;
  readonly without?: 'overlap' | 'siblings' | 'collapse' | 'bins';
}

export function labelsOf({ gates, size, minimizer, monitor }: PlaTask, escapes = ESCAPES): Int32Array {
  const labels = new Int32Array(gates.table.length);
  const escaping = ({ nodes }: Cone): number => {
    const inside = new Set(nodes);
    return nodes.filter(
      (node) => node !== nodes.at(-1) && gates.readers[node].some((reader) => !inside.has(reader)),
    ).length;
  };
  gates.fanins.forEach((fanins, node) => {
    if (isInput(gates, node)) return;
    monitor.poll();
    const highest = highestOf(labels, fanins);
    const cone = coneOf(gates, node, (other) => labels[other] < highest, size.inputs);
    const fits =
      highest > 0 &&
      cone.leaves.length <= size.inputs &&
      escaping(cone) <= escapes * size.outputs &&
      minimizer.fits(gates, cone, termsForOutput(size));
    labels[node] = fits ? highest : highest + 1;
  });
  return labels;
}

/** A PLA that is being filled. */
interface Bin {
  pla: Pla;
}

/** Covers the wanted gates of one label. */
class Level {
  readonly bins: Bin[] = [];
  readonly outputs = new Map<number, Macrocell>();
  private readonly binsOver = new Map<number, Set<Bin>>();
  /** The outputs that read another output of this label, and so come a level late. */
  private readonly late = new Set<number>();

  constructor(
    private readonly task: PlaTask,
    private readonly labels: Int32Array,
    private readonly without: PlamapOptions['without'],
  ) {}

  cover(root: number, hasSlack: boolean): void {
    if (this.outputs.has(root)) return;
    const { task, without } = this;
    const { leaves, nodes } = this.clusterOf(root);
    const whole = macrocellOf(task, root, leaves)!;
    const overlapping = new Set(nodes.toReversed().flatMap((node) => [...(this.binsOver.get(node) ?? [])]));
    const open = [...overlapping].filter(
      ({ pla }) => without !== 'overlap' && pla.outputs.length < task.size.outputs,
    );
    if (open.some((bin) => this.addTo(bin, [whole]))) return;
    const own = (hasSlack && this.afterExporting(root, open)) || whole;
    const alone = plaOf(task, [own])!;
    const [sibling] =
      (without !== 'siblings' &&
        findPartner(
          task,
          alone,
          this.bins.map(({ pla }) => pla),
          1,
        )) ||
      [];
    if (!sibling) this.bins.push({ pla: { outputs: [], inputs: new Set() } });
    this.addTo(sibling ? this.bins.find(({ pla }) => pla === sibling)! : this.bins.at(-1)!, [own]);
  }

  private clusterOf(root: number, isShared: (node: number) => boolean = () => false): Cone {
    return coneOf(this.task.gates, root, (node) => this.labels[node] < this.labels[root] || isShared(node));
  }

  /** What is left of a cluster once another PLA outputs the gates that they share. */
  private afterExporting(root: number, bins: Bin[]): Macrocell | undefined {
    const { task, labels } = this;
    for (const bin of bins) {
      const { leaves } = this.clusterOf(root, (node) => this.binsOver.get(node)?.has(bin) ?? false);
      const rest = macrocellOf(task, root, leaves);
      const shared = rest?.inputs.filter((leaf) => labels[leaf] === labels[root]) ?? [];
      if (shared.length === 0 || shared.some((node) => this.late.has(node))) continue;
      const exported = shared
        .filter((node) => !this.outputs.has(node))
        .map((node) => macrocellOf(task, node, this.clusterOf(node).leaves)!);
      if (!this.addTo(bin, exported)) continue;
      this.late.add(root);
      return rest;
    }
    return undefined;
  }

  private addTo(bin: Bin, outputs: Macrocell[]): boolean {
    const pla = plaOf(this.task, [...bin.pla.outputs, ...outputs]);
    if (!pla) return false;
    bin.pla = pla;
    for (const output of outputs) {
      this.outputs.set(output.root, output);
      for (const node of coneOver(this.task.gates, output.root, output.cut).nodes)
        getOrMake(this.binsOver, node, () => new Set()).add(bin);
    }
    return true;
  }
}

/** Each gate must fit a PLA on its own. */
export function plamap(task: PlaTask, { escapes, without }: PlamapOptions = {}): Pla[] {
  const { gates, monitor } = task;
  const labels = labelsOf(task, escapes);
  const depth = highestOf(labels, gates.roots);
  const required = new Map<number, number>();
  const wanted = Array.from({ length: depth + 1 }, (): number[] => []);
  const need = (node: number, level: number): void => {
    if (!required.has(node)) wanted[labels[node]].push(node);
    required.set(node, Math.min(level, required.get(node) ?? depth));
  };
  for (const root of gates.roots) need(root, depth);
  let plas: Pla[] = [];
  for (let label = depth; label > 0; label--) {
    const level = new Level(task, labels, without);
    for (const root of wanted[label].toSorted((a, b) => required.get(a)! - required.get(b)! || b - a)) {
      monitor.poll();
      level.cover(root, required.get(root)! > label);
    }
    for (const { root, inputs } of [...level.outputs.values()].sort((a, b) => b.root - a.root))
      for (const input of inputs) need(input, required.get(root)! - 1);
    plas = [...plas, ...level.bins.map(({ pla }) => pla)];
  }
  if (without !== 'collapse') plas = collapse(task, plas);
  return without === 'bins' ? plas : binPack(task, plas);
}
