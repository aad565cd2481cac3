// Rebuilds a netlist from the text of a configuration and the fabric alone, refusing whatever the chip could not do.
import { emptyIds, NONE } from '../../../../base/ids.js';
import { reject } from '../../../../check/reject.js';
import { type Fabric, siteAt } from '../../../../fabric/fabric.js';
import type { SumOfProducts } from '../../../../netlist/generic.js';
import type { NamedNetlist } from '../../write-blif.js';

export interface DecodedBlock {
  /** The first word of its line, or `and` for a gate in the wires, which is no block of the design. */
  readonly kind: string;
  readonly name: string;
  readonly site: number;
  /** The block that drives each of its pins, unless that is open. */
  readonly drivers: (DecodedBlock | undefined)[];
  /** The truth table. The value where the pins spell `r` is character `r` from the end. */
  readonly table: string;
  /** A macrocell's function, in place of `table`. A pad has neither. */
  readonly sum?: SumOfProducts;
  readonly clock?: string;
  readonly init?: string;
}

export const isLogic = ({ table, sum }: DecodedBlock): boolean => table !== '' || sum !== undefined;

export interface Rebuilt {
  readonly blocks: readonly DecodedBlock[];
  /** The switch that drives each wire, or NONE. */
  readonly driverOf: Int32Array;
}

const [NEWLINE, SPACE, ZERO] = [...'\n 0'].map((character) => character.charCodeAt(0));
const SITE_TYPES: Readonly<Record<string, number>> = {
  lut: 0,
  register: 0,
  input: 1,
  output: 1,
  flipflop: 2,
};
/** The table of a flip-flop on a site of its own: it passes its one pin on. */
const PASSING = '10';

export class ConfigurationReader {
  readonly blocks: DecodedBlock[] = [];
  private readonly occupant = new Map<number, DecodedBlock>();
  /** The block on each output wire. */
  protected readonly sources = new Map<number, DecodedBlock>();
  readonly driverOf: Int32Array;
  /** For each wire, the root of its routing tree, once that is known. */
  private readonly rootOf: Int32Array;

  constructor(
    protected readonly fabric: Fabric,
    private readonly productTerms?: number,
  ) {
    this.driverOf = emptyIds(fabric.wires.count);
    this.rootOf = emptyIds(fabric.wires.count);
  }

  read(configuration: string): Rebuilt {
    for (let start = 0, end; (end = configuration.indexOf('\n', start)) >= 0; start = end + 1) {
      if (configuration.startsWith('path ', start)) this.readPath(configuration, start + 'path'.length);
      else this.readLine(configuration.slice(start, end).split(' '));
    }
    this.checkClusters();
    for (const block of this.blocks) this.connect(block);
    return this;
  }

  protected readLine([kind, x, y, slot, name, ...rest]: string[]): void {
    if (!Object.hasOwn(SITE_TYPES, kind)) return;
    const [table = '', clock, init] = kind === 'flipflop' ? [PASSING, ...rest] : rest;
    if (clock !== undefined && kind !== 'flipflop' && SITE_TYPES.flipflop < this.fabric.sites.types.length)
      reject(`${name} is on a site that has no flip-flop`);
    const [site, output] = this.locate(SITE_TYPES[kind], Number(x), Number(y), Number(slot));
    if (!(site >= 0)) reject(`${name} is on no site of its kind`);
    if (this.occupant.has(output)) reject(`${name} and ${this.occupant.get(output)!.name} are on one site`);
    const sum = this.productTerms && SITE_TYPES[kind] === 0 ? this.readSum(name, table) : undefined;
    const block = { kind, name, site, table: sum ? '' : table, sum, clock, init, drivers: [] };
    this.occupant.set(output, block);
    if (kind !== 'output') this.sources.set(output, block);
    this.blocks.push(block);
  }

  /** A block's site, and the wire of its output. */
  protected locate(type: number, x: number, y: number, slot: number): [number, number] {
    const site = siteAt(this.fabric, type, x, y, slot);
    return [site, this.fabric.sites.pinWire[this.fabric.sites.firstPin[site]]];
  }

  protected connect({ name, site, drivers }: DecodedBlock): void {
    const { firstPin, pinWire } = this.fabric.sites;
    for (let pin = firstPin[site] + 1; pin < firstPin[site + 1]; pin++)
      drivers.push(this.driving(pinWire[pin], name));
  }

  /** The block that drives a pin, or undefined if the pin is open. */
  protected driving(pin: number, owner: string): DecodedBlock | undefined {
    const root = this.trace(pin);
    return root === pin
      ? undefined
      : (this.sources.get(root) ?? reject(`a pin of ${owner} is driven by no block`));
  }

  private readSum(name: string, text: string): SumOfProducts {
    const [, inverter, terms] = /^(!?)\(([01+-]*)\)$/.exec(text) ?? reject(`${name} has no sum of products`);
    const cubes = terms === '' ? [] : terms.split('+');
    if (cubes.length > this.productTerms!) reject(`${name} has too many product terms`);
    return { cubes, isInverted: inverter !== '' };
  }

  /** Reads a path: wire numbers with a space before each, up to the end of the line. */
  private readPath(text: string, start: number): void {
    for (let at = start, from = NONE; text.charCodeAt(at) === SPACE;) {
      let to = 0;
      while (++at < text.length && text.charCodeAt(at) !== SPACE && text.charCodeAt(at) !== NEWLINE)
        to = to * 10 + text.charCodeAt(at) - ZERO;
      if (from !== NONE) this.close(from, to);
      from = to;
    }
  }

  private checkClusters(): void {
    const { sites, wires, switches } = this.fabric;
    const clocks = new Map<number, string>();
    for (const [output, { name, site, clock }] of this.occupant) {
      const cluster = site - sites.slot[site];
      if (clock !== undefined && (clocks.get(cluster) ?? clock) !== clock)
        reject(`the cluster of ${name} has two clocks`);
      if (clock !== undefined) clocks.set(cluster, clock);
      if (wires.class[output] !== wires.singleExitClass) continue;
      for (let id = wires.firstSwitch[output]; id < wires.firstEntry[output]; id++)
        if (this.driverOf[switches.target[id]] === id && id - wires.firstSwitch[output] !== sites.slot[site])
          reject(`${name} leaves its cluster by the output of another slot`);
    }
  }

  private close(from: number, to: number): void {
    const { wires, switches } = this.fabric;
    let id = wires.firstSwitch[from];
    while (id < wires.firstSwitch[from + 1] && switches.target[id] !== to) id++;
    if (!(id < wires.firstSwitch[from + 1])) reject(`no switch leads from wire ${from} to wire ${to}`);
    if (this.driverOf[to] !== NONE) reject(`wire ${to} has two drivers`);
    this.driverOf[to] = id;
  }

  private trace(pin: number): number {
    const { driverOf, rootOf } = this;
    const { source } = this.fabric.switches;
    let last = pin;
    for (let steps = 0; driverOf[last] !== NONE && rootOf[last] === NONE; last = source[driverOf[last]])
      if (steps++ > rootOf.length) reject(`wire ${last} drives itself`);
    const root = driverOf[last] === NONE ? last : rootOf[last];
    for (let wire = pin; wire !== last; wire = source[driverOf[wire]]) rootOf[wire] = root;
    return root;
  }
}

/**
 * The decoded blocks as a netlist. An open pin reads as 0. `inputs` names the design's inputs, since an unused one has
 * no pad.
 */
export function netlistOf(
  blocks: readonly DecodedBlock[],
  model: string,
  inputs: readonly string[],
): NamedNetlist {
  const gates = new Set(
    blocks.flatMap(({ drivers }) => drivers.filter((driver) => driver?.kind === 'and') as DecodedBlock[]),
  );
  for (const { drivers } of gates)
    for (const driver of drivers) if (driver!.kind === 'and') gates.add(driver!);
  const functionOf = ({ name, drivers, table, sum, clock }: DecodedBlock): NamedNetlist['luts'][number] => {
    const pins = [...drivers.keys()].filter(
      (pin) => drivers[pin] && (!sum || sum.cubes.some((cube) => cube[pin] !== '-')),
    );
    const ports = { inputs: pins.map((pin) => drivers[pin]!.name), output: clock ? `${name}$data` : name };
    if (sum)
      return {
        ...ports,
        table,
        sum: { ...sum, cubes: sum.cubes.map((cube) => pins.map((pin) => cube[pin]).join('')) },
      };
    let own = '';
    for (let row = 0; row < 1 << pins.length; row++) {
      let address = 0;
      for (let at = 0; at < pins.length; at++) address |= ((row >> at) & 1) << pins[at];
      own += table[table.length - 1 - address];
    }
    return { ...ports, table: own };
  };
  return {
    model,
    inputs,
    outputs: blocks.flatMap(({ kind, name, drivers }) =>
      kind === 'output' ? [[name, drivers[0]!.name] as const] : [],
    ),
    luts: [...blocks.filter(isLogic), ...gates].map(functionOf),
    registers: blocks.flatMap(({ name, clock, init }) =>
      clock ? { data: `${name}$data`, output: name, clock, init: init! } : [],
    ),
  };
}
