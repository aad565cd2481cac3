// Packs carry chains. A carry's output reaches only the cell above it, so a signal enters a chain through an
// extra carry, and leaves it through a LUT in the next cell.
import { range } from '../../../base/arrays.js';
import { NONE, type SiteId } from '../../../base/ids.js';
import { type Bit, type Cell, HIGH, isNet, LOW, PORT_BUFFER } from '../../../netlist/netlist.js';
import { FLIP_FLOPS } from '../primitives.js';
import { CARRY_CHAIN, CELLS_IN_TILE, LOCAL_TRACKS } from '../sites.js';
import { ChainSites, lutsBySite } from './chain-sites.js';
import type { PackContext } from './context.js';
import { addLogicCell, bufferParts, type CarryPart, type LogicParts } from './logic-cell.js';
import { lutOf, partsOfLut } from './logic.js';

/** A tile's clock, enable and reset may each need one of its inputs. */
const CONTROL_INPUTS = 3;

/** Lists the carries in runs, each one's output feeding the next one's carry input. */
function findRuns(context: PackContext): Cell[][] {
  const { wiring, netlist } = context;
  const carries = netlist.cells.filter(({ type }) => type === 'SB_CARRY');
  const next = new Map<Cell, Cell>();
  for (const carry of carries) {
    const carryIn = wiring.input(carry, 'CI');
    const below = netlist.boundary?.has(carryIn) ? undefined : wiring.driver[carryIn];
    if (below?.type === 'SB_CARRY' && !next.has(below)) next.set(below, carry);
  }
  const continuing = new Set(next.values());
  const seen = new Set<Cell>();
  const runs: Cell[][] = [];
  // Whatever the true starts do not reach is a ring. It is packed all the same, and timing names the loop.
  for (const start of [...carries.filter((carry) => !continuing.has(carry)), ...continuing]) {
    const run: Cell[] = [];
    for (let carry: Cell | undefined = start; carry && !seen.has(carry); carry = next.get(carry)) {
      seen.add(carry);
      run.push(carry);
    }
    if (run.length > 0) runs.push(run);
  }
  return runs;
}

class ChainPacker {
  /** By a carry's output, the LUT that reads it. The LUT is reserved for the cell above, which can read it directly. */
  private readonly tapOf = new Map<Bit, Cell>();
  private readonly taken = new Set<Cell>();
  /** The sites of each chain, by its first carry. */
  private readonly sitesOf = new Map<Cell, ChainSites>();
  private readonly fixedLuts: Map<SiteId, Cell>;

  constructor(private readonly context: PackContext) {
    this.fixedLuts = lutsBySite(context);
  }

  /** Chooses the LUT, if any, that takes each carry's output in the cell above. */
  reserveTaps(run: Cell[]): void {
    const { wiring } = this.context;
    const sites = new ChainSites(this.context, run, this.fixedLuts);
    this.sitesOf.set(run[0], sites);
    run.forEach((carry, index) => {
      const output = this.context.output(carry, 'CO');
      const [reader, ...rest] = this.otherReaders(output, run[index + 1]);
      if (!this.isFreeLut(reader) || wiring.isExposed(output)) return;
      if (rest.some((other) => other !== reader)) return;
      const operands = run[index + 1] && this.operandsOf(run[index + 1]);
      if (operands && this.extraInputs(reader, operands) > 2) return;
      if (!sites.admits(reader, index + 1)) return;
      this.tapOf.set(output, reader);
      this.taken.add(reader);
    });
  }

  pack(run: Cell[]): void {
    const { context } = this;
    const sites = this.sitesOf.get(run[0])!;
    const parts: LogicParts[] = [];
    const add = (part: LogicParts, carry: CarryPart | undefined, carryIn: Bit): void => {
      if (part.flipFlop && !sites.admits(part.flipFlop, parts.length - sites.lead)) part.flipFlop = undefined;
      part.carry = carry;
      part.carryIn = carryIn;
      part.startsTile = parts.length % CELLS_IN_TILE === 0;
      parts.push(part);
    };
    let carryIn = context.wiring.input(run[0], 'CI');
    // The majority of a signal, 0 and 1 is that signal. A chain that is fixed above slot 0 has several such cells.
    for (let index = -sites.lead, below = HIGH; index < 0; index++) {
      const signal = index === -1 ? carryIn : HIGH;
      const carry: CarryPart = { cell: undefined, operands: [signal, LOW], output: context.copyOf(signal) };
      add(this.entryPartner(run[0], signal, index), carry, below);
      below = carry.output;
      if (index === -1) carryIn = below;
    }
    let above: LogicParts | undefined;
    run.forEach((cell, index) => {
      const operands = this.operandsOf(cell);
      const { output, reader } = this.leave(cell, run[index + 1]);
      add(above ?? this.partner(cell, operands, sites, index), { cell, operands, output }, carryIn);
      above = reader;
      carryIn = output;
    });
    if (above) add(above, undefined, carryIn);
    this.keepConstraints(parts, sites);
    this.keepTileRules(parts);
    context.rigidGroups.push({ kind: CARRY_CHAIN, start: context.cells.count, length: parts.length });
    parts.forEach((part, at) => {
      const id = addLogicCell(context, part);
      context.cells.fixedSite.items[id] = sites.siteAt(at - sites.lead);
    });
  }

  private operandsOf(carry: Cell): [Bit, Bit] {
    return [this.context.wiring.input(carry, 'I0'), this.context.wiring.input(carry, 'I1')];
  }

  private extraInputs(lut: Cell, operands: Bit[]): number {
    let count = 0;
    for (const bit of lutOf(this.context, lut).inputs) if (!operands.includes(bit)) count++;
    return count;
  }

  /** What reads a carry's output, apart from the next carry's carry input. */
  private otherReaders(output: Bit, next: Cell | undefined): Cell[] {
    const readers = this.context.wiring.readers(output);
    if (next) readers.splice(readers.indexOf(next), 1);
    return readers;
  }

  /** The net up from a carry, and the LUT that the cell above must hold to read it. */
  private leave(carry: Cell, next: Cell | undefined): { output: Bit; reader?: LogicParts } {
    const { context } = this;
    const output = context.output(carry, 'CO');
    const tap = this.tapOf.get(output);
    if (tap) return { output, reader: partsOfLut(context, tap) };
    if (this.otherReaders(output, next).length === 0 && !context.wiring.isExposed(output)) return { output };
    const inner = context.copyOf(output);
    const name = context.nameOf(output) ?? `carry out of ${carry.name}`;
    return { output: inner, reader: bufferParts(name, carry, inner, output) };
  }

  /** A LUT to share a carry's cell: one that reads the same operands, or else one that only makes an operand. */
  private partner(carry: Cell, operands: Bit[], sites: ChainSites, index: number): LogicParts {
    const { wiring } = this.context;
    const nets = operands.filter(isNet);
    const fits = (cell: Cell | undefined): boolean => this.fits(cell, operands);
    const sharesAll = (cell: Cell): boolean =>
      cell.instance === carry.instance &&
      fits(cell) &&
      nets.every((bit) => lutOf(this.context, cell).inputs.includes(bit));
    const startsChain = wiring.driver[wiring.input(carry, 'CI')]?.type !== 'SB_CARRY';
    const sharers = startsChain && nets.length === 2 ? wiring.readers(nets[0]).filter(sharesAll) : [];
    const makers = nets.filter((bit) => wiring.feedsOnly(bit, carry)).map((bit) => wiring.driver[bit]);
    const lut = [sites.lutAt(index), ...sharers, ...makers].find(
      (cell) => fits(cell) && sites.admits(cell!, index),
    );
    return this.take(lut) ?? bufferParts(carry.name, carry, LOW, NONE);
  }

  /**
   * A LUT to share the cell where a signal enters a chain: it reads that signal and little else, as a counter's lowest
   * bit does.
   */
  private entryPartner(first: Cell, signal: Bit, index: number): LogicParts {
    const sites = this.sitesOf.get(first)!;
    const readers = isNet(signal) ? this.context.wiring.readers(signal) : [];
    const lut = [sites.lutAt(index), ...readers.filter(({ instance }) => instance === first.instance)].find(
      (cell) => this.fits(cell, [signal]) && sites.admits(cell!, index),
    );
    return this.take(lut) ?? bufferParts(`carry into ${first.name}`, first, LOW, NONE);
  }

  /** Whether a cell is a free LUT that needs no more than the two pins which a carry leaves. */
  private fits(cell: Cell | undefined, operands: Bit[]): boolean {
    return this.isFreeLut(cell) && this.extraInputs(cell, operands) <= 2;
  }

  private isFreeLut(cell: Cell | undefined): cell is Cell {
    return cell?.type === 'SB_LUT4' && !this.taken.has(cell) && !(PORT_BUFFER in cell.attributes);
  }

  private take(lut: Cell | undefined): LogicParts | undefined {
    if (lut) this.taken.add(lut);
    return lut && partsOfLut(this.context, lut);
  }

  /** Leaves out the flip-flops whose placement constraints the chain's shape would break. */
  private keepConstraints(parts: LogicParts[], sites: ChainSites): void {
    const { placementRules } = this.context;
    if (!placementRules) return;
    const tiles = range(Math.ceil(parts.length / CELLS_IN_TILE)).map((tile) =>
      parts
        .slice(tile * CELLS_IN_TILE, (tile + 1) * CELLS_IN_TILE)
        .flatMap(({ lutCell, flipFlop, carry }) => [lutCell ?? [], flipFlop ?? [], carry?.cell ?? []].flat()),
    );
    const misfits = placementRules.misfits(tiles, sites.startsFor(tiles.length), ({ type }) =>
      FLIP_FLOPS.has(type),
    );
    for (const part of parts) if (misfits.has(part.flipFlop!)) part.flipFlop = undefined;
  }

  /** Leaves out the flip-flops that a tile cannot hold; they get cells of their own. */
  private keepTileRules(parts: LogicParts[]): void {
    const keyOf = ({ flipFlop }: LogicParts): string | undefined =>
      flipFlop && this.context.controlSets.of(flipFlop).key;
    for (let start = 0; start < parts.length; start += CELLS_IN_TILE) {
      const tile = parts.slice(start, start + CELLS_IN_TILE);
      const keys = tile.map(keyOf).filter((key) => key !== undefined);
      if (keys.length === 0) continue;
      const votes = (key: string): number => keys.filter((other) => other === key).length;
      const commonest = keys.reduce((best, key) => (key !== best && votes(key) > votes(best) ? key : best));
      const load = tile.reduce((sum, { lut, carry, carryIn }) => {
        const extra = lut.inputs.filter((bit) => bit !== carryIn && !carry?.operands.includes(bit));
        return sum + extra.length + (carry ? 2 : 0);
      }, CONTROL_INPUTS);
      const hasRoom = load <= LOCAL_TRACKS;
      for (const part of tile) if (!hasRoom || keyOf(part) !== commonest) part.flipFlop = undefined;
    }
  }
}

export function packCarries(context: PackContext): void {
  // A column's cells, less the two that enter and leave a piece of a longer chain.
  const longest = (context.chip.fabric.height - 2) * CELLS_IN_TILE - 2;
  const runs = findRuns(context).flatMap((run) =>
    Array.from({ length: Math.ceil(run.length / longest) }, (_, piece) =>
      run.slice(piece * longest, (piece + 1) * longest),
    ),
  );
  const packer = new ChainPacker(context);
  for (const run of runs) packer.reserveTaps(run);
  for (const run of runs) packer.pack(run);
}
