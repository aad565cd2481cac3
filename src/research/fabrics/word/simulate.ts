// Runs a configuration cycle by cycle, knowing nothing of the kernel that it was made from.
import { fail } from '../../../base/diagnostic.js';
import { FUNCTIONS, isFunction, isWrite, truncated } from '../../kernel/opcodes.js';
import type { WordConfiguration, ConfiguredOperation } from './check/configuration.js';

/** One word for each iteration, by the stream's name. */
export type Streams = ReadonlyMap<string, readonly number[]>;

export interface SimulationResult {
  readonly outputs: Streams;
  /** The memories' contents after the last iteration. */
  readonly memories: Streams;
  readonly cycles: number;
}

/** What drives a wire within a cycle: another wire, or an operation. */
type Step =
  { wire: number; source: number; operation?: undefined } | { wire: number; operation: ConfiguredOperation };

/** The inputs that an operation reads within the cycle. A write takes its operands at the end of the cycle. */
const readAtOnce = ({ opcode, inputs }: ConfiguredOperation): readonly number[] =>
  opcode === 'store' ? [] : opcode === 'exchange' ? inputs.slice(0, 1) : inputs;

/** A phase's steps, each after the steps that it reads. */
function stepsOf({ multiplexers, operations, phases }: WordConfiguration, phase: number): Step[] {
  const steps = new Map<number, Step>();
  for (const [wire, { source, isRegister }] of multiplexers[phase])
    if (!isRegister) steps.set(wire, { wire, source });
  for (const operation of operations)
    if (operation.start % phases === phase)
      steps.set(operation.output, { wire: operation.output, operation });
  const [sorted, open] = [new Set<Step>(), new Set<Step>()];
  for (const stack = [...steps.values()]; stack.length > 0;) {
    const step = stack.at(-1)!;
    const waitsFor = (step.operation ? readAtOnce(step.operation) : [step.source])
      .map((wire) => steps.get(wire))
      .find((each) => each && !sorted.has(each));
    if (waitsFor && open.add(step).has(waitsFor))
      fail('combinational-loop', `Wire ${waitsFor.wire} drives itself.`);
    if (waitsFor) stack.push(waitsFor);
    else sorted.add(stack.pop()!);
  }
  return [...sorted];
}

class Simulator {
  readonly outputs = new Map<string, number[]>();
  readonly memories = new Map<number, number[]>();
  /** A wire with no source in a phase reads as 0. */
  private words = new Map<number, number>();
  private readonly steps: Step[][];

  constructor(
    private readonly configuration: WordConfiguration,
    private readonly inputs: Streams,
    private readonly iterations: number,
  ) {
    this.steps = configuration.multiplexers.map((_, phase) => stepsOf(configuration, phase));
    for (const { opcode, name } of configuration.operations)
      if (opcode === 'output') this.outputs.set(name, []);
    for (const [unit, { words, contents }] of configuration.memories)
      this.memories.set(
        unit,
        Array.from({ length: words }, (_, at) => contents[at] ?? 0),
      );
  }

  tick(cycle: number): void {
    const { phases, multiplexers, wordBits } = this.configuration;
    const writes: ConfiguredOperation[] = [];
    for (const step of this.steps[cycle % phases]) {
      if (!step.operation) {
        this.words.set(step.wire, this.wordOn(step.source));
        continue;
      }
      const iteration = (cycle - step.operation.start) / phases;
      if (iteration < 0 || iteration >= this.iterations) continue;
      this.words.set(step.wire, truncated(this.run(step.operation, iteration), wordBits));
      if (isWrite(step.operation.opcode)) writes.push(step.operation);
    }
    for (const { unit, opcode, inputs } of writes) {
      const [address, word, enable = 1] = inputs
        .slice(opcode === 'exchange' ? 1 : 0)
        .map((wire) => this.wordOn(wire));
      const memory = this.memories.get(unit)!;
      if (enable & 1) memory[address % memory.length] = word;
    }
    const latched = new Map<number, number>();
    for (const [wire, { source, isRegister }] of multiplexers[cycle % phases])
      if (isRegister) latched.set(wire, this.wordOn(source));
    this.words = latched;
  }

  private wordOn(wire: number): number {
    return this.words.get(wire) ?? 0;
  }

  private run({ opcode, argument, name, unit, inputs }: ConfiguredOperation, iteration: number): number {
    const [a, b, c] = inputs.map((wire) => this.wordOn(wire));
    if (isFunction(opcode)) return FUNCTIONS[opcode](a, b, c, this.configuration.wordBits);
    if (opcode === 'const') return argument;
    if (opcode === 'input') return truncated(this.inputs.get(name)![iteration], argument);
    if (opcode === 'output') this.outputs.get(name)!.push(truncated(a, argument));
    if (opcode === 'output' || opcode === 'store') return 0;
    const memory = this.memories.get(unit)!;
    return memory[a % memory.length];
  }
}

/** `inputs` has a word for every iteration of every input. */
export function simulate(
  configuration: WordConfiguration,
  inputs: Streams,
  iterations: number,
): SimulationResult {
  const simulator = new Simulator(configuration, inputs, iterations);
  const last = configuration.operations.reduce((latest, { start }) => Math.max(latest, start), 0);
  const cycles = iterations === 0 ? 0 : last + 1 + (iterations - 1) * configuration.phases;
  for (let cycle = 0; cycle < cycles; cycle++) simulator.tick(cycle);
  const memories = new Map(
    [...simulator.memories].map(([unit, words]) => [configuration.memories.get(unit)!.name, words]),
  );
  return { outputs: simulator.outputs, memories, cycles };
}
