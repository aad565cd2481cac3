// Asks a prover which of some literals can never be true.
import { ByteWriter } from '../base/bytes.js';
import { FALSE, type Graph, type Literal, nodeOf, TRUE } from './graph.js';

/** It takes a graph in the binary AIGER format. Both ways give up at a fixed effort. */
export interface Prover {
  /** Merges the nodes that it can show to be equal. Gives the outputs that have then become 0. */
  sweep(aiger: Uint8Array): Promise<Set<number>>;
  /** Tries each output by itself. Gives the inputs that make one true, by number. */
  solve(aiger: Uint8Array, outputs: number): Promise<('never' | 'undecided' | number[])[]>;
}

/** The variables that are 1 where the literal is true, if it can be. */
export type Answer = 'never' | 'undecided' | ReadonlySet<number>;

/** Each costs the prover a pass over the whole graph. */
const MOST_SOLVED = 192;

/** Also gives the node of each input. */
function writeAiger(graph: Graph, outputs: readonly Literal[]): { aiger: Uint8Array; inputs: number[] } {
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

/** Sweeping settles most. Of the rest, it looks further at those for which `needsAnswer` holds, the shallowest first. */
export async function prove(
  graph: Graph,
  literals: readonly Literal[],
  prover: Prover,
  needsAnswer: (index: number) => boolean = () => true,
): Promise<Answer[]> {
  const answers = new Map<Literal, Answer>([
    [FALSE, 'never'],
    [TRUE, new Set()],
  ]);
  const open = (some: readonly Literal[]): Literal[] =>
    [...new Set(some)].filter((literal) => !answers.has(literal));
  const swept = open(literals);
  if (swept.length > MOST_SOLVED || !literals.every((_, index) => needsAnswer(index)))
    for (const index of swept.length > 0 ? await prover.sweep(writeAiger(graph, swept).aiger) : [])
      answers.set(swept[index], 'never');
  const wanted = open(literals.filter((_, index) => needsAnswer(index)));
  const depths = graph.depths();
  const solved = wanted.sort((a, b) => depths[nodeOf(a)] - depths[nodeOf(b)]).slice(0, MOST_SOLVED);
  if (solved.length > 0) {
    const { aiger, inputs } = writeAiger(graph, solved);
    (await prover.solve(aiger, solved.length)).forEach((answer, index) =>
      answers.set(
        solved[index],
        typeof answer === 'string' ? answer : new Set(answer.map((input) => inputs[input])),
      ),
    );
  }
  return literals.map((literal) => answers.get(literal) ?? 'undecided');
}
