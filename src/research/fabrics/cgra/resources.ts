// The units of a CGRA as a scheduler's resources: pooled over the whole array, or else over each cluster. A memory is a
// resource of its own, since all its accesses share a unit.
import { emptyIds, NONE } from '../../../base/ids.js';
import { getOrMake } from '../../../base/maps.js';
import type { Problem } from '../../../timing/problem.js';
import { pipelineOf } from '../../kernel/dependences.js';
import { UNIT_KINDS } from '../../kernel/opcodes.js';
import type { Loop, Schedule } from '../../schedule/loop.js';
import { unrollingOf } from '../word/unroll.js';
import { leastLatency } from './timetable.js';

/** The kinds of unit, hard blocks first. */
const KINDS = [...UNIT_KINDS.keys()].reverse();

export class Resources implements Pick<Loop, 'options' | 'capacity'> {
  readonly options: number[][];
  readonly capacity: number[];
  private readonly units: number[][] = [];

  /** `currentSites` has each cell's site so far, if it has one. With `isLocal` it must stay in that cluster. */
  constructor(
    private readonly problem: Problem,
    private readonly currentSites?: Int32Array,
    isLocal = false,
  ) {
    const { fabric, design } = problem;
    const { chip, phases } = unrollingOf(fabric);
    const { abilities, memory } = pipelineOf(design);
    const numbers = new Map<string, number>();
    const resourceOf = (key: string, units: () => number[]): number =>
      getOrMake(numbers, key, () => this.units.push(units()) - 1);
    const unitsOf = (kind: number): number[] =>
      [...chip.unitKind.keys()].filter((unit) => chip.unitKind[unit] === kind);
    this.options = Array.from(abilities, (mask, cell) => {
      const site = currentSites?.[cell] ?? NONE;
      if (memory[cell] !== NONE)
        return [
          resourceOf(`${memory[cell]}`, () => [
            site === NONE ? unitsOf(UNIT_KINDS.indexOf('ram'))[memory[cell]] : Math.floor(site / phases),
          ]),
        ];
      const where = isLocal ? `${fabric.sites.x[site]} ${fabric.sites.y[site]}` : '';
      const isOpen = (unit: number): boolean => !isLocal || leastLatency(fabric, unit * phases, site) === 1;
      return KINDS.filter((kind) => (mask >> kind) & 1)
        .map((kind) => resourceOf(`${kind} in ${where}`, () => unitsOf(kind).filter(isOpen)))
        .filter((resource) => this.units[resource].length > 0);
    });
    this.capacity = this.units.map(({ length }) => length);
  }

  /** Each cell takes a free unit of its resource: the nearest to where it was, or any. */
  sitesFor({ time, resource }: Schedule): Int32Array {
    const { currentSites } = this;
    const { fabric, random } = this.problem;
    const { phases } = unrollingOf(fabric);
    const isTaken = new Uint8Array(fabric.sites.count);
    return emptyIds(time.length).map((_, cell) => {
      const free = this.units[resource[cell]]
        .map((unit) => unit * phases + (time[cell] % phases))
        .filter((site) => !isTaken[site]);
      const site = currentSites
        ? free.reduce((a, b) =>
            leastLatency(fabric, b, currentSites[cell]) < leastLatency(fabric, a, currentSites[cell]) ? b : a,
          )
        : free[random.below(free.length)];
      isTaken[site] = 1;
      return site;
    });
  }
}
