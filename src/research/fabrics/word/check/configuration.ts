// Reads the text of a word-level configuration, for the checker and the simulator.
import { fail } from '../../../../base/diagnostic.js';
import { isOpcode, isWrite, type Opcode, operandCount, unitFor } from '../../../kernel/opcodes.js';

export interface ConfiguredOperation {
  readonly unit: number;
  /** The cycle of its first iteration. It runs once in each round of the phases from then on, and gives 0 before. */
  readonly start: number;
  readonly name: string;
  readonly opcode: Opcode;
  readonly argument: number;
  readonly output: number;
  readonly inputs: readonly number[];
}

export interface MultiplexerSetting {
  readonly source: number;
  /** A register shows its source's word in the next cycle. */
  readonly isRegister: boolean;
  readonly isStatic: boolean;
}

export interface WordConfiguration {
  readonly wordBits: number;
  readonly phases: number;
  readonly operations: readonly ConfiguredOperation[];
  /** The memories, by unit. */
  readonly memories: ReadonlyMap<number, { name: string; words: number; contents: number[] }>;
  /** The multiplexer settings of each phase, by the wire that they drive. */
  readonly multiplexers: readonly ReadonlyMap<number, MultiplexerSetting>[];
}

const MOST_PHASES = 255;
/** The largest number of a wire, unit, word or cycle. */
const MOST = 2 ** 20;
const MOST_WORD = 2 ** 32 - 1;

/** `file` is for the messages. */
export function readConfiguration(text: string, file: string): WordConfiguration {
  let line = 1;
  const refuse = (problem: string): never => fail('syntax', problem, { file, line });
  const number = (word: string | undefined, most = MOST, least = 0): number =>
    /^\d+$/.test(word ?? '') && Number(word) >= least && Number(word) <= most
      ? Number(word)
      : refuse(`Expected a number from ${least} to ${most}, not ${word ?? 'the end of the line'}.`);
  const rows = text.split('\n').map((row, at) => ({ at, words: row.trim().split(/\s+/) }));
  const [header, machine, ...rest] = rows.filter(({ words }) => words[0] !== '');
  if (header?.words.join(' ') !== 'refit-word-configuration 1' || machine?.words[0] !== 'machine')
    refuse('This is not the configuration of a word-level fabric, in format 1.');
  line = machine.at + 1;
  const [wordBits, phases] = [number(machine.words[1], 32, 1), number(machine.words[2], MOST_PHASES, 1)];
  const operations: ConfiguredOperation[] = [];
  const memories = new Map<number, { name: string; words: number; contents: number[] }>();
  const multiplexers = Array.from({ length: phases }, () => new Map<number, MultiplexerSetting>());
  for (const { at, words } of rest) {
    line = at + 1;
    if (words[0] === 'memory') {
      const [, unit, name, size, ...contents] = words;
      if (memories.has(number(unit))) refuse(`Unit ${unit} already has a memory.`);
      memories.set(number(unit), {
        name,
        words: number(size, MOST, Math.max(1, contents.length)),
        contents: contents.map((word) => number(word, MOST_WORD)),
      });
    } else if (words[0] === 'operation') {
      const [, unit, start, name, opcode, argument, output, ...inputs] = words;
      if (!isOpcode(opcode)) return refuse(`There is no opcode ${opcode}.`);
      const spare = inputs.length - operandCount(opcode);
      if (spare < 0 || spare > Number(isWrite(opcode)))
        refuse(`${opcode} cannot have ${inputs.length} operands.`);
      if (unitFor(opcode) === 'ram' && !memories.has(number(unit))) refuse(`Unit ${unit} has no memory.`);
      const isStream = opcode === 'input' || opcode === 'output';
      operations.push({
        ...{ unit: number(unit), start: number(start), name, opcode, output: number(output) },
        argument: isStream ? number(argument, wordBits, 1) : number(argument, 2 ** wordBits - 1),
        inputs: inputs.map((wire) => number(wire)),
      });
    } else if (words[0] === 'wire' || words[0] === 'register') {
      const [kind, phase, wire, source] = words;
      for (const own of phase === '*' ? multiplexers : [multiplexers[number(phase, phases - 1)]]) {
        if (own.has(number(wire))) refuse(`Wire ${wire} already has a source.`);
        own.set(number(wire), {
          source: number(source),
          isRegister: kind === 'register',
          isStatic: phase === '*',
        });
      }
    } else {
      refuse(`Expected memory, operation, wire or register, not ${words[0].slice(0, 40)}.`);
    }
  }
  return { wordBits, phases, operations, memories, multiplexers };
}
