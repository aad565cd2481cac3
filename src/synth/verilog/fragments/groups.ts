// Shares a module's statements out among fragments. Statements that Yosys must see together form a cluster, and a
// fragment is a run of clusters.
import { DisjointSets } from '../../../base/disjoint-sets.js';
import { hashText } from '../../../base/hash.js';
import { isGeneratedName } from '../../../netlist/netlist.js';
import type { Token } from '../tokens.js';
import type { Logic } from './items.js';
import type { Name, Use, Uses } from './uses.js';

/** A shorter table is too small for a block RAM, however it is divided. */
const LEAST_TABLE_ROWS = 16;

class Clusters extends DisjointSets {
  private readonly whole = new Set<Use>();

  /** Puts all the leaves under some statements in one cluster. */
  tie(uses: readonly Use[]): void {
    for (const use of uses) {
      this.join(uses[0].firstLeaf, use.firstLeaf);
      if (use.endLeaf === use.firstLeaf + 1 || this.whole.has(use)) continue;
      this.whole.add(use);
      for (let leaf = use.firstLeaf + 1; leaf < use.endLeaf; leaf++) this.join(use.firstLeaf, leaf);
    }
  }
}

/** How many clock and reset edges a block waits for. */
function edgesOf(tokens: readonly Token[], { firstAt, parts }: Logic): number {
  return tokens.slice(firstAt, parts[0].start).filter(({ text }) => text.endsWith('edge')).length;
}

/** Whether all that mentions a name must be in one fragment, since it cannot be a port. */
function isConfined({ isSignal, isArray, isConstant, isScope, routine, writers }: Name): boolean {
  if (isSignal) return isArray;
  return (isScope || writers.length > 0) && !isConstant && !routine;
}

/** What a wrong division would change the meaning of. */
function tieByMeaning(clusters: Clusters, { names, leaves }: Uses): void {
  for (const name of names.values()) {
    const { mentions, writers } = name;
    if (isConfined(name)) clusters.tie([...writers, ...mentions]);
    else if (name.isSignal) clusters.tie(writers);
    for (const block of name.blockingIn) clusters.tie(mentions.filter(({ item }) => item === block));
  }
  // Yosys numbers the generate blocks that have no name.
  clusters.tie(leaves.filter(({ item }) => item?.kind === 'generate'));
}

/** Keeps a `case` whole if it only assigns constants, since Yosys makes one ROM of it. */
function tieTables(clusters: Clusters, { leaves, byStatement }: Uses): void {
  const isConstant = ({ names }: Use): boolean => names.filter(({ isSignal }) => isSignal).length <= 1;
  for (const use of byStatement.values()) {
    const { parts, isSequence } = use.statement;
    const isLong = parts.length >= LEAST_TABLE_ROWS && !isSequence;
    if (isLong && leaves.slice(use.firstLeaf, use.endLeaf).every(isConstant)) clusters.tie([use]);
  }
}

/** Keeps a register with the logic that only it reads, in which Yosys looks for its enable and its reset. */
function tieToRegisters(clusters: Clusters, { leaves }: Uses, clocked: ReadonlySet<Logic | undefined>): void {
  const isLogic = ({ item, endLeaf, firstLeaf }: Use): boolean =>
    endLeaf === firstLeaf + 1 && !clocked.has(item) && item?.kind !== 'other' && item?.kind !== 'generate';
  const readers = new Set(leaves.filter(({ item }) => clocked.has(item)));
  for (const reader of readers)
    for (const { isSignal, isPort, mentions, writers } of reader.names) {
      if (!isSignal || isPort || mentions.length > writers.length + 1 || !writers.every(isLogic)) continue;
      if (mentions.some((use) => use !== reader && !writers.includes(use))) continue;
      clusters.tie([reader, ...writers]);
      for (const writer of writers) readers.add(writer);
    }
}

interface Cluster {
  /** In tokens. */
  size: number;
  /** A run is cut before the cluster with the lowest, so that an edit seldom moves a cut. */
  rank: number;
  fragment: number;
}

/** Cuts runs in two until each is small enough, and numbers them from `first`. Gives the next number. */
function divide(run: readonly Cluster[], mostSize: number, first: number): number {
  const size = run.reduce((sum, cluster) => sum + cluster.size, 0);
  if (size <= mostSize || run.length === 1) {
    for (const cluster of run) cluster.fragment = first;
    return first + 1;
  }
  // The cut is in the middle half, or else at the first place after it.
  let cut = 0;
  for (let at = 1, before = run[0].size; at < run.length; before += run[at++].size) {
    if (before < size / 4 && at < run.length - 1) continue;
    if (cut > 0 && before > (3 * size) / 4) break;
    if (cut === 0 || run[at].rank < run[cut].rank) cut = at;
  }
  return divide(run.slice(cut), mostSize, divide(run.slice(0, cut), mostSize, first));
}

/** The fragment of each leaf. Each has at most `mostSize` tokens in its leaves, unless it is one cluster. */
export function fragmentsOfLeaves(tokens: readonly Token[], uses: Uses, mostSize: number): Int32Array {
  const { leaves, names, byStatement } = uses;
  const clusters = new Clusters(leaves.length);
  const clocked = new Set<Logic | undefined>();
  for (const block of new Set(leaves.map(({ item }) => item))) {
    const edges = block?.kind === 'block' ? edgesOf(tokens, block) : 0;
    if (edges > 0) clocked.add(block);
    // Yosys needs all of such a block's conditions to tell its resets from its clock.
    if (edges > 2) clusters.tie([byStatement.get(block!)!]);
  }
  tieByMeaning(clusters, uses);
  tieTables(clusters, uses);
  tieToRegisters(clusters, uses, clocked);

  const inOrder: Cluster[] = [];
  const clusterOf: Cluster[] = [];
  leaves.forEach(({ statement: { start, end } }, leaf) => {
    const first = clusters.find(leaf);
    if (first === leaf) inOrder.push({ size: 0, rank: Infinity, fragment: 0 });
    clusterOf.push(first === leaf ? inOrder.at(-1)! : clusterOf[first]);
    clusterOf[leaf].size += end - start;
  });
  for (const { text, isSignal, writers } of names.values()) {
    const cluster =
      isSignal && writers.length > 0 && !isGeneratedName(text) && clusterOf[writers[0].firstLeaf];
    if (cluster && cluster.rank === Infinity) cluster.rank = hashText(text);
  }
  divide(inOrder, mostSize, 0);
  return Int32Array.from(clusterOf, ({ fragment }) => fragment);
}
