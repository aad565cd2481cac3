// Reads the modules of a Yosys JSON file, old or new.
import { fail, type SourceLocation } from '../base/diagnostic.js';
import { lineAt, parseJson } from '../base/json.js';
import { getOrMake } from '../base/maps.js';
import {
  binary,
  type Bit,
  bitOf,
  type Cell,
  FIRST_NET,
  FLOATING,
  HIGH,
  isSet,
  LOW,
  numberOf,
  type Port,
  type Properties,
  type Signal,
  UNDEFINED,
} from './netlist.js';

/** One module, with its own numbering of nets. A register's power-up value is its cell's `init` attribute. */
export interface Module {
  readonly name: string;
  readonly isTop: boolean;
  /** A library cell's declaration, not part of the design. */
  readonly isBox: boolean;
  readonly attributes?: Properties;
  readonly ports: readonly Port[];
  readonly cells: readonly Cell[];
  /** The signals that the user named. */
  readonly signals: readonly Signal[];
  /** For a module that Yosys has flattened: the signals as constraints see them, with `isRegister` already set. */
  readonly markedSignals?: readonly Signal[];
  readonly bitCount: number;
}

type Json = Record<string, unknown>;

const CONSTANTS = new Map<unknown, Bit>(Object.entries({ 0: LOW, 1: HIGH, x: UNDEFINED, z: FLOATING }));
/** Newer Yosys leaves one of these where it flattened an instance. It is no hardware. */
const NOTE_CELL = '$scopeinfo';
/** Attributes of a signal that are read into other fields, or that only Yosys's own passes use. */
const BOOKKEEPING = new Set(['src', 'init', 'hdlname', 'unused_bits', 'force_downto']);
/** Yosys's own files: all in an installed `share/yosys`, and its usual maps in any other `share` folder. */
const LIBRARY_FILE =
  /(^|[/\\])share[/\\](yosys[/\\]|(\w+[/\\])?(cells_\w+|\w+_map|techmap|cmp2\w+|mul2dsp)\.v$)|^\+\/|^<techmap/;

/**
 * `src` lists places as `file:line.column-line.column`, joined by bars. In a flattened netlist they include each instance
 * around a cell, in no order. More cells share those, so given each place's `uses`, the rarest is taken.
 */
function sourceOf(attributes: Properties, uses?: ReadonlyMap<string, number>): SourceLocation | undefined {
  const places = attributes.src?.split('|') ?? [];
  if (uses) places.sort((a, b) => uses.get(a)! - uses.get(b)!);
  for (const place of places) {
    const [, file, line] = /^(.+):(\d+)[-.\d]*$/.exec(place) ?? [];
    if (Number(line) > 0 && !LIBRARY_FILE.test(file)) return { file, line: Number(line) };
  }
  return undefined;
}

/** Gives each library cell of a flattened netlist its own source line. */
function withOwnSources(cells: Cell[]): Cell[] {
  const isNested = ({ type, attributes }: Cell): boolean =>
    !type.startsWith('$') && (attributes.src ?? '').includes('|');
  if (!cells.some(isNested)) return cells;
  const uses = new Map<string, number>();
  for (const { attributes } of cells)
    for (const place of attributes.src?.split('|') ?? []) uses.set(place, (uses.get(place) ?? 0) + 1);
  return cells.map((cell) => (isNested(cell) ? { ...cell, source: sourceOf(cell.attributes, uses) } : cell));
}

class ModuleReader {
  private readonly nets = new Map<number, Bit>();
  private readonly initial = new Map<Bit, Bit>();

  constructor(private readonly refuse: (what: string, name: string) => never) {}

  read(name: string, json: Json): Module {
    const attributes = this.properties(json.attributes, name);
    const signals: Signal[] = [];
    const declared = new Map<string, Signal>();
    for (const [signalName, entry] of this.entries(json.netnames, name)) {
      const signal = this.signal(signalName, entry);
      declared.set(signalName, signal);
      if (!entry.hide_name && !signalName.startsWith('$')) signals.push(signal);
    }
    const ports = this.entries(json.ports, name).map(([port, entry]) =>
      this.port(port, entry, declared.get(port)),
    );
    const cells = this.entries(json.cells, name).flatMap(([cell, entry]) =>
      entry.type === NOTE_CELL ? [] : this.cell(cell, entry),
    );
    const isBox = numberOf(attributes, 'blackbox') + numberOf(attributes, 'whitebox') > 0;
    const isTop = numberOf(attributes, 'top') > 0;
    return {
      name,
      isTop,
      isBox,
      attributes,
      ports,
      cells: withOwnSources(cells),
      signals,
      bitCount: FIRST_NET + this.nets.size,
    };
  }

  entries(value: unknown, owner: string): [string, Json][] {
    return Object.entries(this.object(value, owner)).map(([name, entry]) => [name, this.object(entry, name)]);
  }

  private object(value: unknown, owner: string): Json {
    if (value === undefined) return {};
    if (typeof value !== 'object' || value === null || Array.isArray(value)) this.refuse('an object', owner);
    return value as Json;
  }

  private bits(value: unknown, owner: string): Bit[] {
    if (!Array.isArray(value)) this.refuse('a list of bits', owner);
    return value.map((bit: unknown) => {
      if (typeof bit === 'number') return getOrMake(this.nets, bit, () => FIRST_NET + this.nets.size);
      return CONSTANTS.get(bit) ?? this.refuse('a net number, "0", "1", "x" or "z"', owner);
    });
  }

  private properties(value: unknown, owner: string): Properties {
    const properties = this.object(value, owner);
    for (const [name, entry] of Object.entries(properties)) {
      // Old files hold numbers where new ones hold bit strings.
      if (typeof entry === 'number') properties[name] = binary(entry < 0 ? entry >>> 0 : entry, 32);
      else if (typeof entry !== 'string') this.refuse(`a number or text for ${name}`, owner);
    }
    return properties as Properties;
  }

  private signal(name: string, json: Json): Signal {
    const bits = this.bits(json.bits, name);
    const attributes = this.properties(json.attributes, name);
    if (attributes.init) {
      bits.forEach((bit, index) => {
        const value = bitOf(attributes.init, index);
        if (value !== UNDEFINED) this.initial.set(bit, value);
      });
    }
    const offset = Number.isInteger(json.offset) ? (json.offset as number) : 0;
    const own = Object.entries(attributes).filter(([key]) => !BOOKKEEPING.has(key));
    return {
      name,
      bits,
      offset,
      ascending: Boolean(json.upto),
      source: sourceOf(attributes),
      ...(attributes.src?.includes('|') ? { nestedSource: attributes.src } : {}),
      ...(isSet(attributes, 'noglobal') ? { isLocal: true } : {}),
      ...(own.length > 0 ? { attributes: Object.fromEntries(own) } : {}),
    };
  }

  /** A port's attributes are those of the signal that is `declared` with its name. */
  private port(name: string, json: Json, declared?: Signal): Port {
    const { direction } = json;
    if (direction !== 'input' && direction !== 'output' && direction !== 'inout')
      this.refuse('a direction', name);
    const attributes = declared?.attributes && { attributes: declared.attributes };
    return { ...this.signal(name, json), direction, source: declared?.source, ...attributes };
  }

  private cell(name: string, json: Json): Cell {
    if (typeof json.type !== 'string') this.refuse('a cell type', name);
    const connections = Object.entries(this.object(json.connections, name));
    const ports = Object.fromEntries(connections.map(([port, bits]) => [port, this.bits(bits, name)]));
    let attributes = this.properties(json.attributes, name);
    if (ports.Q?.some((bit) => this.initial.has(bit))) {
      const init = ports.Q.map((bit) => this.initial.get(bit) ?? 'x').reverse();
      attributes = { ...attributes, init: init.join('') };
    }
    const parameters = this.properties(json.parameters, name);
    return {
      name,
      type: json.type,
      parameters,
      attributes,
      ports,
      instance: 0,
      source: sourceOf(attributes),
    };
  }
}

export function readModules(text: string, file: string): Map<string, Module> {
  const refuse = (what: string, name: string): never => {
    const line = lineAt(text, text.indexOf(JSON.stringify(name)));
    return fail('bad-netlist', `Expected ${what} in ${name}.`, {
      file,
      line,
      hint: "Use Yosys's write_json.",
    });
  };
  const modules = (parseJson(text, file, 'bad-netlist') as Json | null)?.modules;
  if (!modules) refuse('a "modules" object', 'this file');
  const entries = new ModuleReader(refuse).entries(modules, 'modules');
  return new Map(entries.map(([name, json]) => [name, new ModuleReader(refuse).read(name, json)]));
}
