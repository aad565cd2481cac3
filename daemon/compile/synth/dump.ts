// Reads what Yosys's `dump -m` writes: parts of a design as RTLIL, which has more than the JSON and can be taken early.
import type { SourceLocation } from '../../../src/base/diagnostic.js';
import { plainName } from '../../../src/synth/verilog/tokens.js';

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

export interface Dump {
  cells: DumpedCell[];
  /** Each module's ports with their order, direction, range, sign and default value, as text to compare. */
  ports: Map<string, string[]>;
}

export function readDump(text = ''): Dump {
  const dump: Dump = { cells: [], ports: new Map() };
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
    if (word === 'parameter' && cell) cell.parameters += `${line}\n`;
    if (word === 'connect') cell?.connections.set(first.slice(1), rest);
    if (word === 'end') cell = undefined;
    attributes = new Map();
  }
  return dump;
}

/** A cell's innermost source location in the listings. */
export function sourceOf({ attributes }: DumpedCell): SourceLocation | undefined {
  const places = [...(attributes.get('src') ?? '').matchAll(/(\w+\.s?v):([1-9]\d*)/g)];
  return places.map(([, file, line]) => ({ file, line: Number(line) })).at(-1);
}

/** The user's name for a module, which Yosys lengthens with its parameters. */
export const moduleName = (type: string): string =>
  /^(?:\$paramod(?:\$[0-9a-f]+)?)\\([^\\]*)/.exec(type)?.[1] ?? plainName(type);
