// Writes a mapped netlist as Yosys JSON, one cell a line.
import {
  type Bit,
  type Cell,
  type CellLibrary,
  FIRST_NET,
  isNet,
  type Netlist,
  type Signal,
} from './netlist.js';

const CONSTANTS = ['"0"', '"1"', '"x"', '"z"'];
/** Yosys numbers nets from 2. */
const NET_SHIFT = FIRST_NET - 2;

const quote = JSON.stringify;
const bitList = (bits: readonly Bit[]): string =>
  `[${bits.map((bit) => (isNet(bit) ? bit - NET_SHIFT : CONSTANTS[bit])).join()}]`;

function signalFields({ bits, offset, ascending }: Signal): string {
  return `"bits":${bitList(bits)}${offset ? `,"offset":${offset}` : ''}${ascending ? ',"upto":1' : ''}`;
}

function cellLine(cell: Cell, directions: string): string {
  const connections = Object.keys(cell.ports).map((port) => `${quote(port)}:${bitList(cell.ports[port]!)}`);
  const src = cell.source && `${cell.source.file}:${cell.source.line}`;
  return (
    `${quote(cell.name)}:{"hide_name":${Number(cell.name.startsWith('$'))},"type":${quote(cell.type)},` +
    `"parameters":${quote(cell.parameters)},"attributes":${quote({ ...cell.attributes, src })},` +
    `"port_directions":${directions},"connections":{${connections.join()}}}`
  );
}

export function writeJson(netlist: Netlist, library: CellLibrary): string {
  const directions = new Map<string, string>();
  for (const [type, ports] of library) {
    directions.set(
      type,
      quote(Object.fromEntries([...ports].map(([name, { direction }]) => [name, direction]))),
    );
  }
  const ports = netlist.ports.map(
    (port) => `${quote(port.name)}:{"direction":"${port.direction}",${signalFields(port)}}`,
  );
  const cells = netlist.cells.map((cell) => cellLine(cell, directions.get(cell.type) ?? '{}'));
  const names = netlist.ports.map((port) => `${quote(port.name)}:{"hide_name":0,${signalFields(port)}}`);
  // Yosys keeps cells and wires in one namespace.
  const taken = new Set([...netlist.ports, ...netlist.cells].map(({ name }) => name));
  const portBits = new Set(netlist.ports.flatMap(({ bits }) => bits));
  netlist.netNames.forEach((name, bit) => {
    if (name === undefined || taken.has(name) || portBits.has(bit)) return;
    taken.add(name);
    names.push(`${quote(name)}:{"hide_name":0,"bits":[${bit - NET_SHIFT}]}`);
  });
  const section = (name: string, lines: string[]): string => `"${name}":{\n${lines.join(',\n')}\n}`;
  const body = [section('ports', ports), section('cells', cells), section('netnames', names)].join(',\n');
  return `{"creator":"Refit","modules":{${quote(netlist.top)}:{\n"attributes":{"top":"1"},\n${body}}}}\n`;
}
