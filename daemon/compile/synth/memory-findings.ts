// Finds the memories that are not built as their text suggests.
import { type Diagnostic, fail, type SourceLocation, warning } from '../../../src/base/diagnostic.js';
import { type Cell, numberOf } from '../../../src/netlist/netlist.js';
import { arrayIn } from '../../../src/synth/verilog/attributes.js';
import type { VerilogModule } from '../../../src/synth/verilog/modules.js';
import { signalsOf } from '../../../src/synth/verilog/outline.js';
import {
  afterBracket,
  afterDimensions,
  placeOf as placeOfToken,
  plainName,
  type Token,
} from '../../../src/synth/verilog/tokens.js';
import { placesOf } from '../../../src/synth/verilog/words.js';
import { type Dump, type DumpedCell, type DumpedMemory, placeOf } from './dump.js';
import type { Listings } from './yosys-log.js';

const SPLIT = /Warning: Replacing memory (\S+) with list of registers/g;
const LOGIC_STYLE = /^"(logic|registers|auto)"$/i;
/** The width of a number without a size, and so of any sum with one. */
const INTEGER_BITS = 32;

/** The name in the text, without the instances and blocks that Yosys puts before it. */
const ownName = (name: string): string => plainName(name).split('.').at(-1)!;

interface Write {
  place: SourceLocation;
  index: Token[];
  isBlocking: boolean;
}

/** The assignments to an array whose index is a signal. One that a loop counts through is a constant to Yosys. */
function variableWritesTo(name: string, module: VerilogModule): Write[] {
  const { tokens } = module;
  const places = placesOf(tokens, name);
  if (places.length === 0) return [];
  const signals = signalsOf(module);
  for (const at of placesOf(tokens, 'for')) signals.delete(tokens[at + 2]?.text);
  return places.flatMap((at) => {
    if (tokens[at + 1]?.text !== '[') return [];
    const index = tokens.slice(at + 2, afterBracket(tokens, at + 1) - 1);
    const end = afterDimensions(tokens, at + 1);
    const [first, second] = tokens.slice(end, end + 2).map(({ text }) => text);
    const isBlocking = first === '=' && second !== '=';
    const isWrite = isBlocking || (first === '<' && second === '=');
    return isWrite && index.some(({ text }) => signals.has(text))
      ? { place: placeOfToken(tokens[at]), index, isBlocking }
      : [];
  });
}

/** Yosys also splits every array that has only constant indices, which surprises nobody. */
function splitMemories(log: string, bodies: VerilogModule[]): Diagnostic[] {
  const names = new Set([...log.matchAll(SPLIT)].map(([, name]) => ownName(name)));
  return [...names].flatMap((name) =>
    bodies.flatMap((module) => {
      const write = variableWritesTo(name, module).find(({ isBlocking }) => isBlocking);
      const given = arrayIn(module, name)?.style;
      const style = given && !LOGIC_STYLE.test(given.value) ? given.name : undefined;
      if (!write && !style) return [];
      const message = `Memory ${name} becomes a list of registers${style ? `, despite its ${style.text}` : ''}.`;
      return warning(style ? 'ignored' : 'yosys', message, {
        ...(write?.place ?? placeOfToken(style!)),
        hint: 'A RAM is written with <=, in a block that has no asynchronous reset.',
      });
    }),
  );
}

/** Like all synthesis tools, Refit drops the upper bits of an address, and many designs rely on that. */
function wideAddresses(
  listings: Listings,
  { name, module, offset, words }: DumpedMemory,
  { cells }: Dump,
  bodies: VerilogModule[],
): Diagnostic[] {
  const needed = Math.ceil(Math.log2(offset + words));
  const ports = cells.filter(
    (cell) => cell.module === module && cell.parameters.includes(`\\MEMID "\\${name}"\n`),
  );
  const bitsOf = ({ parameters }: DumpedCell): number => Number(/\\ABITS (\d+)/.exec(parameters)?.[1]);
  for (const write of offset < 0 ? [] : bodies.flatMap((body) => variableWritesTo(ownName(name), body))) {
    const onItsLine = ports.filter((port) => {
      const place = placeOf(listings, port);
      return place?.file === write.place.file && place.line === write.place.line;
    });
    const given = onItsLine.reduce((least, port) => Math.min(least, bitsOf(port)), Infinity);
    const isPadded = given === INTEGER_BITS && write.index.some(({ text }) => /^[-+*]$/.test(text));
    if (onItsLine.length === 0 || given <= Math.max(needed, 1) || isPadded) continue;
    const message = `This address has ${given} bits, and memory ${ownName(name)} takes ${needed}. A write beyond its last word may land on another, where a simulator would drop it.`;
    return [
      warning('simulation-mismatch', message, { ...write.place, hint: 'Select the bits that are meant.' }),
    ];
  }
  return [];
}

export function memoryFindings(
  listings: Listings,
  log: string,
  dump: Dump,
  bodies: VerilogModule[],
): Diagnostic[] {
  const negative = dump.memories
    .filter(({ offset }) => offset < 0)
    .map((memory) =>
      warning(
        'yosys',
        `Memory ${ownName(memory.name)} has negative addresses, so it cannot be a RAM, and is built from logic.`,
        {
          ...placeOf(listings, memory),
          hint: 'Number its words from 0.',
        },
      ),
    );
  return [
    ...negative,
    ...splitMemories(log, bodies),
    ...dump.memories.flatMap((memory) => wideAddresses(listings, memory, dump, bodies)),
  ];
}

export const hasNegativeAddresses = ({ type, parameters }: Cell): boolean =>
  type === '$mem_v2' && (numberOf(parameters, 'OFFSET') | 0) < 0;

export const refuseNegativeMemory = ({ name, source }: Cell): never =>
  fail('unsupported', `Flat synthesis would map memory ${name} wrongly, since it has negative addresses.`, {
    ...source,
    hint: 'Number its words from 0.',
  });
