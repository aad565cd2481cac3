// Turns a packer's cells into a design's columns.
import { largeColumn } from '../base/arrays.js';
import { checkRange, groupBy, IntList, MOST_IN_BYTE, MOST_IN_TWO_BYTES } from '../base/columns.js';
import { emptyIds, NONE } from '../base/ids.js';
import { Numbering } from '../base/numbering.js';
import { type Bit, isGeneratedName } from '../netlist/netlist.js';
import {
  type Cells,
  type Clock,
  type Connections,
  type Design,
  type Nets,
  NO_RULES,
  type PinChoice,
} from './design.js';
import type { Endpoint, PackedCells } from './packed.js';

export interface PackerOutput {
  cells: PackedCells;
  /** The cells of each group are consecutive. */
  rigidGroups: { kind: number; start: number; length: number }[];
  /** A control set's signal on each of its site type's `sharedControls`. By default the set is the one signal. */
  controlsOf?(controlSet: string): (string | undefined)[];
  /** See `Technology`. */
  autoName?: RegExp;
  bitCount: number;
  nameOf(bit: Bit): string | undefined;
  /** The clock on a bit. Bits that carry the same clock give the same object. */
  clockOf(bit: Bit): Clock;
  reservedSites: Uint8Array;
  parts?: Design['parts'];
}

/** A placeholder for the clock domain of unclocked pads, whose number follows those of all the clocks. */
const UNCLOCKED = -2;

class Domains {
  readonly clocks = new Numbering<Clock>();
  /** The clock on each bit, once it is known. */
  private readonly clockOn: Int32Array;

  constructor(private readonly packed: PackerOutput) {
    this.clockOn = emptyIds(packed.bitCount);
  }

  of(endpoint: Endpoint | undefined): number {
    if (!endpoint) return NONE;
    const { clock, falling } = endpoint;
    if (clock === undefined) return UNCLOCKED;
    if (this.clockOn[clock] === NONE) this.clockOn[clock] = this.clocks.of(this.packed.clockOf(clock));
    return this.clockOn[clock] * 2 + (falling ? 1 : 0);
  }

  /** Replaces UNCLOCKED in a column by its real number. To be called once all clocks have been seen. */
  numberUnclocked(column: Int32Array): void {
    const domain = this.clocks.things.length * 2;
    for (let at = 0; at < column.length; at++) if (column[at] === UNCLOCKED) column[at] = domain;
  }
}

/** A net is an output that something reads. */
function buildNets(
  { cells, bitCount, nameOf }: PackerOutput,
  domains: Domains,
): { nets: Nets; netOf: Int32Array } {
  const { inputs, outputs } = cells;
  const readers = new Int32Array(bitCount);
  for (let pin = 0; pin < inputs.bit.length; pin++) readers[inputs.bit.items[pin]]++;
  const netOf = emptyIds(bitCount);
  const driver = new IntList(outputs.bit.length);
  const read = new IntList(outputs.bit.length);
  for (let cell = 0; cell < cells.count; cell++) {
    for (let pin = outputs.first.items[cell]; pin < outputs.first.items[cell + 1]; pin++) {
      const bit = outputs.bit.items[pin];
      if (bit === NONE || readers[bit] === 0) continue;
      netOf[bit] = read.length;
      read.push(pin);
      driver.push(cell);
    }
  }
  const count = read.length;
  const name = new Array<string | undefined>(count).fill(undefined);
  const driverPort = new Uint8Array(count);
  const isGlobal = new Uint8Array(count);
  const firstConnection = largeColumn(Int32Array, count + 1);
  const launchDomain = largeColumn(Int32Array, count);
  const launchDelay = largeColumn(Float32Array, count);
  for (let net = 0; net < count; net++) {
    const bit = outputs.bit.items[read.items[net]];
    const kind = outputs.kind[read.items[net]];
    name[net] = nameOf(bit);
    checkRange("An output's port number", kind.port, MOST_IN_BYTE);
    driverPort[net] = kind.port;
    isGlobal[net] = kind.isGlobal ? 1 : 0;
    firstConnection[net + 1] = firstConnection[net] + readers[bit];
    launchDomain[net] = domains.of(kind.launch);
    if (kind.launch) launchDelay[net] = kind.launch.delay;
  }
  const nets = {
    count,
    name,
    driver: driver.toArray(),
    driverPort,
    isGlobal,
    firstConnection,
    launchDomain,
    launchDelay,
  };
  return { nets, netOf };
}

interface Wiring {
  nets: Nets;
  netOf: Int32Array;
  domains: Domains;
  pinChoices: Numbering<PinChoice>;
}

function grownTo(column: Float32Array, length: number): Float32Array<ArrayBuffer> {
  const longer = new Float32Array(length);
  longer.set(column);
  return longer;
}

/** `pinOf` has each connection's packed input. */
function buildArcs(
  { inputs, outputs }: PackedCells,
  { cell, pinOf }: { cell: Int32Array; pinOf: Int32Array },
  netOf: Int32Array,
): Pick<Connections, 'firstArc' | 'arcNet' | 'arcDelay'> {
  const firstArc = largeColumn(Int32Array, cell.length + 1);
  const arcNet = new IntList(cell.length);
  let arcDelay = new Float32Array(arcNet.items.length);
  for (let connection = 0; connection < cell.length; connection++) {
    const { arcs } = inputs.kind[pinOf[connection]];
    for (let index = 0; arcs !== undefined && index < arcs.length; index++) {
      const delay = arcs[index];
      const bit =
        delay === undefined ? NONE : outputs.bit.items[outputs.first.items[cell[connection]] + index];
      if (bit === NONE || netOf[bit] === NONE) continue;
      arcNet.push(netOf[bit]);
      if (arcDelay.length < arcNet.length) arcDelay = grownTo(arcDelay, arcNet.items.length);
      arcDelay[arcNet.length - 1] = delay!;
    }
    firstArc[connection + 1] = arcNet.length;
  }
  return { firstArc, arcNet: arcNet.view(), arcDelay: arcDelay.subarray(0, arcNet.length) };
}

function buildConnections(
  { cells }: PackerOutput,
  { nets, netOf, domains, pinChoices }: Wiring,
): Connections {
  const { first, bit: bits, kind: kinds } = cells.inputs;
  const count = nets.firstConnection[nets.count];
  const net = largeColumn(Int32Array, count);
  const cell = largeColumn(Int32Array, count);
  const captureDomain = largeColumn(Int32Array, count);
  const pinOf = largeColumn(Int32Array, count);
  const input = new Uint8Array(count);
  const isLoad = new Uint8Array(count);
  const isData = new Uint8Array(count);
  const pins = new Uint16Array(count);
  const setup = largeColumn(Float32Array, count);
  const next = nets.firstConnection.slice();
  for (let id = 0; id < cells.count; id++) {
    checkRange("The number of a cell's inputs", first.items[id + 1] - first.items[id], MOST_IN_BYTE + 1);
    for (let pin = first.items[id]; pin < first.items[id + 1]; pin++) {
      const { pins: choice, capture, isControl } = kinds[pin];
      const own = netOf[bits.items[pin]];
      if (own === NONE) throw new Error(`An input of ${cells.name[id]} was packed without a driver`);
      const connection = next[own]++;
      net[connection] = own;
      cell[connection] = id;
      pinOf[connection] = pin;
      input[connection] = pin - first.items[id];
      pins[connection] = pinChoices.of(choice);
      const isDirect = choice.fixedDelay !== undefined || (isControl && nets.isGlobal[own]);
      isLoad[connection] = isDirect ? 0 : 1;
      isData[connection] = isDirect || isControl ? 0 : 1;
      captureDomain[connection] = domains.of(capture);
      if (capture) setup[connection] = capture.delay;
    }
  }
  const { firstArc, arcNet, arcDelay } = buildArcs(cells, { cell, pinOf }, netOf);
  return { count, net, cell, input, pins, isLoad, isData, captureDomain, setup, firstArc, arcNet, arcDelay };
}

function buildCells(
  { cells }: PackerOutput,
  nets: Nets,
  connections: Connections,
  controlSets: Numbering<string>,
): Cells {
  const { count, name, source } = cells;
  const dataLoad = new Uint8Array(count);
  const controlLoad = new Uint8Array(count);
  for (let connection = 0; connection < connections.count; connection++) {
    const load = connections.isData[connection] ? dataLoad : controlLoad;
    load[connections.cell[connection]] += connections.isLoad[connection];
  }
  const controlSet = largeColumn(Int32Array, count);
  for (let cell = 0; cell < count; cell++) {
    const key = cells.controlSet[cell];
    if (key !== undefined) controlSet[cell] = controlSets.of(key) + 1;
  }
  return {
    count,
    name,
    source,
    isNamed: new Uint8Array(cells.isNamed.view()),
    content: cells.content.view(),
    instance: cells.instance.view(),
    type: new Uint8Array(cells.type.view()),
    fixedSite: cells.fixedSite.view(),
    controlSet,
    dataLoad,
    controlLoad,
    rigidGroup: emptyIds(count),
    inputs: groupBy(connections.cell, count),
    outputs: groupBy(nets.driver, count),
  };
}

function buildControlSets(keys: string[], { controlsOf = (key) => [key] }: PackerOutput): number[][] {
  const signals = new Numbering<string>();
  const numberOf = (signal?: string): number => (signal === undefined ? 0 : signals.of(signal) + 1);
  return [[], ...keys.map((key) => controlsOf(key).map(numberOf))];
}

function checkPinChoices(choices: PinChoice[]): void {
  checkRange('The number of pin choices', choices.length, MOST_IN_TWO_BYTES);
  for (const { ports } of choices)
    checkRange('The number of ports to choose from', ports.length, MOST_IN_BYTE + 1);
}

/** Builds the design. The cells keep the numbers that the packer gave them. */
export function buildDesign(packed: PackerOutput): Design {
  const { rigidGroups, reservedSites, autoName } = packed;
  const domains = new Domains(packed);
  const { nets, netOf } = buildNets(packed, domains);
  const pinChoices = new Numbering<PinChoice>();
  const connections = buildConnections(packed, { nets, netOf, domains, pinChoices });
  checkPinChoices(pinChoices.things);
  domains.numberUnclocked(nets.launchDomain);
  domains.numberUnclocked(connections.captureDomain);
  const controlSets = new Numbering<string>();
  const cells = buildCells(packed, nets, connections, controlSets);
  rigidGroups.forEach(({ start, length }, group) => cells.rigidGroup.fill(group, start, start + length));
  return {
    cells,
    nets,
    connections,
    pinChoices: pinChoices.things,
    rigidGroups: {
      ...groupBy(cells.rigidGroup, rigidGroups.length),
      kind: Uint8Array.from(rigidGroups, ({ kind }) => kind),
    },
    controlSets: buildControlSets(controlSets.things, packed),
    clocks: domains.clocks.things,
    reservedSites,
    rules: NO_RULES,
    parts: packed.parts,
    isGeneratedName: (name) => isGeneratedName(name, autoName),
  };
}
