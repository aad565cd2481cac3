// Writes a mapped netlist as Yosys JSON, one cell a line. What many cells share is encoded once.
import { ByteWriter, toBytes } from '../base/bytes.js';
import { IntList } from '../base/columns.js';
import type { SourceLocation } from '../base/diagnostic.js';
import { memoized } from '../base/maps.js';
import {
  type Bit,
  type Cell,
  type CellLibrary,
  FIRST_NET,
  isNet,
  type Netlist,
  NO_PROPERTIES,
  type Properties,
  type Signal,
  single,
} from './netlist.js';

const CONSTANTS = ['"0"', '"1"', '"x"', '"z"'];
/** Yosys numbers nets from 2. */
const NET_SHIFT = FIRST_NET - 2;
const TYPICAL_CELL_BYTES = 360;
const [COMMA, QUOTE, NEWLINE] = toBytes(',"\n');
const SIGNAL_START = toBytes(':{"hide_name":0,"bits":');
const NEEDS_ESCAPE = /["\\\p{Cc}\p{Cs}]/u;

const quote = JSON.stringify;
const encode = (parameters: Properties): Uint8Array => toBytes(quote(parameters));
const parametersOf = memoized((parameters: Properties): Uint8Array => encode(parameters));
const sourceAttributeOf = memoized((source: SourceLocation): Uint8Array => attributesOf(source));

function attributesField(source: SourceLocation | undefined, attributes = NO_PROPERTIES): string {
  const src = source && `${source.file}:${source.line}`;
  return `,"attributes":${quote({ ...attributes, src })}`;
}

const attributesOf = (source: SourceLocation | undefined, attributes?: Properties): Uint8Array =>
  toBytes(`${attributesField(source, attributes)},"connections":{`);

const NO_ATTRIBUTES = attributesOf(undefined);

class JsonWriter extends ByteWriter {
  /** The byte offset of each cell's parameters. */
  readonly parametersAt: IntList;
  /** For each type, the start of a cell with a name that is shown, and with a hidden one. */
  private readonly starts = new Map<string, Uint8Array[]>();
  private readonly keys = new Map<string, string>();
  private isFirst = true;

  constructor(
    private readonly library: CellLibrary,
    cells: number,
  ) {
    super((cells + 1) * TYPICAL_CELL_BYTES);
    this.parametersAt = new IntList(cells);
  }

  section(name: string, fill: () => void): void {
    this.text(`,\n"${name}":{`);
    this.isFirst = true;
    fill();
    this.text('\n}');
  }

  entry(name: string): void {
    if (!this.isFirst) this.byte(COMMA);
    this.isFirst = false;
    this.byte(NEWLINE);
    this.quoted(name);
  }

  cell(cell: Cell): void {
    const { name, type, parameters, attributes, source, ports } = cell;
    this.entry(name);
    this.bytes((this.starts.get(type) ?? this.startsOf(type))[Number(name[0] === '$')]);
    this.parametersAt.push(this.length);
    this.bytes(parametersOf(parameters));
    const isPlain = attributes === NO_PROPERTIES;
    this.bytes(
      isPlain ? (source ? sourceAttributeOf(source) : NO_ATTRIBUTES) : attributesOf(source, attributes),
    );
    let isFirst = true;
    for (const port in ports) {
      if (!isFirst) this.byte(COMMA);
      this.text(this.keys.get(port) ?? this.keys.set(port, `${quote(port)}:`).get(port)!);
      this.bits(ports[port]!);
      isFirst = false;
    }
    this.text('}}');
  }

  /** Writes the rest of a signal's entry: its bits, any further `fields`, and its index range. */
  signal({ bits, offset, ascending }: Pick<Signal, 'bits' | 'offset' | 'ascending'>, fields = ''): void {
    this.bits(bits);
    if (fields) this.text(fields);
    if (offset) this.text(`,"offset":${offset}`);
    this.text(ascending ? ',"upto":1}' : '}');
  }

  private quoted(name: string): void {
    if (NEEDS_ESCAPE.test(name)) return this.text(quote(name));
    this.byte(QUOTE);
    this.text(name);
    this.byte(QUOTE);
  }

  private bits(bits: readonly Bit[]): void {
    this.text('[');
    for (let index = 0; index < bits.length; index++) {
      if (index > 0) this.byte(COMMA);
      if (isNet(bits[index])) this.number(bits[index] - NET_SHIFT);
      else this.text(CONSTANTS[bits[index]]);
    }
    this.text(']');
  }

  private startsOf(type: string): Uint8Array[] {
    const ports = [...(this.library.get(type) ?? [])].map(([name, { direction }]) => [name, direction]);
    const directions = quote(Object.fromEntries(ports));
    const starts = [0, 1].map((isHidden) =>
      toBytes(
        `:{"hide_name":${isHidden},"type":${quote(type)},"port_directions":${directions},"parameters":`,
      ),
    );
    this.starts.set(type, starts);
    return starts;
  }
}

function writeNames(writer: JsonWriter, { ports, cells, netNames, bitCount }: Netlist): void {
  const write = (name: string, signal: Parameters<JsonWriter['signal']>[0], fields?: string): void => {
    writer.entry(name);
    writer.bytes(SIGNAL_START);
    writer.signal(signal, fields);
  };
  // Yosys keeps cells and wires in one namespace. A hidden cell's name cannot clash with a user's.
  const taken = new Set([...ports, ...cells.filter(({ name }) => name[0] !== '$')].map(({ name }) => name));
  const isPort = new Uint8Array(bitCount);
  for (const port of ports) {
    write(port.name, port, attributesField(port.source, port.attributes));
    for (const bit of port.bits) isPort[bit] = 1;
  }
  netNames.forEach((name, bit) => {
    if (name === undefined || isPort[bit] || name[0] === '$' || taken.has(name)) return;
    taken.add(name);
    write(name, { bits: single(bit), offset: 0, ascending: false });
  });
}

function written(netlist: Netlist, library: CellLibrary): JsonWriter {
  const writer = new JsonWriter(library, netlist.cells.length);
  writer.text(`{"creator":"Refit","modules":{${quote(netlist.top)}:{\n"attributes":{"top":"1"}`);
  writer.section('ports', () => {
    for (const port of netlist.ports) {
      writer.entry(port.name);
      writer.text(`:{"direction":"${port.direction}","bits":`);
      writer.signal(port);
    }
  });
  writer.section('cells', () => netlist.cells.forEach((cell) => writer.cell(cell)));
  writer.section('netnames', () => writeNames(writer, netlist));
  writer.text('}}}\n');
  return writer;
}

export const writeJson = (netlist: Netlist, library: CellLibrary): Uint8Array =>
  written(netlist, library).finish();

/** Gives a quicker `writeJson` for netlists that differ from this one only in the digits of parameters. */
export function jsonWriterLike(netlist: Netlist, library: CellLibrary): (other: Netlist) => Uint8Array {
  const writer = written(netlist, library);
  const [text, parametersAt] = [writer.finish(), writer.parametersAt.items];
  return ({ cells }) => {
    const copy = text.slice();
    cells.forEach(({ parameters }, at) => {
      if (parameters !== netlist.cells[at].parameters) copy.set(parametersOf(parameters), parametersAt[at]);
    });
    return copy;
  };
}
