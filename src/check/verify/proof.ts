// Asks a prover which of some literals can never be true.
import { ByteWriter } from '../../base/bytes.js';
import { FALSE, type LogicGraph, type Literal, nodeOf, TRUE } from './graph.js';

/** `brief` is for outputs that will not be proved, so that only a run that makes one true is worth looking for. */
export type Effort = 'full' | 'brief';

/** A SAT-based prover for graphs in the binary AIGER format. Both methods give up at a fixed effort. */
export interface Prover {
  /** SAT sweeping: merges the nodes that it can show to be equal. Gives the outputs that have then become 0. */
  sweep(aiger: Uint8Array): Promise<Set<number>>;
  /** Tries each output by itself. Gives the inputs that make one true, by number. */
  solve(aiger: Uint8Array, outputs: number, effort: Effort): Promise<('never' | 'undecided' | number[])[]>;
}

/** The variables that are 1 where the literal is true, if it can be. */
export type ProofAnswer = 'never' | 'undecided' | ReadonlySet<number>;

/** The most outputs to solve one by one. Each costs the prover a pass over the whole graph. */
const MOST_SOLVED = 192;

/** Writes the outputs' cone as binary AIGER. Also gives the node of each input. */
function writeAiger(graph: LogicGraph, outputs: readonly Literal[]): { aiger: Uint8Array; inputs: number[] } {
  const cone = graph.cone(outputs);
  const inputs = cone.filter((node) => !graph.isGate(node));
  const gates = cone.filter((node) => graph.isGate(node));
  const numbers = new Int32Array(graph.count);
  [...inputs, ...gates].forEach((node, index) => (numbers[node] = index + 1));
  const renumbered = (literal: Literal): Literal => 2 * numbers[nodeOf(literal)] + (literal & 1);
  const writer = new ByteWriter(4 * cone.length + 64);
  writer.text(`aig ${cone.length} ${inputs.length} 0 ${outputs.length} ${gates.length}\n`);
  writer.text(outputs.map((literal) => `${renumbered(literal)}\n`).join(''));
  function difference(value: number): void {
    for (; value >= 0x80; value >>>= 7) writer.byte(0x80 | (value & 0x7f));
    writer.byte(value);
  }
  for (const node of gates) {
    const [a, b] = [renumbered(graph.left.items[node]), renumbered(graph.right.items[node])];
    difference(2 * numbers[node] - Math.max(a, b));
    difference(Math.abs(a - b));
  }
  return { aiger: writer.finish(), inputs };
}

export interface Questions {
  /** Whether an answer is wanted for a literal that SAT sweeping leaves open. */
  needsAnswer?: (index: number) => boolean;
  /** Nodes that no proof will get through. */
  intractable?: readonly number[];
}

/**
 * Answers whether each literal can be true. SAT sweeping decides most. Of the rest, those that need an answer are
 * solved one by one, the shallowest first.
 */
export async function prove(
  graph: LogicGraph,
  literals: readonly Literal[],
  prover: Prover,
  { needsAnswer = () => true, intractable = [] }: Questions = {},
): Promise<ProofAnswer[]> {
  const answers = new Map<Literal, ProofAnswer>([
    [FALSE, 'never'],
    [TRUE, new Set()],
  ]);
  const isIntractable = graph.dependents(intractable);
  const depths = graph.depths();
  const open = (some: readonly Literal[], effort: Effort): Literal[] =>
    [...new Set(some)].filter(
      (literal) => !answers.has(literal) && effort === (isIntractable[nodeOf(literal)] ? 'brief' : 'full'),
    );
  const swept = open(literals, 'full');
  if (swept.length > MOST_SOLVED || !literals.every((_, index) => needsAnswer(index)))
    for (const index of swept.length > 0 ? await prover.sweep(writeAiger(graph, swept).aiger) : [])
      answers.set(swept[index], 'never');
  const wanted = literals.filter((_, index) => needsAnswer(index));
  for (const effort of ['full', 'brief'] as const) {
    const solved = open(wanted, effort)
      .sort((a, b) => depths[nodeOf(a)] - depths[nodeOf(b)])
      .slice(0, MOST_SOLVED);
    if (solved.length === 0) continue;
    const { aiger, inputs } = writeAiger(graph, solved);
    (await prover.solve(aiger, solved.length, effort)).forEach((answer, index) =>
      answers.set(
        solved[index],
        typeof answer === 'string' ? answer : new Set(answer.map((input) => inputs[input])),
      ),
    );
  }
  return literals.map((literal) => answers.get(literal) ?? 'undecided');
}
