// Replaces the logic that live inputs reach by black boxes, and later turns those into LUTs for the given values.
import { fail, listSome } from '../../base/diagnostic.js';
import { NONE } from '../../base/ids.js';
import {
  type Bit,
  type Netlist,
  NO_PROPERTIES,
  type Port,
  portBit,
  revisedNetlist,
  ROLE,
} from '../../netlist/netlist.js';
import { ALWAYS, VARIABLES } from '../../netlist/truth.js';
import { type Aig, AND, CARRY, INPUT, isGate, LATE_LEVEL, type Literal, nodeOf } from '../aig/aig.js';
import { Rebuild } from '../aig/network.js';
import type { BlackBox, Circuit } from '../circuit.js';
import type { Mapper } from '../map/mapper.js';
import type { Technology } from '../technology.js';
import { CHOICE, CONDITION, type LiveCover, PLAIN } from './cover.js';
import { liveValue, type LiveValues } from './values.js';

const BOX = '$__TUNED';

/** What a box computes: `root`, from `inputs` by way of `nodes`, each of which follows its fanins. */
interface Cone {
  readonly root: Literal;
  readonly inputs: readonly Literal[];
  readonly nodes: Int32Array;
  readonly attributes: Readonly<Record<string, string>>;
}

function livePorts({ top, ports }: Netlist, names: readonly string[]): Port[] {
  const inputs = ports.filter(({ direction }) => direction === 'input');
  const hint = `Its inputs are ${listSome(inputs.map(({ name }) => name))}.`;
  return names.map(
    (name) =>
      inputs.find((port) => port.name === name) ??
      fail('usage', `${top} has no input ${name} that could be live.`, { hint }),
  );
}

/**
 * The polarity of each node's box, or NONE if it has no box. Readers that cannot invert an input for free decide it.
 */
function chooseBoxes({ aig, roots }: Circuit, cover: LiveCover): Int8Array {
  const polarity = new Int8Array(aig.count).fill(NONE);
  const preferred = new Int8Array(aig.count).fill(NONE);
  const isNeeded = new Uint8Array(aig.count);
  const want = (literal: Literal): void => {
    isNeeded[nodeOf(literal)] = 1;
    if (preferred[nodeOf(literal)] === NONE) preferred[nodeOf(literal)] = literal & 1;
  };
  roots.forEach(want);
  for (let node = aig.count - 1; node > 0; node--) {
    if (!isNeeded[node]) continue;
    const ways = cover.ways.get(node);
    if (cover.role[node] !== PLAIN)
      polarity[node] = preferred[node] !== NONE ? preferred[node] : ways ? ways[0] & 1 : 0;
    if (ways) for (const way of ways) want(way ^ polarity[node]);
    else if (cover.role[node] === PLAIN && !isGate(aig.kind[node]))
      [aig.left[node], aig.right[node], aig.third[node]].forEach(want);
    else
      for (const read of cover.role[node] === PLAIN ? cover.faninsOf(node) : cover.cuts[node])
        isNeeded[read] = 1;
  }
  return polarity;
}

function coneAt(cover: LiveCover, polarity: Int8Array, root: number): Cone {
  const cut = cover.cuts[root];
  const inside = new Set(cover.role[root] === CONDITION ? [] : [root]);
  for (const node of inside)
    for (const fanin of cover.faninsOf(node))
      if (!cut.includes(fanin) && cover.role[fanin] !== CONDITION) inside.add(fanin);
  return {
    root: root * 2 + polarity[root],
    inputs:
      cover.ways.get(root)?.map((way) => way ^ polarity[root]) ??
      cut.map((leaf) => leaf * 2 + Math.max(0, polarity[leaf])),
    nodes: Int32Array.from(inside).sort(),
    attributes: { [ROLE]: cover.role[root] === CHOICE ? 'choice' : 'tuned' },
  };
}

/** Works out the truth tables of some nodes, each after its fanins. Any graph input among them is a don't-care. */
function evaluate({ kind, left, right, third }: Aig, nodes: Int32Array, tables: Uint16Array): void {
  for (let at = 0; at < nodes.length; at++) {
    const node = nodes[at];
    const a = tables[nodeOf(left[node])] ^ -(left[node] & 1);
    const b = tables[nodeOf(right[node])] ^ -(right[node] & 1);
    const c = tables[nodeOf(third[node])] ^ -(third[node] & 1);
    tables[node] = kind[node] === AND ? a & b : kind[node] === CARRY ? (a & b) | (c & (a | b)) : a ^ b ^ c;
  }
}

export class Tuning {
  readonly ports: readonly Port[];
  /** The circuit to map. It has no live ports, and only the boxes' outputs depend on their values. */
  readonly circuit: Circuit;
  private readonly aig: Aig;
  private readonly cones: Cone[];
  private readonly inputNodes = new Map<Bit, number>();
  private readonly conditions: Int32Array;

  constructor(
    whole: Circuit,
    names: readonly string[],
    private readonly technology: Technology,
    mapper: Mapper,
  ) {
    const { aig } = whole;
    this.aig = aig;
    this.ports = livePorts(whole.netlist, names);
    const live = new Set(this.ports.flatMap(({ bits }) => bits));
    const size = Math.min(VARIABLES.length, technology.lutSize);
    const cover = mapper.coverLive(whole, live, size);
    const conditions = [...cover.role.keys()].filter((node) => cover.role[node] === CONDITION);
    for (const node of conditions) if (aig.kind[node] === INPUT) this.inputNodes.set(aig.tag[node], node);
    this.conditions = Int32Array.from(conditions.filter((node) => aig.kind[node] !== INPUT));
    const polarity = chooseBoxes(whole, cover);
    this.cones = [...polarity.keys()].flatMap((node) =>
      polarity[node] === NONE ? [] : coneAt(cover, polarity, node),
    );
    this.circuit = this.withBoxes(whole, cover);
  }

  /** Turns the boxes of `mapped`, which is made from `circuit`, into LUTs. Their wiring is the same for all values. */
  specialize(mapped: Netlist, values: LiveValues): Netlist {
    const { aig, technology } = this;
    const tables = new Uint16Array(aig.count);
    for (const { name, bits } of this.ports) {
      const digits = BigInt.asUintN(bits.length, liveValue(name, values[name], bits.length)).toString(2);
      bits.forEach((bit, at) => {
        if (digits[digits.length - 1 - at] === '1' && this.inputNodes.has(bit))
          tables[this.inputNodes.get(bit)!] = ALWAYS;
      });
    }
    evaluate(aig, this.conditions, tables);
    const cells = mapped.cells.map((cell) => {
      if (cell.type !== BOX) return cell;
      const { root, inputs, nodes, attributes } = this.cones[Number(cell.parameters.CONE)];
      inputs.forEach((input, at) => (tables[nodeOf(input)] = VARIABLES[at] ^ -(input & 1)));
      evaluate(aig, nodes, tables);
      const { type, parameters, ports } = technology.lut(
        cell.ports.A!,
        (tables[nodeOf(root)] ^ -(root & 1)) & ALWAYS,
        portBit(cell, 'Y'),
      );
      return {
        name: cell.name,
        type,
        parameters,
        attributes,
        ports,
        instance: cell.instance,
        source: cell.source,
      };
    });
    return revisedNetlist(mapped, { cells });
  }

  private withBoxes(whole: Circuit, cover: LiveCover): Circuit {
    const { aig, cones } = this;
    const { netlist, registers, outputs } = whole;
    const netNames = Array.from(
      { length: netlist.bitCount + cones.length },
      (_, bit) => netlist.netNames[bit],
    );
    const indexOf = new Map(cones.map(({ root }, index) => [nodeOf(root), index]));
    const rebuild = new Rebuild(whole);
    const network = rebuild.run((node) => {
      const index = indexOf.get(node);
      if (index === undefined) return cover.role[node] === PLAIN ? rebuild.copy(node) : NONE;
      const { root, inputs } = cones[index];
      const label = aig.label[node] ^ (root & 1);
      if ((label & 1) === 0 && aig.kind[node] !== INPUT)
        netNames[netlist.bitCount + index] = netNames[nodeOf(label)];
      return rebuild.aig.input(netlist.bitCount + index, inputs.length > 0 ? LATE_LEVEL : 0) ^ (root & 1);
    });
    const roots = [...network.roots];
    const boxes = cones.map(({ root, inputs }, index): BlackBox => {
      const { instance = 0, source } = netlist.cells[aig.origin[nodeOf(root)]] ?? {};
      const cell = {
        name: `$tuned$${index}`,
        type: BOX,
        parameters: { CONE: String(index) },
        attributes: NO_PROPERTIES,
        ports: {},
        instance,
        source,
      };
      const A = inputs.map((input) => roots.push(rebuild.imageOf(input)) - 1);
      return { cell, inputs: { A }, nets: { Y: [netlist.bitCount + index] }, isKept: false };
    });
    const ports = netlist.ports.filter((port) => !this.ports.includes(port));
    return {
      netlist: revisedNetlist(netlist, { ports, netNames, bitCount: netNames.length }),
      aig: network.aig,
      roots: Int32Array.from(roots),
      registers,
      boxes: [...whole.boxes, ...boxes],
      outputs,
      merged: whole.merged,
    };
  }
}
