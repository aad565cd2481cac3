// The timing graph. Its nodes are the design's nets, and then the points inside cells. Its pins are the design's
// connections, and then one for each point. A pin has arcs through its cell to other nodes.
import { largeColumn } from '../base/arrays.js';
import { groupBy, type Groups, IntList, members } from '../base/columns.js';
import { emptyIds, NONE } from '../base/ids.js';
import { getOrMake, memoized } from '../base/maps.js';
import { Numbering } from '../base/numbering.js';
import type { Design } from '../design/design.js';
import type { Endpoint } from '../design/packed.js';
import type { Bit } from '../netlist/netlist.js';
import type { ChipModel, TimingPoint } from './model.js';
import { topologicalOrder } from './order.js';

/** The places where registers launch paths, which are nodes, or capture them, which are pins. */
export interface Endpoints {
  readonly count: number;
  readonly at: Int32Array;
  /** NONE where no clock times it. */
  readonly clockPin: Int32Array;
  /** An index into `kinds`. Most endpoints share a few. */
  readonly kind: Int32Array;
  readonly kinds: readonly Endpoint[];
}

export const factsAt = ({ kind, kinds }: Endpoints, endpoint: number): Endpoint => kinds[kind[endpoint]];

class EndpointList {
  private readonly at: IntList;
  private readonly clockPin: IntList;
  private readonly kind: IntList;
  private readonly kinds = new Numbering<Endpoint>();

  constructor(expected: number) {
    this.at = new IntList(expected);
    this.clockPin = new IntList(expected);
    this.kind = new IntList(expected);
  }

  add(at: number, clockPin: number, facts: Endpoint): void {
    this.at.push(at);
    this.clockPin.push(clockPin);
    this.kind.push(this.kinds.of(facts));
  }

  finish(): Endpoints {
    const { at, clockPin, kind, kinds } = this;
    return {
      count: at.length,
      at: at.view(),
      clockPin: clockPin.view(),
      kind: kind.view(),
      kinds: kinds.things,
    };
  }
}

export interface TimingGraph {
  readonly design: Design;
  /** Unset for a fabric whose clocks are ideal. */
  readonly model?: ChipModel;
  readonly points: readonly TimingPoint[];
  readonly nodeCount: number;
  readonly pinCount: number;
  readonly firstPin: Int32Array;
  readonly pinNode: Int32Array;
  readonly firstArc: Int32Array;
  readonly arcNode: Int32Array;
  readonly arcDelay: Float32Array;
  /** The nodes, each after all that it depends on. */
  readonly order: Int32Array;
  readonly launches: Endpoints;
  readonly checks: Endpoints;
  /** The netlist's net that each node carries, if there is a model. */
  readonly bitOf: Int32Array;
}

export const nodeOfPoint = ({ nets }: Design, point: number): number => nets.count + point;
const pinOfPoint = ({ connections }: Design, point: number): number => connections.count + point;

/** Undefined for a node that is a net. */
export const pointAt = ({ design, points }: TimingGraph, node: number): TimingPoint | undefined =>
  node < design.nets.count ? undefined : points[node - design.nets.count];

export const cellOfNode = (graph: TimingGraph, node: number): number =>
  pointAt(graph, node)?.cell ?? graph.design.nets.driver[node];

export const cellOfPin = (graph: TimingGraph, pin: number): number =>
  pin < graph.design.connections.count
    ? graph.design.connections.cell[pin]
    : cellOfNode(graph, graph.pinNode[pin]);

/** The connection into a port of a cell's site, where the router has no choice of port. NONE if there is none. */
export function connectionOn({ cells, connections, pinChoices }: Design, cell: number, port: number): number {
  const { first, items } = cells.inputs;
  for (let at = first[cell]; at < first[cell + 1]; at++)
    if (pinChoices[connections.pins[items[at]]].ports[0] === port) return items[at];
  return NONE;
}

/** The arcs into each node, and the pin at which each arc starts. */
export const arcsIntoOf = memoized(
  ({ arcNode, nodeCount, firstArc, pinCount }: TimingGraph): Groups & { pinOf: Int32Array } => {
    const pinOf = new Int32Array(arcNode.length);
    for (let pin = 0; pin < pinCount; pin++)
      for (let arc = firstArc[pin]; arc < firstArc[pin + 1]; arc++) pinOf[arc] = pin;
    return { ...groupBy(arcNode, nodeCount), pinOf };
  },
);

export const launchesAtOf = memoized(({ launches, nodeCount }: TimingGraph) =>
  groupBy(launches.at, nodeCount),
);
export const checksAtOf = memoized(({ checks, pinCount }: TimingGraph) => groupBy(checks.at, pinCount));

/** Further arcs, by the pin at which they start. */
type MoreArcs = Map<number, { node: number; delay: number }[]>;

function joinArcs(
  { connections }: Design,
  pinCount: number,
  more: MoreArcs,
): Pick<TimingGraph, 'firstArc' | 'arcNode' | 'arcDelay'> {
  const count = [...more.values()].reduce((sum, arcs) => sum + arcs.length, connections.arcNet.length);
  const [firstArc, arcNode, arcDelay] = [
    largeColumn(Int32Array, pinCount + 1),
    largeColumn(Int32Array, count),
    largeColumn(Float32Array, count),
  ];
  // The design's own arcs are copied in runs, between the pins that have more.
  const firstOwn = (pin: number): number => connections.firstArc[Math.min(pin, connections.count)];
  let [start, shift] = [0, 0];
  for (const last of [...more.keys(), pinCount].sort((a, b) => a - b)) {
    const [from, to] = [firstOwn(start), firstOwn(last + 1)];
    arcNode.set(connections.arcNet.subarray(from, to), from + shift);
    arcDelay.set(connections.arcDelay.subarray(from, to), from + shift);
    for (; start <= last; start++) firstArc[start] = firstOwn(start) + shift;
    for (const { node, delay } of more.get(last) ?? []) {
      arcNode[to + shift] = node;
      arcDelay[to + shift++] = delay;
    }
  }
  return { firstArc, arcNode, arcDelay };
}

type Parts = Pick<TimingGraph, 'design' | 'model' | 'points' | 'launches' | 'checks'>;

function assemble(parts: Parts, more: MoreArcs, netBits: Int32Array): TimingGraph {
  const { design, points } = parts;
  const { nets, connections } = design;
  const [nodeCount, pinCount] = [nets.count + points.length, connections.count + points.length];
  const [firstPin, pinNode, bitOf] = [
    largeColumn(Int32Array, nodeCount + 1),
    largeColumn(Int32Array, pinCount),
    emptyIds(nodeCount),
  ];
  firstPin.set(nets.firstConnection);
  pinNode.set(connections.net);
  bitOf.set(netBits);
  const [before, after] = [new IntList(), new IntList()];
  points.forEach(({ kind, bit }, point) => {
    const node = nodeOfPoint(design, point);
    firstPin[node + 1] = pinOfPoint(design, point) + 1;
    pinNode[pinOfPoint(design, point)] = node;
    bitOf[node] = bit;
    (kind === 'output' ? after : before).push(node);
  });
  const order = largeColumn(Int32Array, nodeCount);
  order.set(before.toArray());
  order.set(topologicalOrder(design), before.length);
  order.set(after.toArray(), before.length + nets.count);
  return {
    ...parts,
    nodeCount,
    pinCount,
    firstPin,
    pinNode,
    ...joinArcs(design, pinCount, more),
    order,
    bitOf,
  };
}

/** The graph of a design whose clocks reach every register at once. Point `n` is the design's clock `n`. */
export function idealGraph(design: Design): TimingGraph {
  const { nets, connections, clocks } = design;
  const endpointsOf = (domains: Int32Array, delays: Float32Array): Endpoints => {
    const endpoints = new EndpointList(domains.length);
    domains.forEach((domain, at) => {
      const clockPin = domain >> 1 < clocks.length ? pinOfPoint(design, domain >> 1) : NONE;
      if (domain !== NONE) endpoints.add(at, clockPin, { falling: (domain & 1) === 1, delay: delays[at] });
    });
    return endpoints.finish();
  };
  const points = clocks.map(({ name }): TimingPoint => ({ kind: 'clock', name, cell: NONE, bit: NONE }));
  const launches = endpointsOf(nets.launchDomain, nets.launchDelay);
  const checks = endpointsOf(connections.captureDomain, connections.setup);
  return assemble({ design, points, launches, checks }, new Map(), new Int32Array(0));
}

/** The graph of a design on a real chip, whose clocks are routed like any other net. */
export function chipGraph(design: Design, model: ChipModel): TimingGraph {
  const { nets, connections } = design;
  const { inputs, outputs } = model.cells;
  const points = [...model.points];
  const idealPins = new Map<Bit, number>();
  // Without pads a clock may have no driver, and so no connection. It is then ideal.
  const idealPinOf = (bit: Bit): number =>
    pinOfPoint(
      design,
      points.push({ kind: 'clock', name: model.netlist.netNames[bit] ?? 'clock', cell: NONE, bit }) - 1,
    );
  const [launches, checks] = [new EndpointList(nets.count), new EndpointList(connections.count)];
  // For each cell, the clock port that was last looked up plus one, and its pin. Most cells have only one.
  const [knownPort, knownPin] = [new Int32Array(design.cells.count), new Int32Array(design.cells.count)];
  const add = (endpoints: EndpointList, at: number, cell: number, facts: Endpoint): void => {
    if (facts.clock === undefined) return endpoints.add(at, NONE, facts);
    if (knownPort[cell] !== facts.clockPort! + 1) {
      knownPort[cell] = facts.clockPort! + 1;
      knownPin[cell] = connectionOn(design, cell, facts.clockPort!);
    }
    const pin = knownPin[cell];
    endpoints.add(at, pin === NONE ? getOrMake(idealPins, facts.clock, idealPinOf) : pin, facts);
    if (facts.second) add(endpoints, at, cell, facts.second);
  };

  const netBits = new Int32Array(nets.count);
  const packedBits = new Int32Array(nets.count);
  for (let net = 0; net < nets.count; net++) {
    const cell = nets.driver[net];
    let pin = outputs.first.items[cell];
    while (outputs.kind[pin].port !== nets.driverPort[net]) pin++;
    packedBits[net] = outputs.bit.items[pin];
    netBits[net] = model.originalOf(outputs.bit.items[pin]);
    if (nets.launchDomain[net] !== NONE) add(launches, net, cell, outputs.kind[pin].launch!);
  }
  for (let pin = 0; pin < connections.count; pin++) {
    const cell = connections.cell[pin];
    if (connections.captureDomain[pin] !== NONE)
      add(checks, pin, cell, inputs.kind[inputs.first.items[cell] + connections.input[pin]].capture!);
  }

  const more: MoreArcs = new Map();
  const addArc = (pin: number, node: number, delay: number): void => {
    if (pin !== NONE && node !== NONE) getOrMake(more, pin, () => []).push({ node, delay });
  };
  const netOn = (cell: number, bit: Bit): number =>
    members(design.cells.outputs, cell).find((net) => packedBits[net] === bit) ?? packedBits.indexOf(bit);
  model.points.forEach((point, index) => {
    const [node, pin] = [nodeOfPoint(design, index), pinOfPoint(design, index)];
    for (const { port, delay } of point.arcsIn ?? [])
      addArc(connectionOn(design, point.cell, port), node, delay);
    for (const { bit, delay } of point.arcsOut ?? []) addArc(pin, netOn(point.cell, bit), delay);
    for (const launch of point.launches ?? []) add(launches, node, point.cell, launch);
    for (const capture of point.captures ?? []) add(checks, pin, point.cell, capture);
  });
  return assemble(
    { design, model, points, launches: launches.finish(), checks: checks.finish() },
    more,
    netBits,
  );
}
