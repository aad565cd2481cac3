// Hybrid placement of blocks and flip-flops (Eguro), for clusters whose flip-flops have pins of their own. Whole blocks
// move, but a critical flip-flop may leave its driver's block, and one that has left may be sent back.
import { IntList } from '../../../base/columns.js';
import { fail } from '../../../base/diagnostic.js';
import { type CellId, emptyIds, NONE } from '../../../base/ids.js';
import { clusterAt, LOGIC } from '../../../fabric/fabric.js';
import { anneal, type MoveSet } from '../../../place/anneal.js';
import { legalize } from '../../../place/legalize.js';
import { type Move, Placement } from '../../../place/placement.js';
import { coolAdaptively, spanOf } from '../../../place/schedules.js';
import { SwapMoves } from '../../../place/swap-moves.js';
import type { Problem } from '../../../timing/problem.js';
import { coarseDesign } from '../../pack/coarse.js';
import { clusterSizeOf } from '../../pack/open-clusters.js';
import { PACKERS } from '../../pack/packers.js';
import { type SlackCost, slackPricing } from '../../place/slack.js';
import { MOVES_FACTOR } from '../../place/vplace.js';
import { knobsIn } from '../../settings.js';
import { PAD, REGISTER } from './architecture.js';

export const CRITICAL_THRESHOLD = 0.9;
/** The chances that a critical flip-flop leaves its driver's block, and that one elsewhere is sent there. */
const SEPARATION = 0.1;
const HOMING = 0.1;
/** Flip-flops move once the range is down to this share of the chip. */
const RANGE_SHARE = 0.9;

const driverOf = ({ design: { cells, nets, connections } }: Problem, register: CellId): CellId =>
  nets.driver[connections.net[cells.inputs.items[cells.inputs.first[register]]]];

/**
 * A LUT goes with a flip-flop that it drives. Other LUTs and flip-flops pair up only as far as the array needs them to.
 */
function pairUp(problem: Problem, room: number): number[][] {
  const { type } = problem.design.cells;
  const [luts, registers] = [LOGIC, REGISTER].map((wanted) =>
    [...type.keys()].filter((cell) => type[cell] === wanted),
  );
  const partner = emptyIds(type.length);
  const lone = registers.filter((register) => {
    const driver = driverOf(problem, register);
    if (type[driver] !== LOGIC || partner[driver] !== NONE) return true;
    partner[driver] = register;
    return false;
  });
  for (const lut of luts)
    if (partner[lut] === NONE && luts.length + lone.length > room && lone.length > 0)
      partner[lut] = lone.pop()!;
  return [
    ...luts.map((lut) => (partner[lut] === NONE ? [lut] : [lut, partner[lut]])),
    ...lone.map((register) => [register]),
  ];
}

/** The pairs are packed by T-VPack, and the blocks put anywhere. What a block cannot take goes near it. */
function scatterBlocks(problem: Problem): { placement: Placement; blocks: number } {
  const { fabric, design, random } = problem;
  const { type, slot, x, y } = fabric.sites;
  const tiles = [...type.keys()].filter((site) => type[site] === LOGIC && slot[site] === 0);
  const pairs = pairUp(problem, tiles.length * clusterSizeOf(fabric));
  const pads = [...design.cells.type.keys()].filter((cell) => design.cells.type[cell] === PAD);
  const coarse = coarseDesign(design, [...pairs, ...pads.map((pad) => [pad])], 0);
  coarse.cells.type.fill(LOGIC, 0, pairs.length);
  const blocks = PACKERS['t-vpack']({ ...problem, design: coarse });
  const [wantedX, wantedY] = [fabric.width, fabric.height].map((span) =>
    new Float32Array(design.cells.count).map(() => random.below(span)),
  );
  const placement = new Placement(fabric, design);
  for (const block of blocks.slice(0, tiles.length)) {
    const [tile] = tiles.splice(random.below(tiles.length), 1);
    block.forEach((pair, at) => {
      for (const cell of pairs[pair]) {
        [wantedX[cell], wantedY[cell]] = [x[tile], y[tile]];
        placement.tryPut(
          cell,
          fabric.sites.clusterFirst[clusterAt(fabric, design.cells.type[cell], x[tile], y[tile])] + at,
        );
      }
    });
  }
  legalize(placement, { x: wantedX, y: wantedY });
  return { placement, blocks: blocks.length + pads.length };
}

export class HybridMoves implements MoveSet {
  private readonly padMoves: SwapMoves;
  private readonly size: number;
  private readonly threshold: number;
  private readonly homing: number;
  private readonly firstRange: number;

  constructor(
    private readonly problem: Problem,
    private readonly placement: Placement,
    private readonly slack: SlackCost,
  ) {
    const { design, fabric } = problem;
    const knobs = knobsIn(problem);
    const movers = new IntList();
    design.cells.type.forEach((type, cell) => type === PAD && movers.push(cell));
    this.padMoves = new SwapMoves(problem, placement, { movers });
    this.size = clusterSizeOf(fabric);
    ({ criticalThreshold: this.threshold = CRITICAL_THRESHOLD, homing: this.homing = HOMING } = knobs);
    this.firstRange = knobs.registerMoves === false ? 0 : RANGE_SHARE * spanOf(problem);
  }

  propose(move: Move, range: number): boolean {
    const { problem, placement } = this;
    const { design, fabric, random } = problem;
    const { x, y } = fabric.sites;
    const cell = random.below(design.cells.count);
    if (design.cells.type[cell] === PAD) return this.padMoves.propose(move, range);
    const from = placement.siteOf[cell];
    const toX = x[from] + random.below(2 * range + 1) - range;
    const toY = y[from] + random.below(2 * range + 1) - range;
    if (design.cells.type[cell] === REGISTER && range <= this.firstRange) {
      const home = placement.siteOf[driverOf(problem, cell)];
      if (x[home] !== x[from] || y[home] !== y[from])
        return random.next() < this.homing
          ? this.moveRegister(move, from, x[home], y[home])
          : this.moveRegister(move, from, toX, toY);
      if (random.next() < SEPARATION && this.isCritical(cell)) return this.moveRegister(move, from, toX, toY);
    }
    if (this.clusterIn(LOGIC, toX, toY) === NONE || (toX === x[from] && toY === y[from])) return false;
    for (let type = LOGIC; type <= REGISTER; type += REGISTER - LOGIC)
      for (let slot = 0; slot < this.size; slot++)
        this.swap(move, this.clusterIn(type, x[from], y[from]) + slot, this.clusterIn(type, toX, toY) + slot);
    return true;
  }

  private isCritical(register: CellId): boolean {
    const { cells, nets } = this.problem.design;
    const { criticality } = this.slack;
    if (criticality[cells.inputs.items[cells.inputs.first[register]]] >= this.threshold) return true;
    if (cells.outputs.first[register] === cells.outputs.first[register + 1]) return false;
    const net = cells.outputs.items[cells.outputs.first[register]];
    for (let connection = nets.firstConnection[net]; connection < nets.firstConnection[net + 1]; connection++)
      if (criticality[connection] >= this.threshold) return true;
    return false;
  }

  private clusterIn(type: number, x: number, y: number): number {
    const { fabric } = this.problem;
    return x < 0 || y < 0 || x >= fabric.width || y >= fabric.height
      ? NONE
      : fabric.sites.clusterFirst[clusterAt(fabric, type, x, y)];
  }

  private moveRegister(move: Move, from: number, x: number, y: number): boolean {
    const cluster = this.clusterIn(REGISTER, x, y);
    if (cluster === NONE || cluster === this.placement.clusterOf(from)) return false;
    this.swap(move, from, cluster + this.problem.random.below(this.size));
    return true;
  }

  private swap(move: Move, a: number, b: number): void {
    const { cellAt } = this.placement;
    if (cellAt[a] !== NONE) move.add(cellAt[a], a, b);
    if (cellAt[b] !== NONE) move.add(cellAt[b], b, a);
  }
}

export function placeHybrid(problem: Problem): Int32Array {
  if (problem.fabric.sites.types.length <= REGISTER)
    fail('usage', 'The placer hybrid needs flip-flops with pins of their own.', {
      hint: 'Set freeRegisters=true, or preset=registered.',
    });
  const { placement, blocks } = scatterBlocks(problem);
  const { cost, slack, onRange } = slackPricing(problem, placement);
  const moves = new HybridMoves(problem, placement, slack);
  // VPR's schedule scales with the number of blocks, not of cells.
  const movesFactor = MOVES_FACTOR * (blocks / problem.design.cells.count) ** (4 / 3);
  anneal(problem, placement, {
    cost,
    moves,
    schedule: coolAdaptively(problem, { cost, moves, movesFactor }, onRange),
  });
  return placement.siteOf;
}
