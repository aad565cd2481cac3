// Reads what Yosys's `dump -m` writes: parts of a design as RTLIL, which has more than the JSON and can be taken early.
import type { SourceLocation } from '../../../src/base/diagnostic.js';
import { plainName } from '../../../src/synth/verilog/tokens.js';
import { type Listings, locate } from './yosys-log.js';

export interface DumpedCell {
  /** RTLIL names keep their first character: a backslash, or a dollar if Yosys made them up. */
  module: string;
  name: string;
  type: string;
  /** The parameters as lines of RTLIL. */
  parameters: string;
  attributes: Map<string, string>;
  connections: Map<string, string>;
}

export interface DumpedMemory extends Pick<DumpedCell, 'module' | 'name' | 'attributes'> {
  /** The lowest address. */
  offset: number;
  words: number;
}

export interface Dump {
  cells: DumpedCell[];
  memories: DumpedMemory[];
  /** Each module's ports with their order, direction, range, sign and default value, as text to compare. */
  ports: Map<string, string[]>;
}

export function readDump(text = ''): Dump {
  const dump: Dump = { cells: [], memories: [], ports: new Map() };
  let module = '';
  let attributes = new Map<string, string>();
  let cell: DumpedCell | undefined;
  for (const line of text.split('\n')) {
    const [, word, first = '', rest = ''] = /^ *(\S+) ?(\S*) ?(.*)/s.exec(line) ?? [];
    if (word === 'attribute') {
      attributes.set(first.slice(1), rest);
      continue;
    }
    if (word === 'module') dump.ports.set((module = first), []);
    if (word === 'wire') dump.ports.get(module)?.push(`${first} ${rest} ${attributes.get('defaultvalue')}`);
    if (word === 'cell')
      dump.cells.push(
        (cell = { module, name: rest, type: first, parameters: '', attributes, connections: new Map() }),
      );
    if (word === 'memory') {
      const [offset, words] = [/ offset (\S+)/, / size (\S+)/].map((field) =>
        Number(field.exec(line)?.[1] ?? 0),
      );
      dump.memories.push({ module, name: line.slice(line.lastIndexOf(' ') + 1), attributes, offset, words });
    }
    if (word === 'parameter' && cell) cell.parameters += `${line}\n`;
    if (word === 'connect') cell?.connections.set(first.slice(1), rest);
    if (word === 'end') cell = undefined;
    attributes = new Map();
  }
  return dump;
}

/** A cell's innermost source location in the listings. */
export function sourceOf({ attributes }: Pick<DumpedCell, 'attributes'>): SourceLocation | undefined {
  const places = [...(attributes.get('src') ?? '').matchAll(/(\w+\.s?v):([1-9]\d*)/g)];
  return places.map(([, file, line]) => ({ file, line: Number(line) })).at(-1);
}

/** That location in the user's files. */
export function placeOf(
  listings: Listings,
  cell: Pick<DumpedCell, 'attributes'>,
): SourceLocation | undefined {
  const source = sourceOf(cell);
  return source && locate(listings, source);
}

/** The user's name for a module, which Yosys lengthens with its parameters. */
export const moduleName = (type: string): string =>
  /^(?:\$paramod(?:\$[0-9a-f]+)?)\\([^\\]*)/.exec(type)?.[1] ?? plainName(type);
