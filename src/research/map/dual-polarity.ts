// Maps to LUTs and to the AND gates that routing nodes offer (Vansteenkiste). A gate costs no depth, but needs its
// inputs in the polarities that its edges give, so depth is kept for both. Area is recovered by flow alone, as cells
// are chosen.
import { lutCell, tabulate, valueOf } from '../../netlist/generic.js';
import { type Bit, type Cell, NO_PROPERTIES, revisedNetlist, ROLE } from '../../netlist/netlist.js';
import { type Literal, nodeOf } from '../../synth/aig/aig.js';
import { type Cut, cutOf, mergeCuts, type WideCut } from '../../synth/live/wide-cuts.js';
import type { Task } from './cell-size.js';
import { type GateNetwork, isInput } from './gates.js';
import { gatesIn, type Remap, tabulator } from './remap.js';

/** The most cuts kept for a node. With four inputs, few nodes have as many. */
const MOST_CUTS = 100;
/** What a gate's second wire costs, in LUTs. */
const GATE_AREA = 0.3;

/** A way to have a literal: from a LUT or an input at level 0, and otherwise from that many levels of gates at most. */
interface Form {
  readonly literal: Literal;
  readonly level: number;
  readonly depth: number;
  readonly flow: number;
  /** Set once it is chosen: the depth that it may have, and the forms that it reads. */
  required?: number;
  reads?: Form[];
}

/** The polarity in which a gate is an AND, and of which literals. */
function productOf(
  { fanins, table }: GateNetwork,
  node: number,
): { isInverted: number; factors: Literal[] } | undefined {
  const isInverted = ['1', '0'].findIndex((value) => table[node].split(value).length === 2);
  if (fanins[node].length !== 2 || isInverted < 0) return undefined;
  const row = table[node].indexOf('10'[isInverted]);
  return { isInverted, factors: fanins[node].map((fanin, at) => fanin * 2 + 1 - ((row >> at) & 1)) };
}

const depthOf = (forms: Form[]): number =>
  forms.reduce((least, { depth }) => Math.min(least, depth), Infinity);
const flowOf = (forms: Form[]): number => forms.reduce((least, { flow }) => Math.min(least, flow), Infinity);

export class DualMapping {
  readonly depth: number;
  /** For each node: its two forms of level 0, and then its forms as gates. */
  readonly forms: Form[][] = [];
  private readonly cuts: Cut[][] = [];
  private readonly sets: WideCut[][] = [];
  /** For each node, the least depth and area flow of any of its forms. */
  private readonly least: { depth: number; flow: number }[] = [];

  constructor(private readonly task: Omit<Task, 'minimizer'>) {
    const { gates, monitor } = task;
    for (const node of gates.table.keys()) {
      monitor.poll();
      this.label(node);
    }
    const outputs = gates.roots.map((root) => this.forms[root][0]);
    this.depth = outputs.reduce((most, { depth }) => Math.max(most, depth), 0);
    for (const form of outputs) form.required = this.depth;
    for (const forms of this.forms.toReversed())
      for (const form of forms.toReversed()) if (form.required !== undefined) this.choose(form);
  }

  private label(node: number): void {
    const { gates, size } = this.task;
    const share = 1 / Math.max(1, gates.readers[node].length);
    let [depth, flow] = [1, share];
    this.sets[node] = [cutOf([node])];
    if (!isInput(gates, node)) {
      const ranked = mergeCuts(
        gates.fanins[node].map((fanin) => this.sets[fanin]),
        size.inputs,
        MOST_CUTS ** 2,
      )
        .map((cut) => ({ cut, ...this.costOf(cut.leaves) }))
        .sort((a, b) => a.depth - b.depth || a.cut.leaves.length - b.cut.leaves.length)
        .slice(0, MOST_CUTS);
      this.sets[node].push(...ranked.map(({ cut }) => cut));
      this.cuts[node] = ranked.map(({ cut }) => cut.leaves);
      [depth, flow] = [ranked[0]?.depth ?? Infinity, share * Math.min(...ranked.map((each) => each.flow))];
    }
    const forms: Form[] = [0, 1].map((isInverted) => ({
      literal: node * 2 + isInverted,
      level: 0,
      depth,
      flow,
    }));
    if (isInput(gates, node)) forms[0] = { ...forms[0], depth: 0, flow: 0 };
    const product = productOf(gates, node);
    for (let level = 1; product && level <= (size.andChain ?? 0); level++) {
      const factors = product.factors.map((factor) => this.formsOf(factor, level - 1));
      const area = GATE_AREA + flowOf(factors[0]) + flowOf(factors[1]);
      forms.push({
        literal: node * 2 + product.isInverted,
        level,
        depth: Math.max(...factors.map(depthOf)),
        flow: area,
      });
    }
    this.forms[node] = forms;
    this.least[node] = { depth: depthOf(forms), flow: flowOf(forms) };
  }

  private costOf(cut: Cut): { depth: number; flow: number } {
    const cost = { depth: 1, flow: 1 };
    for (const leaf of cut) {
      cost.depth = Math.max(cost.depth, 1 + this.least[leaf].depth);
      cost.flow += this.least[leaf].flow;
    }
    return cost;
  }

  private formsOf(literal: Literal, mostLevel: number): Form[] {
    return this.forms[nodeOf(literal)].filter((form) => form.literal === literal && form.level <= mostLevel);
  }

  private choose(form: Form): void {
    const { gates } = this.task;
    const node = nodeOf(form.literal);
    const required = form.required! - Number(form.level === 0);
    // A form that is chosen already costs nothing more, but for a gate's wires.
    const priceOf = ({ depth, flow, level, required: isChosen }: Form): number =>
      depth > required ? Infinity : isChosen === undefined ? flow : GATE_AREA * level;
    const cheapest = (forms: Form[]): Form => forms.reduce((a, b) => (priceOf(b) < priceOf(a) ? b : a));
    const totalOf = (forms: Form[]): number => forms.reduce((sum, each) => sum + priceOf(each), 0);
    if (form.level > 0)
      form.reads = productOf(gates, node)!.factors.map((factor) =>
        cheapest(this.formsOf(factor, form.level - 1)),
      );
    else if (isInput(gates, node)) form.reads = form.literal & 1 ? [this.forms[node][0]] : undefined;
    else
      form.reads = [...this.cuts[node], ...(this.cuts[node].length > 0 ? [] : [gates.fanins[node]])]
        .map((cut) => cut.map((leaf) => cheapest(this.forms[leaf])))
        .reduce((a, b) => (totalOf(b) < totalOf(a) ? b : a));
    for (const read of form.reads ?? []) read.required = Math.min(read.required ?? required, required);
  }
}

export const withRoutingGates: Remap = (netlist, task) => {
  const { gates, cellOf, others } = gatesIn(netlist);
  const lutOver = tabulator(gates);
  const netOf = new Map<Form, Bit>();
  let { bitCount } = netlist;
  const cells: Cell[] = [];
  new DualMapping({ ...task, gates }).forms.forEach((forms, node) => {
    netOf.set(forms[0], gates.signals[node]);
    const origin = cellOf.get(gates.signals[node]) ?? { name: `$not${node}`, instance: 0 };
    for (const form of forms) {
      const { reads, level, literal } = form;
      if (!reads) continue;
      if (form !== forms[0]) netOf.set(form, bitCount++);
      const leaves = reads.map((read) => nodeOf(read.literal));
      const own = isInput(gates, node) ? { inputs: [node], table: '01' } : lutOver(node, leaves);
      const isHigh = (row: number) => (leaf: number) =>
        (((row >> leaves.indexOf(leaf)) ^ reads[leaves.indexOf(leaf)].literal) & 1) === 1;
      const table = tabulate(reads.length, (row) => valueOf(own, isHigh(row)) !== ((literal & 1) === 1));
      const lut = lutCell({ inputs: reads.map((read) => netOf.get(read)!), table }, netOf.get(form)!);
      cells.push({ ...origin, ...lut, attributes: level > 0 ? { [ROLE]: 'gate' } : NO_PROPERTIES });
    }
  });
  return revisedNetlist(netlist, { cells: [...cells, ...others], bitCount });
};
