// Chooses the cells that Yosys must see to map a memory or a multiplier of a joined module: the registers that may go
// into the block, and the logic that tells how its ports relate. Leaving a cell out never changes the logic, but
// may give a worse mapping.
import { NONE } from '../../base/ids.js';
import { getOrMake } from '../../base/maps.js';
import { type Bit, type Cell, isNet } from '../../netlist/netlist.js';
import type { Module } from '../../netlist/read-json.js';
import { type IndexedNetlist, indexNetlist } from '../lower/drivers.js';
import { SOFT_MEMORY } from '../lower/memories.js';
import { REGISTER_CELLS } from '../lower/registers.js';
import type { Technology } from '../technology.js';
import { wordCellsOf } from './join.js';

export interface Surroundings {
  /** The block comes first. */
  readonly cells: readonly Cell[];
  /** The block, and the cells that only serve it. They are replaced; of the others Yosys gets a copy. */
  readonly owned: ReadonlySet<Cell>;
  /** The nets that the owned cells drive for the rest of the module. */
  readonly outputs: readonly Bit[];
}

/** Through how many cells a memory's addresses and controls are followed, its data, and a multiplier's operands. */
const DEPTHS = { memory: 5, afterMemory: 32, behindRegister: 2, multiplier: 2 };
/** The ports that carry a memory's data, on itself and on the way to its read registers. */
const DATA_PORTS = ['WR_DATA', 'A', 'B', 'D'];
const MULTIPLIER = '$mul';
const OUTPUT_PORTS = ['Y', 'Q', 'RD_DATA'];
/** A reader that is no word-level cell. */
const ROOT = NONE;

export const outputsOf = ({ ports }: Cell): readonly Bit[] => ports.Y ?? ports.Q ?? ports.RD_DATA ?? [];
export const inputPortsOf = ({ ports }: Cell): string[] =>
  Object.keys(ports).filter((port) => !OUTPUT_PORTS.includes(port));
const isMultiplexer = ({ type }: Cell): boolean => type === '$mux' || type === '$pmux';

class Survey {
  private readonly cells: readonly Cell[];
  /** For each net, its readers as a linked list. */
  private readonly firstUse: Int32Array;
  private readonly nextUse: number[] = [0];
  private readonly user: number[] = [ROOT];
  /** The block that each cell belongs to, if it is one or may go into one. */
  private readonly claims = new Map<number, number>();

  constructor(
    private readonly indexed: IndexedNetlist,
    blocks: readonly number[],
  ) {
    const { cells, netlist } = indexed;
    this.cells = cells;
    this.firstUse = new Int32Array(netlist.bitCount);
    for (const bit of netlist.keptNets!) this.addUse(bit, ROOT);
    cells.forEach((cell, at) => {
      for (const port of inputPortsOf(cell)) for (const bit of cell.ports[port]!) this.addUse(bit, at);
    });
    for (const block of blocks) this.claims.set(block, block);
    for (const block of blocks) if (cells[block].type === SOFT_MEMORY) this.claimReadRegisters(block);
  }

  around(block: number): Surroundings {
    const { cells } = this;
    const claimed = [...this.claims].flatMap(([cell, owner]) => (owner === block ? cell : []));
    const members = this.coneOf(block, claimed);
    const owned = new Set(claimed);
    const isInside = (bit: Bit, cell = NONE): boolean =>
      this.readersOf(bit).every((reader) => owned.has(reader) || (reader === cell && cell !== NONE));
    for (let size = 0; size < owned.size;) {
      size = owned.size;
      for (const cell of members)
        if (!owned.has(cell) && outputsOf(cells[cell]).every((bit) => isInside(bit, cell))) owned.add(cell);
    }
    return {
      cells: members.map((cell) => cells[cell]),
      owned: new Set([...owned].map((cell) => cells[cell])),
      outputs: [...owned].flatMap((cell) => outputsOf(cells[cell]).filter((bit) => !isInside(bit))),
    };
  }

  private addUse(bit: Bit, user: number): void {
    if (!isNet(bit) || (this.firstUse[bit] > 0 && this.user[this.firstUse[bit]] === user)) return;
    this.nextUse.push(this.firstUse[bit]);
    this.firstUse[bit] = this.user.push(user) - 1;
  }

  private readersOf(bit: Bit): number[] {
    const readers: number[] = [];
    for (let use = this.firstUse[bit]; use > 0; use = this.nextUse[use]) readers.push(this.user[use]);
    return readers;
  }

  /** Whether a cell is plain logic or a register that alone drives its nets, and no block has claimed it. */
  private isFree(at: number): boolean {
    if (at === NONE || this.claims.has(at)) return false;
    const cell = this.cells[at];
    const isPlain = REGISTER_CELLS.has(cell.type) || (cell.ports.Y !== undefined && cell.type !== '$tribuf');
    return isPlain && !outputsOf(cell).some((bit) => this.indexed.drivers.earlier.has(bit));
  }

  /** Claims the registers that are all that a memory's data goes to, and the multiplexers on the way. */
  private claimReadRegisters(memory: number): void {
    const { cells } = this;
    const leadsOn = new Map<number, boolean>();
    const claimsFrom = (at: number, depth: number): boolean => {
      const readers = outputsOf(cells[at]).map((bit) => this.readersOf(bit));
      const sole = new Set(readers.flatMap((list) => (list.length === 1 ? list : [])));
      return depth > 0 && [...sole].filter((reader) => claim(reader, depth - 1)).length > 0;
    };
    const claim = (at: number, depth: number): boolean =>
      getOrMake(leadsOn, at, () => {
        leadsOn.set(at, false);
        const isUseful =
          this.isFree(at) &&
          (REGISTER_CELLS.has(cells[at].type) || (isMultiplexer(cells[at]) && claimsFrom(at, depth)));
        if (isUseful) this.claims.set(at, memory);
        return isUseful;
      });
    claimsFrom(memory, DEPTHS.afterMemory);
  }

  /** The multiplexers that may pass a memory's data on, and so may write a word back. */
  private multiplexersAfter(memory: number): Set<number> {
    const found = new Set([memory]);
    for (const at of found)
      for (const bit of outputsOf(this.cells[at]))
        for (const reader of this.readersOf(bit))
          if (reader !== ROOT && isMultiplexer(this.cells[reader])) found.add(reader);
    return found;
  }

  /** A block's claimed cells, and those behind their inputs. For a memory it goes through one register. */
  private coneOf(block: number, claimed: readonly number[]): number[] {
    const { cells, indexed } = this;
    const isMemory = cells[block].type === SOFT_MEMORY;
    const passesData = isMemory ? this.multiplexersAfter(block) : new Set();
    // Each `if` around a write gives its port a multiplexer with a constant. Any number of those is followed.
    const isPartOfPort = (at: number, { ports: { A, B } } = cells[at]): boolean =>
      isMultiplexer(cells[at]) && (passesData.has(at) || [A!, B!].some((bits) => !bits.some(isNet)));
    const depthLeft = new Map(claimed.map((at) => [at, Infinity]));
    const pending: { bits: readonly Bit[]; depth: number; mayCross: boolean }[] = [];
    const addInputs = (at: number, depthOf: (port: string) => number, mayCross: boolean): void => {
      for (const port of inputPortsOf(cells[at]))
        pending.push({ bits: cells[at].ports[port]!, depth: depthOf(port), mayCross });
    };
    const firstDepthOf = (port: string): number =>
      !isMemory ? DEPTHS.multiplier : DATA_PORTS.includes(port) ? 0 : DEPTHS.memory;
    for (const at of claimed) addInputs(at, firstDepthOf, isMemory);
    for (const { bits, depth, mayCross } of pending)
      for (const driver of new Set(bits.map((bit) => indexed.drivers.cell[bit]))) {
        if (!this.isFree(driver)) continue;
        const isRegister = REGISTER_CELLS.has(cells[driver].type);
        const own = depth - Number(!isMemory || !isPartOfPort(driver));
        const left = isRegister ? Math.min(own, DEPTHS.behindRegister) : own;
        if (left <= (depthLeft.get(driver) ?? -1) || (isRegister && !mayCross)) continue;
        depthLeft.set(driver, left);
        addInputs(driver, (port) => left - Number(port === 'S'), mayCross && !isRegister);
      }
    return [...depthLeft.keys()];
  }
}

/** The surroundings of each memory, and of each multiplier if the technology has blocks for those. */
export function surroundingsIn(module: Module, technology: Technology): Surroundings[] {
  const isBlock = ({ type }: Cell): boolean =>
    type === SOFT_MEMORY || (type === MULTIPLIER && technology.multiplierPasses.length > 0);
  if (!module.cells.some(isBlock)) return [];
  const indexed = indexNetlist(wordCellsOf(module), technology);
  const blocks = [...indexed.cells.keys()].filter((at) => isBlock(indexed.cells[at]));
  const survey = new Survey(indexed, blocks);
  return blocks.map((block) => survey.around(block));
}
