// Compares the netlist that a configuration holds with the one that was to be laid out. The names in it are only
// claims: every block must compute, from the blocks that really drive it, what the netlist has under its name.
import { NONE } from '../../../../base/ids.js';
import { getOrMake } from '../../../../base/maps.js';
import { reject } from '../../../../check/reject.js';
import { type Fabric, wireDelay } from '../../../../fabric/fabric.js';
import { type Bit, type Cell, HIGH, type Netlist, ROLE } from '../../../../netlist/netlist.js';
import { ALWAYS, Bdd, type Edge, NEVER } from '../../../base/bdd.js';
import type { NamedFork } from '../forks.js';
import { type DecodedBlock, isLogic, type Rebuilt } from './rebuild.js';

export interface ClaimedNets {
  /** The net that each name stands for. Past the netlist's own come the constants 0 and 1. */
  readonly nets: ReadonlyMap<string, Bit>;
  /** The name of each port's every bit, in the netlist's order. */
  readonly ports: readonly string[];
  /** The nets behind which a macrocell's logic ends, if they are more than those that it reads. */
  readonly cuts?: ReadonlyMap<string, readonly Bit[]>;
}

class Comparison {
  private readonly driver = new Map<Bit, Cell>();
  private readonly isInput = new Set<Bit>();
  /** The row of the block's table that is being compared, and the nets on its pins. */
  private row = 0;
  private onPins: (Bit | undefined)[] = [];

  constructor(
    private readonly netlist: Netlist,
    private readonly claims: ClaimedNets,
  ) {
    for (const cell of netlist.cells) this.driver.set((cell.ports.Q ?? cell.ports.Y)![0], cell);
    for (const { direction, bits } of netlist.ports)
      if (direction === 'input') bits.forEach((bit) => this.isInput.add(bit));
  }

  netOf({ name }: Pick<DecodedBlock, 'name'>): Bit {
    return this.claims.nets.get(name) ?? reject(`${name} is no net of the design`);
  }

  comparePorts(blocks: readonly DecodedBlock[]): void {
    const pads = new Map(
      blocks.filter((block) => !isLogic(block)).map((pad) => [`${pad.kind} ${pad.name}`, pad]),
    );
    const bits = this.netlist.ports.flatMap(({ direction, bits }) => bits.map((bit) => ({ direction, bit })));
    bits.forEach(({ direction, bit }, index) => {
      const name = this.claims.ports[index];
      const pad = pads.get(`${direction} ${name}`);
      pads.delete(`${direction} ${name}`);
      if (direction === 'input' && pad && this.netOf(pad) !== bit) reject(`input ${name} is on another net`);
      if (direction === 'input') return;
      const found = this.netOf(pad?.drivers[0] ?? reject(`output ${name} is not connected`));
      const wanted = this.isFree(bit) ? bit : this.netlist.bitCount + Number(bit === HIGH);
      if (found !== wanted && found !== this.chosenBy(wanted))
        reject(`output ${name} is driven by ${pad!.drivers[0]!.name}`);
    });
    for (const pad of pads.keys()) reject(`the design has no ${pad}`);
  }

  compareLogic(block: DecodedBlock, present: Set<string>): void {
    const { name, table, drivers, clock, init } = block;
    const net = this.netOf(block);
    const cell = this.driver.get(net);
    if (!cell && net < this.netlist.bitCount) reject(`${name} is no cell of the design`);
    if (Boolean(cell?.ports.Q) !== (clock !== undefined))
      reject(`${name} should ${clock ? 'not ' : ''}be a register`);
    if (clock !== undefined && (!present.has(clock) || this.netOf({ name: clock }) !== cell!.ports.C![0]))
      reject(`${name} has the wrong clock`);
    if (clock !== undefined && (init === '1') !== (cell!.attributes.init ?? '').endsWith('1'))
      reject(`${name} powers up wrong`);
    if (
      block.sum
        ? block.sum.cubes.some((cube) => cube.length !== drivers.length)
        : table.length !== 1 << drivers.length
    )
      reject(`the table of ${name} has the wrong size`);
    if (block.sum || drivers.some((driver) => driver?.kind === 'and'))
      return this.compareDiagrams(block, cell);
    this.onPins = drivers.map((driver) => driver && this.netOf(driver));
    const firstPinOnNet = this.onPins.map((bit, pin) => (bit === undefined ? pin : this.onPins.indexOf(bit)));
    const hasSharedNets = firstPinOnNet.some((first, pin) => first !== pin);
    const constants = this.onPins.map((bit = NONE) => bit - this.netlist.bitCount);
    const hasConstants = constants.some((value) => value >= 0);
    for (this.row = 0; this.row < table.length; this.row++) {
      // Two pins on one net are never different. An open pin may be anything.
      if (
        hasSharedNets &&
        firstPinOnNet.some((first, pin) => ((this.row >> first) & 1) !== ((this.row >> pin) & 1))
      )
        continue;
      if (hasConstants && constants.some((value, pin) => value >= 0 && value !== ((this.row >> pin) & 1)))
        continue;
      const wanted = !cell
        ? net - this.netlist.bitCount
        : clock
          ? this.valueOf(cell.ports.D![0], name, true)
          : this.lookUp(cell, name);
      if (table[table.length - 1 - this.row] !== '01'[wanted]) reject(`${name} computes another function`);
    }
  }

  /**
   * Compares by BDDs, for logic with too many inputs to try every row. The netlist's logic is followed back to the nets
   * that the block reads.
   */
  private compareDiagrams(block: DecodedBlock, own: Cell | undefined): void {
    const { name, table, sum, drivers } = block;
    const { bitCount } = this.netlist;
    const bdd = new Bdd();
    const edges = new Map<Bit, Edge>([
      [bitCount, NEVER],
      [bitCount + 1, ALWAYS],
    ]);
    let variables = 0;
    const free = (bit?: Bit): Edge =>
      bit === undefined ? bdd.variable(variables++) : getOrMake(edges, bit, () => free());
    const onPin = (driver?: DecodedBlock): Edge =>
      driver?.kind === 'and'
        ? bdd.and(onPin(driver.drivers[0]), onPin(driver.drivers[1]))
        : free(driver && this.netOf(driver));
    for (const bit of this.claims.cuts?.get(name) ?? []) free(bit);
    const pins = drivers.map((driver, pin) =>
      sum?.cubes.every((cube) => cube[pin] === '-') ? NEVER : onPin(driver),
    );
    const found = sum
      ? bdd.sumOf(sum.cubes, pins) ^ Number(sum.isInverted)
      : bdd.lookUp([...table].reverse().join(''), pins);

    const ofCell = ({ ports: { A = [] }, parameters: { LUT = '' } }: Cell): Edge =>
      bdd.lookUp([...LUT].reverse().join(''), A.map(ofNet));
    const ofNet = (bit: Bit): Edge =>
      getOrMake(edges, bit, () => {
        const cell = this.driver.get(bit);
        return cell?.ports.Y ? ofCell(cell) : this.isFree(bit) ? free() : Number(bit === HIGH);
      });
    const wanted = !own ? this.netOf(block) - bitCount : own.ports.D ? ofNet(own.ports.D[0]) : ofCell(own);
    if (found !== wanted) reject(`${name} computes another function`);
  }

  /** The input that a tunable connection's LUT passes on with its present table. Wires may replace such a LUT. */
  private chosenBy(bit: Bit): Bit | undefined {
    const { attributes, parameters, ports } = this.driver.get(bit) ?? {};
    if (attributes?.[ROLE] !== 'choice') return undefined;
    const rows = [...parameters!.LUT].reverse();
    return ports!.A!.find((_, pin) => rows.every((value, row) => Number(value) === ((row >> pin) & 1)));
  }

  private isFree(bit: Bit): boolean {
    return this.driver.has(bit) || this.isInput.has(bit);
  }

  /** A register's data may come from the LUT in its own block. */
  private valueOf(bit: Bit, owner: string, mayBeInside: boolean): number {
    const pin = this.onPins.indexOf(bit);
    if (pin >= 0) return (this.row >> pin) & 1;
    if (!this.isFree(bit)) return Number(bit === HIGH);
    const [cell, chosen] = [this.driver.get(bit), this.chosenBy(bit)];
    if (chosen !== undefined) return this.valueOf(chosen, owner, false);
    return mayBeInside && cell?.ports.Y
      ? this.lookUp(cell, owner)
      : reject(`${owner} lacks one of its inputs`);
  }

  private lookUp({ ports: { A = [] }, parameters: { LUT = '' } }: Cell, owner: string): number {
    let address = 0;
    for (let input = 0; input < A.length; input++) address |= this.valueOf(A[input], owner, false) << input;
    return Number(LUT[LUT.length - 1 - address] === '1');
  }
}

export function compare(blocks: readonly DecodedBlock[], netlist: Netlist, claims: ClaimedNets): void {
  const comparison = new Comparison(netlist, claims);
  const sources = blocks.filter(({ kind }) => kind !== 'output');
  const present = new Set(sources.map(({ name }) => name));
  if (present.size < sources.length) reject('two blocks have one name');
  comparison.comparePorts(blocks);
  for (const block of blocks) if (isLogic(block)) comparison.compareLogic(block, present);
}

export function checkForks(
  { sites, switches }: Fabric,
  { blocks, driverOf }: Rebuilt,
  forks: readonly NamedFork[],
): void {
  for (const { net, sinks, isOrdered } of forks) {
    // Each sink's switches, from its pin back.
    const ways = sinks.map((sink) => {
      const { drivers, site } = blocks.find(({ name, table }) => table && name === sink)!;
      const way = [
        driverOf[
          sites.pinWire[sites.firstPin[site] + 1 + drivers.findIndex((driver) => driver?.name === net)]
        ],
      ];
      while (driverOf[switches.source[way.at(-1)!]] !== NONE)
        way.push(driverOf[switches.source[way.at(-1)!]]);
      return way;
    });
    const [first, ...others] = ways.map((way) =>
      way.reduce((sum, id) => sum + wireDelay(switches.delay, switches.info[id], switches.info[id]), 0),
    );
    const isKept = isOrdered
      ? others[0] > first && ways[1].includes(ways[0][1])
      : others.every((delay) => Math.abs(delay - first) < 1e-4);
    if (!isKept) reject(`the fork of ${net} is not isochronic`);
  }
}
