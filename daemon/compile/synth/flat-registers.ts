// Follows the declared registers through Yosys's flat synthesis, which merges some and inverts others. Until the cells
// are mapped the script only dumps the whole design, since even a selection can change what Yosys makes of it.
import { getOrMake } from '../../../src/base/maps.js';
import { type Bit, type Cell, numberOf, type Signal, UNDEFINED } from '../../../src/netlist/netlist.js';
import { type Module, readModules } from '../../../src/netlist/read-json.js';
import type { FlatLabels } from '../../../src/synth/technology.js';
import { DECLARED_FILE, WRITE_DECLARED } from './scripts.js';

/** The one-bit flip-flops and the named wires, before Yosys inverts those that power up as 1. */
const UNINVERTED_FILE = 'uninverted.json';
/** The dumps from which those two are made. */
const [DECLARED_DUMP, UNINVERTED_DUMP] = ['declared.il', 'uninverted.il'];
export const REGISTER_NOTES = [DECLARED_FILE, UNINVERTED_FILE];

export const NOTE_DECLARED = `dump -o ${DECLARED_DUMP}`;

/**
 * A flip-flop's name ends in a serial number, which is lost when it is renamed. No command copies a name into an
 * attribute, so each digit gets an attribute of its own, by a pattern.
 */
const SERIAL_PLACES = [0, 1, 2, 3, 4, 5, 6];
const DIGIT = 'refit_digit';
const KEEP_SERIALS = SERIAL_PLACES.flatMap((place) =>
  [...'0123456789'].map(
    (digit) => `setattr -set ${DIGIT}${place} ${digit} t:*DFF* c:$*${digit}${'?'.repeat(place)} %i`,
  ),
);
const serialInName = ({ name }: Cell): string =>
  SERIAL_PLACES.map((place) => name.at(-1 - place)?.replace(/\D/, '') ?? '').join();
const serialInAttributes = ({ attributes }: Cell): string =>
  SERIAL_PLACES.map((place) =>
    DIGIT + place in attributes ? numberOf(attributes, DIGIT + place) : '',
  ).join();

/** The commands that run a synthesis script from the label `first` to its end. */
export function fromLabel(synthesis: string, first: string, labels?: FlatLabels): string[] {
  if (!labels) return [`${synthesis} -run ${first}:`];
  const [mapping, renaming] = labels;
  return [
    `${synthesis} -run ${first}:${mapping}`,
    `dump -o ${UNINVERTED_DUMP}`,
    `${synthesis} -run ${mapping}:${renaming}`,
    ...KEEP_SERIALS,
    `${synthesis} -run ${renaming}:`,
  ];
}

/** Commands that make the notes from the dumps. They come last, since they discard the design. */
export const FINISH_NOTES = [
  'design -reset',
  `read_rtlil ${DECLARED_DUMP}`,
  WRITE_DECLARED,
  'design -reset',
  `read_rtlil ${UNINVERTED_DUMP}`,
  `json -o ${UNINVERTED_FILE} w:* w:$* %d t:$_*DFF* %u`,
];

/** The mapped flip-flop's output for each output of one in `before`. */
function mappedOutputs(before: Module, after: Module): Map<Bit, Bit> {
  const bySerial = new Map<string, Bit[]>();
  for (const cell of after.cells)
    if (cell.ports.Q) getOrMake(bySerial, serialInAttributes(cell), () => []).push(cell.ports.Q[0]);
  return new Map(
    before.cells.flatMap((cell) => {
      const outputs = bySerial.get(serialInName(cell));
      return outputs?.length === 1 ? [[cell.ports.Q![0], outputs[0]] as const] : [];
    }),
  );
}

function withoutSerial(cell: Cell): Cell {
  if (!cell.ports.Q) return cell;
  const own = Object.entries(cell.attributes).filter(([name]) => !name.startsWith(DIGIT));
  return { ...cell, attributes: Object.fromEntries(own) };
}

/** A word of a memory that became flip-flops has the memory's name and an index. */
const isDeclared = ({ name }: Signal, module: Module, declared: ReadonlySet<string>): boolean =>
  [name, name.replace(/\[\d+\]$/, '')].some((each) => declared.has(`${module.name}/${each}`));

/**
 * Marks the registers of a module that was elaborated together with others. The port of one of those is on the same net
 * as the register that drives it, and would otherwise pass for that register.
 */
export function withJoinedRegisters(module: Module, note: string | undefined): Module {
  if (note === undefined) return module;
  const declared = new Set(note.split('\n'));
  const registered = new Set(
    module.cells.flatMap(({ type, ports }) => (/dff/i.test(type) ? (ports.Q ?? []) : [])),
  );
  const markedSignals = module.signals.map((signal) => ({
    ...signal,
    isRegister: signal.bits.some((bit) => registered.has(bit)) && isDeclared(signal, module, declared),
  }));
  return { ...module, markedSignals };
}

function withRegisters(after: Module, before: Module, declared: ReadonlySet<string>): Module {
  const outputs = mappedOutputs(before, after);
  const registered = new Set(after.cells.flatMap(({ ports }) => ports.Q ?? []));
  const survivors = new Map(after.signals.map((signal) => [signal.name, signal]));
  const registers = before.signals
    .filter((signal) => isDeclared(signal, after, declared))
    .map((signal): Signal => {
      const invertedBits: number[] = [];
      const bits = signal.bits.map((old, at) => {
        const bit = survivors.get(signal.name)?.bits[at] ?? UNDEFINED;
        if (registered.has(bit) || !outputs.has(old)) return bit;
        // Only an inverter in between takes a register's wire off its flip-flop.
        invertedBits.push(at);
        return outputs.get(old)!;
      });
      return { ...signal, bits, isRegister: true, ...(invertedBits.length > 0 ? { invertedBits } : {}) };
    });
  const names = new Set(registers.map(({ name }) => name));
  const wires = after.signals
    .filter(({ name, isLocal }) => !names.has(name) || isLocal)
    .map((signal) => ({ ...signal, isRegister: false }));
  return { ...after, cells: after.cells.map(withoutSerial), markedSignals: [...wires, ...registers] };
}

/** The modules that synthesis gave, with their declared registers marked from the script's `notes`. */
export function withDeclaredRegisters(
  modules: ReadonlyMap<string, Module>,
  notes: Readonly<Record<string, string | undefined>>,
): Map<string, Module> {
  const declared = new Set(notes[DECLARED_FILE]!.split(/\r?\n/));
  const uninverted = readModules(notes[UNINVERTED_FILE]!, 'the output of Yosys');
  return new Map(
    [...modules].map(([name, module]) => {
      const before = uninverted.get(name);
      return [name, before ? withRegisters(module, before, declared) : module];
    }),
  );
}
