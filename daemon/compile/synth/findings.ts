// Finds the faults in the user's text that one run of Yosys reveals but does not report well itself.
import { type Diagnostic, fail, type SourceLocation, warning } from '../../../src/base/diagnostic.js';
import { getOrMake } from '../../../src/base/maps.js';
import type { Technology } from '../../../src/synth/technology.js';
import { checkDataFile } from '../../../src/synth/verilog/data-file.js';
import { type DataRead, dataReadsIn } from '../../../src/synth/verilog/initial-data.js';
import { sizedTooEarly } from '../../../src/synth/verilog/instances.js';
import type { VerilogModule } from '../../../src/synth/verilog/modules.js';
import { plainName } from '../../../src/synth/verilog/tokens.js';
import type { Compilation } from '../compilation.js';
import { isOlder } from '../yosys/yosys.js';
import { type Dump, type DumpedCell, moduleName, placeOf, readDump } from './dump.js';
import { OUTERMOST } from './listings.js';
import { memoryFindings } from './memory-findings.js';
import { PRINTED_FILES, REGISTERS_FILE } from './scripts.js';
import type { YosysStep, YosysStepResult } from './steps.js';
import { type Listings, locate, warningsIn } from './yosys-log.js';
import { dataFilesIn } from './yosys-step.js';

const RESIZED = /Warning: Resizing cell port (\S+)\.([^.\s]+) from (\d+) bits to (\d+) bits/g;
const INOUT_TASK = /\btask\s+(?:automatic\s+)?(\w+)(?:(?!\bendtask\b)[^])*?\binout\b/g;
const WRITES_INOUT_BACK = [0, 55] as const;

function resizedPorts(
  listings: Listings,
  log: string,
  { cells }: Dump,
  bodies: VerilogModule[],
): Diagnostic[] {
  const resized = [...log.matchAll(RESIZED)];
  if (resized.length === 0) return [];
  const byPath = new Map(cells.map((cell) => [`${plainName(cell.module)}.${plainName(cell.name)}`, cell]));
  return resized.map(([, path, port, given, width]) => {
    const cell = byPath.get(path);
    const [, owner, bus] = /^(.*)\.([^.]+)$/.exec(path) ?? [];
    if (!cell && byPath.has(owner))
      fail(
        'unsupported',
        `Yosys would connect ${bus}.${port} of instance ${plainName(byPath.get(owner)!.name)} wrongly.`,
        {
          ...placeOf(listings, byPath.get(owner)!),
          hint: 'Use plain ports in place of this interface.',
        },
      );
    const isOwn = ({ name }: VerilogModule): boolean =>
      cell !== undefined && name === moduleName(cell.module).replace(OUTERMOST, '');
    const early = bodies
      .filter(isOwn)
      .flatMap(sizedTooEarly)
      .find(({ name }) => name === plainName(cell!.name).split('.').at(-1));
    if (early)
      fail('unsupported', `Yosys would size port ${port} of instance ${early.name} without its defparam.`, {
        ...placeOf(listings, cell!),
        hint: 'Give the parameters in the instantiation, as #(.NAME(value)).',
      });
    const instance = cell
      ? `${plainName(cell.name)} (${moduleName(cell.type).replace(OUTERMOST, '')})`
      : path;
    const message = `Port ${port} of instance ${instance} has ${width} bit${width === '1' ? '' : 's'}, but is connected to ${given}.`;
    return warning('width-mismatch', message, cell && placeOf(listings, cell));
  });
}

/** Refuses a register with two drivers. Yosys would drop one of the two if it is constant. */
function refuseSharedRegisters(listings: Listings, { cells }: Dump): void {
  const driven = new Map<string, { low: number; high: number; cell: DumpedCell }[]>();
  for (const cell of cells) {
    for (const [, name, top, bottom = top] of (cell.connections.get('Q') ?? '').matchAll(
      /(\\\S+)(?: \[(\d+)(?::(\d+))?\])?/g,
    )) {
      const [low, high] = top === undefined ? [0, Infinity] : [Number(bottom), Number(top)];
      const others = getOrMake(driven, `${cell.module} ${name}`, () => []);
      const other = others.find((range) => range.low <= high && low <= range.high);
      others.push({ low, high, cell });
      if (!other) continue;
      const [first, second] = [other.cell, cell]
        .flatMap((each) => placeOf(listings, each) ?? [])
        .sort((a, b) => a.line - b.line);
      const where = second ? `line ${second.line} of ${second.file}` : 'another always block';
      fail('multiple-drivers', `${plainName(name)} is driven both here and by ${where}.`, {
        ...first,
        hint: 'Assign it in one always block.',
        related: second && [{ ...second, message: `${plainName(name)} is also driven here.` }],
      });
    }
  }
}

/** Refuses a task with an `inout` argument under an older Yosys, which does not write the argument back. */
function refuseInoutTasks(version: string, listings: Listings): void {
  for (const [file, { text }] of Object.entries(listings)) {
    for (const { 1: name, index } of text.includes('endtask') ? text.matchAll(INOUT_TASK) : []) {
      const uses = Object.values(listings).flatMap((each) =>
        each.text.split(/[^\w$]+/).filter((word) => word === name),
      );
      if (uses.length > 1 && isOlder(version, WRITES_INOUT_BACK))
        fail(
          'unsupported',
          `This version of Yosys would not write back the inout argument of task ${name}.`,
          {
            ...locate(listings, { file, line: text.slice(0, index).split('\n').length }),
            hint: 'Use the built-in one, with --set yosys=wasm.',
          },
        );
    }
  }
}

function initFiles(
  technology: Technology,
  listings: Listings,
  { cells }: Dump,
  fallback: SourceLocation,
): DataRead[] {
  const { words = 0, width = 0 } = technology.dataFile ?? {};
  const form = { isHex: true, low: 0, high: words - 1, width, isAssigned: false, isOutOfOrder: false };
  return cells.flatMap((cell) =>
    dataFilesIn(cell.parameters, technology).map((file) => ({
      ...form,
      ...{ file, memory: plainName(cell.name), place: placeOf(listings, cell) ?? fallback },
    })),
  );
}

function checkData({ files }: Compilation, reads: DataRead[]): Diagnostic[] {
  return reads.flatMap((read) => {
    const { file, memory, place } = read;
    if (read.isOutOfOrder) {
      const hint =
        'Write each assignment before the first file is read or after the last, and not in a loop or task that does both.';
      fail('unsupported', `Yosys cannot keep the order of this file and the assignments to ${memory}.`, {
        ...place,
        hint,
      });
    }
    const found = files.findNear(file, place.file) ?? fail('missing-file', `Cannot find ${file}.`, place);
    const isShared = reads.some((other) => other.memory === memory && other.place.line !== place.line);
    return checkDataFile(read, found, isShared);
  });
}

/** The warnings from one run of Yosys. It throws if it finds an error. */
export function findingsOf(
  compilation: Compilation,
  { listings, place }: YosysStep,
  { log, notes }: YosysStepResult,
  { bodies, resolved }: { bodies: VerilogModule[]; resolved: Dump },
): Diagnostic[] {
  refuseInoutTasks(compilation.yosys().version, listings);
  const stored = readDump(notes[REGISTERS_FILE]);
  refuseSharedRegisters(listings, stored);
  const reads = dataReadsIn(
    PRINTED_FILES.map((name) => notes[name] ?? '').join('\n'),
    bodies.map(({ tokens }) => tokens),
  );
  const data = checkData(compilation, [
    ...reads,
    ...initFiles(compilation.technology, listings, resolved, place),
  ]);
  // Yosys blames the source for a word of a data file that is too wide.
  const isRepeat = ({ message }: Diagnostic): boolean =>
    data.length > 0 && message.startsWith('Literal has a width');
  return [
    ...warningsIn(listings, log).filter((each) => !isRepeat(each)),
    ...resizedPorts(listings, log, resolved, bodies),
    ...memoryFindings(listings, log, stored, bodies),
    ...data,
  ];
}
