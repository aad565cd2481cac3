// Flattens a <pb_type> and all below it into its pins, and the delays between them.
import type { Element } from './element.js';
import { MOST_PINS, type Ports, portsOf, resolve } from './pins.js';

export interface BlockPin {
  /** Nanoseconds to each pin that it can drive. */
  readonly drives: Map<BlockPin, number>;
}

export interface BlockInstance {
  readonly type: Element;
  readonly ports: Ports<BlockPin>;
}

const MOST_COPIES = 64;
const MOST_EDGES = 200_000;

export class BlockGraph {
  readonly top: BlockInstance;
  /** The blocks that hold a netlist's cells. */
  readonly primitives: BlockInstance[] = [];
  private edges = 0;

  /** A pad's modes are its two directions. Logic may have only one. */
  constructor(
    type: Element,
    private readonly mayHaveModes: boolean,
  ) {
    this.top = this.instantiate(type);
  }

  /** The pins of an instance's inputs, outputs or clocks. */
  static pinsOf({ type, ports }: BlockInstance, kind: string): BlockPin[] {
    return type.all(kind).flatMap((port) => ports.get(port.word('name'))!);
  }

  /** The least delay to every pin that one can reach. */
  static reach(from: BlockPin): Map<BlockPin, number> {
    const delays = new Map([[from, 0]]);
    for (const pending = [from]; pending.length > 0;) {
      const pin = pending.pop()!;
      for (const [next, delay] of pin.drives) {
        if (delays.get(pin)! + delay >= (delays.get(next) ?? Infinity)) continue;
        delays.set(next, delays.get(pin)! + delay);
        pending.push(next);
      }
    }
    return delays;
  }

  private instantiate(type: Element): BlockInstance {
    const ports = new Map(
      portsOf(type).map((port) => [
        port.word('name'),
        Array.from({ length: port.count('num_pins', MOST_PINS) }, () => this.newPin(type)),
      ]),
    );
    const instance = { type, ports };
    this.spend(type, 1);
    if (type.has('blif_model')) this.primitives.push(instance);
    const modes = type.all('mode');
    if (modes.length > 1 && !this.mayHaveModes)
      modes[1].unsupported(`A second mode, ${modes[1].word('name')},`);
    for (const mode of modes.length > 0 ? modes : [type]) {
      const blocks = new Map<string, Ports<BlockPin>[]>([[type.word('name'), [ports]]]);
      for (const child of mode.all('pb_type'))
        blocks.set(
          child.word('name'),
          Array.from({ length: child.count('num_pb', MOST_COPIES, 1) }, () => this.instantiate(child).ports),
        );
      for (const link of mode.find('interconnect')?.children ?? [])
        if (link.name !== 'metadata') this.connect(link, blocks);
    }
    return instance;
  }

  private newPin(owner: Element): BlockPin {
    this.spend(owner, 1);
    return { drives: new Map() };
  }

  private spend(owner: Element, edges: number): void {
    if ((this.edges += edges) > MOST_EDGES)
      owner.refuse(`makes a block of more than ${MOST_EDGES} pins and connections`);
  }

  private connect(link: Element, blocks: Map<string, Ports<BlockPin>[]>): void {
    const named = (owner: Element, attribute: string): BlockPin[] =>
      resolve(owner, owner.word(attribute).split(/\s+/), blocks);
    const [inputs, outputs] = [named(link, 'input'), named(link, 'output')];
    const isWhole =
      link.name === 'direct'
        ? inputs.length === outputs.length
        : link.name !== 'mux' || inputs.length % outputs.length === 0;
    if (!isWhole) link.refuse(`joins ${inputs.length} pins to ${outputs.length}`);
    this.spend(link, inputs.length * (link.name === 'complete' ? outputs.length : 1));
    const constants = link.all('delay_constant').map((constant) => ({
      from: new Set(named(constant, 'in_port')),
      to: new Set(named(constant, 'out_port')),
      delay: constant.has('max') ? constant.delay('max') : 0,
    }));
    inputs.forEach((input, index) => {
      for (const output of link.name === 'complete' ? outputs : [outputs[index % outputs.length]])
        input.drives.set(
          output,
          constants.findLast(({ from, to }) => from.has(input) && to.has(output))?.delay ?? 0,
        );
    });
  }
}
