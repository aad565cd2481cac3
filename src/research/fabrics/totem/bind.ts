// Totem's placement (Compton and Hauck): the units are ordered along the row, and each kernel's instances are bound to
// them, in one anneal. The cost is the square of the most signals that any kernel has across each cut.
import { type Groups, groupsOf, inverted } from '../../../base/columns.js';
import type { Random } from '../../../base/random.js';
import type { TotalledCost } from '../../../place/anneal.js';
import type { Move } from '../../../place/placement.js';
import type { Problem } from '../../../timing/problem.js';
import type { Kernel } from '../../kernel/kernel.js';
import { UNIT_KINDS, unitFor, type UnitKind } from '../../kernel/opcodes.js';
import { annealLine, Line, type LineAnnealing } from '../word/line.js';
import type { UnitInput } from './array.js';

/** A kernel's word from its driver to its readers. Before binding they are instances, and afterwards units. */
export interface KernelSignal {
  readonly kernel: number;
  readonly driver: number;
  readonly readers: UnitInput[];
}

/** Here a kernel's registers are instances too, after its operations. A word's readers share them. */
function instancesOf({ operations }: Kernel, kernel: number): { kinds: UnitKind[]; signals: KernelSignal[] } {
  const kinds = operations.map(({ opcode }) => unitFor(opcode));
  const chains = operations.map((_, driver): KernelSignal[] => [{ kernel, driver, readers: [] }]);
  operations.forEach(({ operands }, reader) =>
    operands.forEach(({ from, distance }, operand) => {
      while (chains[from].length <= distance) {
        chains[from].at(-1)!.readers.push([kinds.length, 0]);
        chains[from].push({ kernel, driver: kinds.push('register') - 1, readers: [] });
      }
      chains[from][distance].readers.push([reader, operand]);
    }),
  );
  return { kinds, signals: chains.flat().filter(({ readers }) => readers.length > 0) };
}

/**
 * The placement cost. The movable objects are the units, whose sites are places, and then the instances. An instance's
 * sites are its kernel's own copy of the units, so the site less the kernel's first is the unit.
 */
class SquaredCuts implements TotalledCost {
  private readonly trialSite: Int32Array;
  /** The instance that each kernel has on each unit, after the move being tried. */
  private readonly trialObject: Int32Array;
  private readonly signalsOf: Groups;
  private readonly low: Int32Array;
  private readonly high: Int32Array;
  /** The signals of each kernel across each cut, at `cut * kernels + kernel`. */
  private readonly crossing: Int32Array;
  private readonly most: Int32Array;
  private sum = 0;

  constructor(
    line: Line,
    private readonly units: number,
    private readonly kernels: number,
    private readonly pins: Groups,
    private readonly kernelOf: Int32Array,
  ) {
    [this.trialSite, this.trialObject] = [line.siteOf.slice(), line.objectAt.slice()];
    this.signalsOf = inverted(pins, line.siteOf.length);
    this.low = new Int32Array(kernelOf.length);
    this.high = new Int32Array(kernelOf.length);
    this.crossing = new Int32Array(units * kernels);
    this.most = new Int32Array(units);
    kernelOf.forEach((_, signal) => this.update(signal));
  }

  refresh(): void {}

  total(): number {
    return this.sum;
  }

  delta(move: Move): number {
    const before = this.sum;
    this.apply(move, move.from, move.to);
    return this.sum - before;
  }

  accept(): void {}

  reject(move: Move): void {
    this.apply(move, move.to, move.from);
  }

  private apply({ cell, count }: Move, from: Int32Array, to: Int32Array): void {
    const { units, trialObject } = this;
    for (let index = 0; index < count; index++) trialObject[from[index]] = -1;
    for (let index = 0; index < count; index++)
      trialObject[(this.trialSite[cell[index]] = to[index])] = cell[index];
    for (let index = 0; index < count; index++) {
      if (cell[index] >= units) this.updateAll(cell[index]);
      else
        for (let kernel = 1; kernel <= this.kernels; kernel++)
          this.updateAll(trialObject[kernel * units + cell[index]]);
    }
  }

  private updateAll(instance: number): void {
    const { first, items } = this.signalsOf;
    if (instance >= 0) for (let at = first[instance]; at < first[instance + 1]; at++) this.update(items[at]);
  }

  private update(signal: number): void {
    const { pins, trialSite, units } = this;
    let low = units;
    let high = 0;
    for (let at = pins.first[signal]; at < pins.first[signal + 1]; at++) {
      const place = trialSite[trialSite[pins.items[at]] % units];
      low = Math.min(low, place);
      high = Math.max(high, place);
    }
    // The cuts up to the high end count 1, and those up to the low end take it back.
    this.add(this.kernelOf[signal], this.high[signal], high, 1);
    this.add(this.kernelOf[signal], this.low[signal], low, -1);
    this.low[signal] = low;
    this.high[signal] = high;
  }

  private add(kernel: number, from: number, to: number, sign: number): void {
    const { crossing, most, kernels } = this;
    const change = to > from ? sign : -sign;
    for (let cut = Math.min(from, to) + 1; cut <= Math.max(from, to); cut++) {
      crossing[cut * kernels + kernel] += change;
      let worst = 0;
      for (let at = cut * kernels; at < (cut + 1) * kernels; at++) worst = Math.max(worst, crossing[at]);
      this.sum += worst * worst - most[cut] * most[cut];
      most[cut] = worst;
    }
  }
}

/** Cooler and shorter than VPR's own, which takes several times as long for about the same area. */
const ANNEALING = { deviations: 1, movesFactor: 4 };
/** Places by which an instance's move may pass the range, since units of its kind may be few. */
const LEAST_REACH = 8;

/** A unit takes another place, or an instance the first unit of its kind beyond some place. */
function movesOf(line: Line, kinds: UnitKind[], random: Random): LineAnnealing['propose'] {
  const { length: units } = kinds;
  return (move, object, range) => {
    if (object < units) return line.proposeSwap(move, object, range / units, random);
    const own = line.siteOf[object] % units;
    const step = random.below(2) === 0 ? 1 : -1;
    let place = line.siteOf[own] + step * (1 + random.below(Math.max(LEAST_REACH, range)));
    while (place >= 0 && place < units && kinds[line.objectAt[place]] !== kinds[own]) place += step;
    return (
      place >= 0 && place < units && line.swap(move, object, line.siteOf[object] - own + line.objectAt[place])
    );
  };
}

export interface Binding {
  /** The units, in the order of their places. Everything else numbers them in this order. */
  readonly units: UnitKind[];
  /** For each kernel, the unit of each operation. */
  readonly unitOf: number[][];
  readonly signals: KernelSignal[];
}

/** There are as many units of each kind as any one kernel needs. `checkUnits` is told how many that makes. */
export function bind(
  kernels: readonly Kernel[],
  problem: Pick<Problem, 'random' | 'monitor' | 'effort'>,
  checkUnits: (count: number) => void,
): Binding {
  const own = kernels.map(instancesOf);
  const kinds = UNIT_KINDS.flatMap((kind) =>
    new Array<UnitKind>(
      Math.max(...own.map((each) => each.kinds.filter((other) => other === kind).length)),
    ).fill(kind),
  );
  const units = kinds.length;
  checkUnits(units);
  const typeIn = (kernel: number) => (kind: UnitKind) =>
    1 + kernel * UNIT_KINDS.length + UNIT_KINDS.indexOf(kind);
  const type = [...kinds.map(() => 0), ...own.flatMap((_, kernel) => kinds.map(typeIn(kernel)))];
  const line = new Line({ type, place: type.map((_, site) => site % units) }, [
    ...kinds.map(() => 0),
    ...own.flatMap((each, kernel) => each.kinds.map(typeIn(kernel))),
  ]);
  line.scatter(problem);

  const firstObject = own.map((_, kernel) =>
    own.slice(0, kernel).reduce((sum, each) => sum + each.kinds.length, units),
  );
  const signals = own.flatMap((each) => each.signals);
  const objects = signals.map(({ kernel, driver, readers }) =>
    [driver, ...readers.map(([reader]) => reader)].map((each) => firstObject[kernel] + each),
  );
  const cost = new SquaredCuts(
    line,
    units,
    kernels.length,
    groupsOf(objects),
    Int32Array.from(signals, ({ kernel }) => kernel),
  );
  annealLine(problem, line, cost, {
    ...ANNEALING,
    nets: signals.length,
    propose: movesOf(line, kinds, problem.random),
  });

  const placeOf = (kernel: number, instance: number): number =>
    line.siteOf[line.siteOf[firstObject[kernel] + instance] % units];
  return {
    units: kinds.map((_, place) => kinds[line.objectAt[place]]),
    unitOf: kernels.map(({ operations }, kernel) => operations.map((_, at) => placeOf(kernel, at))),
    signals: signals.map(({ kernel, driver, readers }) => ({
      kernel,
      driver: placeOf(kernel, driver),
      readers: readers.map(([reader, operand]) => [placeOf(kernel, reader), operand]),
    })),
  };
}
