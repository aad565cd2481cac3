// The memories in Yosys's reading of the sources, with their initial values in the order in which those run.
import type { SourceLocation } from '../../src/base/diagnostic.js';
import { getOrMake } from '../../src/base/maps.js';
import { contentsOf, type SourceMemory } from '../../src/check/verify/memories.js';
import { type Cell, isSet, numberOf } from '../../src/netlist/netlist.js';
import type { Module } from '../../src/netlist/read-json.js';
import type { StagedSources } from '../compile/synth/staged-sources.js';

interface DeclaredMemory {
  width: number;
  size: number;
  start_offset: number;
  attributes?: Record<string, string>;
}

const COMMENT = /\/\/.*|\/\*[^]*?\*\//g;

/** Finds each `$readmem` of a memory. */
function loadsOf(memory: string): RegExp {
  const word = memory.split('.').at(-1)!.replace(/\W/g, '\\$&');
  return new RegExp(`\\$readmem[hb]\\s*\\([^;]*?,\\s*${word}\\s*[,)]`, 'g');
}

/** The text of a module before and after one of its initial assignments. There is none for a `$readmem`. */
function textAround(
  src: string,
  { originals }: StagedSources,
): { before: string; after: string } | undefined {
  const [, name, line, column] = /^(.+):(\d+)\.(\d+)/.exec(src) ?? [];
  const text = Number(line) > 0 ? originals.get(name)?.text : undefined;
  if (text === undefined) return undefined;
  const at = [...text.split('\n', Number(line) - 1), ''].join('\n').length + Number(column) - 1;
  if (text.startsWith('$readmem', at)) return undefined;
  const [before, after] = [text.slice(0, at), text.slice(at)].map((part) => part.replace(COMMENT, ''));
  return { before: before.split(/\bmodule\b/).at(-1)!, after: after.split(/\bendmodule\b/)[0] };
}

/**
 * Sorts a memory's initial values. Yosys lets every initial assignment win over a file, even one that runs before the
 * file is read. So the assignments that stand before a `$readmem` of their memory, in the same module, are put first.
 * The exception is an assignment that follows a `$readmem` in one branch, where the next `$readmem` is in another.
 */
function inTextOrder(cells: Cell[], memory: string, staged: StagedSources): Cell[] {
  const known = new Map<string, boolean>();
  function isBeforeFile(src: string): boolean {
    const { before = '', after = '' } = textAround(src, staged) ?? {};
    // A non-blocking assignment takes effect after the file wherever it stands.
    if (/^[^;=]*<=/.test(after)) return false;
    const next = after.search(loadsOf(memory));
    const isInOtherBranch = /\belse\b/.test(after.slice(0, next));
    return next >= 0 && !(isInOtherBranch && loadsOf(memory).test(before));
  }
  const rankOf = ({ parameters, attributes: { src = '' } }: Cell): number =>
    numberOf(parameters, 'PRIORITY') - (getOrMake(known, src, isBeforeFile) ? 2 ** 32 : 0);
  return cells.toSorted((a, b) => rankOf(a) - rankOf(b));
}

export function memoriesOf(
  module: Module,
  declared: Record<string, DeclaredMemory>,
  staged: StagedSources,
): SourceMemory[] {
  const cells = module.cells.filter(({ type }) => type.startsWith('$mem'));
  return Object.entries(declared).map(([name, { width, size, start_offset: offset, attributes }]) => {
    const own = (prefix: string): Cell[] =>
      cells.filter(
        ({ type, parameters }) => type.startsWith(prefix) && parameters.MEMID.replace(/^\\/, '') === name,
      );
    const writes = own('$memwr').sort(
      (a, b) => numberOf(a.parameters, 'PORTID') - numberOf(b.parameters, 'PORTID'),
    );
    return {
      ...{ name, width, offset, words: size, writes, reads: own('$memrd'), source: writes[0]?.source },
      ignoresCollisions: isSet(attributes, 'no_rw_check'),
      initialValues: inTextOrder(own('$meminit'), name, staged),
    };
  });
}

/** An initial assignment for which the text does not show whether it runs before a `$readmem`, where that matters. */
export function unorderedFill(memory: SourceMemory, staged: StagedSources): SourceLocation | undefined {
  const { name, initialValues } = memory;
  if (![...staged.originals.values()].some(({ text }) => loadsOf(name).test(text))) return undefined;
  const cells = new Map(initialValues.map((cell) => [cell.attributes.src ?? '', cell]));
  const unordered = [...cells].find(([src]) => {
    const around = textAround(src, staged);
    if (!around) return false;
    const text = around.before + around.after;
    const [before, after] = [around.before, around.after].map((part) => loadsOf(name).test(part));
    return before === after || /\btask\b/.test(text);
  });
  if (!unordered) return undefined;
  const reversed = contentsOf({ ...memory, initialValues: initialValues.toReversed() });
  return contentsOf(memory).some((bit, at) => bit !== reversed[at]) ? unordered[1].source : undefined;
}
