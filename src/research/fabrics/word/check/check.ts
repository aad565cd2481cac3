// Checks the text of a configuration against the chip and the kernel. From each operand's pin it walks back through the
// multiplexers, counting registers, to the operation and the iteration that the word really comes from.
import { isFault } from '../../../../base/diagnostic.js';
import { reject } from '../../../../check/reject.js';
import type { Kernel, Operation, WordFormat } from '../../../kernel/kernel.js';
import { UNIT_KINDS, unitFor } from '../../../kernel/opcodes.js';
import type { WordChip } from '../unroll.js';
import { type WordConfiguration, type ConfiguredOperation, readConfiguration } from './configuration.js';

function checkMultiplexers(
  { fabric: { wires, switches }, classes }: WordChip,
  { multiplexers }: WordConfiguration,
): void {
  for (const [wire, { source, isRegister, isStatic }] of multiplexers.flatMap((own) => [...own])) {
    if (
      !(source < wires.count) ||
      !switches.target.subarray(wires.firstSwitch[source], wires.firstSwitch[source + 1]).includes(wire)
    )
      reject(`no switch leads from wire ${source} to wire ${wire}`);
    const real = classes[wires.class[wire]];
    if (isRegister !== Boolean(real.isRegister))
      reject(`wire ${wire} is ${isRegister ? 'no' : 'a'} register`);
    if (real.isStatic && !isStatic) reject(`wire ${wire} cannot change with the phase`);
  }
}

/** The operations of each phase, by their output's wire. */
function checkUnits(
  { fabric: { sites }, unitKind, isScheduled }: WordChip,
  configuration: WordConfiguration,
): Map<number, ConfiguredOperation>[] {
  const { phases, operations, multiplexers } = configuration;
  const running = multiplexers.map(() => new Map<number, ConfiguredOperation>());
  for (const operation of operations) {
    const { unit, start, name, opcode, output, inputs } = operation;
    const [has, needs] = [UNIT_KINDS[unitKind[unit]], unitFor(opcode)];
    if (has !== needs && !(isScheduled && has === 'alu' && needs === 'multiplier'))
      reject(`${name} is on no unit of its kind`);
    const pins = sites.pinWire.subarray(sites.firstPin[unit], sites.firstPin[unit + 1]);
    if ([output, ...inputs].some((wire, port) => wire !== pins[port]))
      reject(`${name} has another unit's pins`);
    if (!isScheduled && (start > 0 || phases > 1)) reject(`${name} waits, on a machine with no schedule`);
    const rival = running[start % phases].get(output);
    if (rival) reject(`${name} and ${rival.name} are on one unit at once`);
    if (multiplexers[start % phases].has(output)) reject(`the output of ${name} has a second driver`);
    running[start % phases].set(output, operation);
  }
  return running;
}

/** The operation whose word is on a wire in a cycle, and the cycle in which it gave it. */
function walkBack(
  { multiplexers, phases }: WordConfiguration,
  running: Map<number, ConfiguredOperation>[],
  [wire, cycle]: number[],
): { origin: ConfiguredOperation; cycle: number } | undefined {
  const phaseOf = (time: number): number => ((time % phases) + phases) % phases;
  const passed = new Set<number>();
  while (!passed.has(wire * phases + phaseOf(cycle))) {
    passed.add(wire * phases + phaseOf(cycle));
    const origin = running[phaseOf(cycle)].get(wire);
    if (origin) return { origin, cycle };
    const latched = multiplexers[phaseOf(cycle - 1)].get(wire);
    const multiplexer = latched?.isRegister ? latched : multiplexers[phaseOf(cycle)].get(wire);
    if (!multiplexer || (multiplexer.isRegister && multiplexer !== latched)) return undefined;
    [wire, cycle] = [multiplexer.source, cycle - Number(multiplexer.isRegister)];
  }
  return undefined;
}

function checkMemory(
  kernel: Kernel,
  { memories }: WordConfiguration,
  wanted: Operation,
  { unit }: ConfiguredOperation,
  homes: Map<number, number>,
): void {
  const [memory, found] = [kernel.memories[wanted.argument], memories.get(unit)!];
  if ((homes.get(wanted.argument) ?? unit) !== unit) reject(`memory ${memory.name} is in two units`);
  if (!homes.has(wanted.argument) && [...homes.values()].includes(unit))
    reject(`memory ${memory.name} shares its unit`);
  homes.set(wanted.argument, unit);
  if (found.words !== memory.words || String(found.contents) !== String(memory.contents))
    reject(`memory ${memory.name} has other contents`);
}

function read(text: string): WordConfiguration {
  try {
    return readConfiguration(text, '');
  } catch (thrown) {
    if (!isFault(thrown, 'syntax')) throw thrown;
    return reject(thrown.message.replace(/^./, (letter) => letter.toLowerCase()).slice(0, -1));
  }
}

export function checkConfiguration(text: string, chip: WordChip, kernel: Kernel, format: WordFormat): void {
  const configuration = read(text);
  const { phases, operations, memories, wordBits } = configuration;
  if (wordBits !== format.wordBits || [...memories.values()].some(({ words }) => words > format.memoryWords))
    reject('it is for another machine');
  checkMultiplexers(chip, configuration);
  const running = checkUnits(chip, configuration);
  const byName = new Map(operations.map((operation) => [operation.name, operation]));
  if (operations.length !== kernel.operations.length) reject('it has other operations than the kernel');
  const found = kernel.operations.map(({ name }) => byName.get(name) ?? reject(`${name} is missing`));
  const homes = new Map<number, number>();
  kernel.operations.forEach((wanted, at) => {
    const { name, opcode, argument, inputs, start } = found[at];
    const isAccess = unitFor(opcode) === 'ram';
    if (
      opcode !== wanted.opcode ||
      inputs.length !== wanted.operands.length ||
      (!isAccess && argument !== wanted.argument)
    )
      reject(`${name} computes something else`);
    if (isAccess) checkMemory(kernel, configuration, wanted, found[at], homes);
    wanted.operands.forEach(({ from, distance }, pin) => {
      const { origin, cycle } =
        walkBack(configuration, running, [inputs[pin], start]) ?? reject(`operand ${pin} of ${name} is open`);
      if (origin !== found[from]) reject(`operand ${pin} of ${name} comes from ${origin.name}`);
      if (origin.start - cycle !== distance * phases)
        reject(`operand ${pin} of ${name} comes from another iteration`);
    });
  });
  for (const { from, to, distance } of kernel.orders)
    if (found[to].start + distance * phases <= found[from].start)
      reject(`${found[to].name} does not wait for ${found[from].name}`);
}
