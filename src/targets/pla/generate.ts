// Totem-PLA (Holland): one PLA or PAL that runs any of several circuits. Their terms, and perhaps their inputs and
// outputs, are annealed onto its lines so that they need the same crosspoints, and only those are built.
import { groupBy, type Groups } from '../../base/columns.js';
import type { TotalledCost } from '../../place/anneal.js';
import type { Move } from '../../place/placement.js';
import type { Problem } from '../../place/problem.js';
import type { Chip, PlaSize } from '../cpld/chip.js';
import { annealLine, Line } from '../word/line.js';
import type { Cover } from './two-level.js';

/** A circuit as it stands in the array. A line that it leaves unused is an empty text. */
export interface Personality {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  /** As in a .pla file. */
  readonly terms: readonly string[];
}

export interface LoneArray extends Chip {
  readonly circuits: readonly Personality[];
}

export interface ArrayOptions {
  readonly isPal?: boolean;
  /** Every circuit keeps its inputs and outputs in their order. */
  readonly hasFixedPins?: boolean;
}

export const MOST_CIRCUITS = 256;
/** What a crosspoint costs more with each circuit that needs it. The sum for x of them is 2 - 0.5^(x - 1). */
const PRICES = Float64Array.from({ length: MOST_CIRCUITS }, (_, earlier) => 2 ** -earlier);

/** A pin's move touches most terms. With many, a tenth of VPR's moves costs under 1% of the bits. */
const MANY_TERMS = 100;
const HASTY_MOVES_FACTOR = 1;

/** A point joins a term's row and a pin's column. */
interface Points {
  readonly term: number[];
  readonly pin: number[];
  /** 1 for an input's true column. */
  readonly offset: number[];
}

class Crosspoints implements TotalledCost {
  readonly users: Uint16Array;
  private readonly own: Groups;
  private readonly placeOf: Int32Array;
  private sum = 0;

  constructor(
    private readonly line: Line,
    private readonly points: Points,
    rows: number,
    private readonly width: number,
  ) {
    const all = [...points.term.keys()];
    this.users = new Uint16Array(rows * width);
    this.own = groupBy([...points.term, ...points.pin], line.siteOf.length, [...all, ...all]);
    this.placeOf = line.siteOf.map((site) => line.sites.place[site]);
    for (const point of all) this.count(point, 1);
  }

  refresh(): void {}
  accept(): void {}

  total(): number {
    return this.sum;
  }

  delta(move: Move): number {
    const before = this.sum;
    this.shift(move, move.to);
    return this.sum - before;
  }

  reject(move: Move): void {
    this.shift(move, move.from);
  }

  private shift(move: Move, sites: Int32Array): void {
    this.countAll(move, -1);
    for (let index = 0; index < move.count; index++)
      this.placeOf[move.cell[index]] = this.line.sites.place[sites[index]];
    this.countAll(move, 1);
  }

  private countAll({ cell, count }: Move, change: number): void {
    const { first, items } = this.own;
    for (let index = 0; index < count; index++)
      for (let at = first[cell[index]]; at < first[cell[index] + 1]; at++) this.count(items[at], change);
  }

  private count(point: number, change: number): void {
    const { points, placeOf, users } = this;
    const at = placeOf[points.term[point]] * this.width + placeOf[points.pin[point]] + points.offset[point];
    this.sum += change * PRICES[change > 0 ? users[at]++ : --users[at]];
  }
}

/** The things to anneal, each with the sites that it may take, and where it starts. */
class Lines {
  readonly sites = { type: [] as number[], place: [] as number[] };
  readonly typeOf: number[] = [];
  readonly start: number[] = [];

  /** Adds a type with these places, and a thing on each of `taken`, by their index. Returns the things. */
  add(places: number[], taken: number[]): number[] {
    const [first, type] = [this.sites.type.length, (this.sites.type.at(-1) ?? -1) + 1];
    for (const place of places) {
      this.sites.type.push(type);
      this.sites.place.push(place);
    }
    this.start.push(...taken.map((at) => first + at));
    return taken.map(() => this.typeOf.push(type) - 1);
  }
}

const range = (count: number, from = 0, step = 1): number[] =>
  Array.from({ length: count }, (_, at) => from + at * step);
const termsOf = ({ terms }: Cover, output: number): number[] =>
  [...terms.keys()].filter((term) => terms[term].outputs.includes(output));

/** For each output, its column. The OR gates of a PAL waste least if every circuit has its widest sum first. */
function outputColumns(cover: Cover, { isPal, hasFixedPins }: ArrayOptions): number[] {
  const outputs = range(cover.outputs.length);
  const order =
    isPal && !hasFixedPins
      ? outputs.toSorted((a, b) => termsOf(cover, b).length - termsOf(cover, a).length)
      : outputs;
  return outputs.map((output) => order.indexOf(output));
}

/** At an effort of 0, the circuits stay as they are given. */
export function generateArray(
  covers: readonly Cover[],
  options: ArrayOptions,
  tools: Pick<Problem, 'random' | 'monitor' | 'effort'>,
): LoneArray {
  const { isPal, hasFixedPins } = options;
  const most = (count: (cover: Cover, at: number) => number): number => Math.max(1, ...covers.map(count));
  const columns = covers.map((cover) => outputColumns(cover, options));
  const [inputs, outputs] = [most((cover) => cover.inputs.length), most((cover) => cover.outputs.length)];
  const gates = isPal
    ? range(outputs).map((gate) => most((cover, at) => termsOf(cover, columns[at].indexOf(gate)).length))
    : [most(({ terms }) => terms.length)];
  const gateOfRow = gates.flatMap((rows, gate) => range(rows, gate, 0));
  const size = { inputs, terms: gateOfRow.length, outputs };

  const lines = new Lines();
  const points: Points = { term: [], pin: [], offset: [] };
  const things = covers.map((cover, at) => {
    const own = {
      inputs: lines.add(range(inputs, 0, 2), range(cover.inputs.length)),
      outputs: lines.add(range(outputs, 2 * inputs), columns[at]),
      terms: [] as number[],
    };
    gates.forEach((rows, gate) => {
      const terms = isPal ? termsOf(cover, columns[at].indexOf(gate)) : range(cover.terms.length);
      lines
        .add(range(rows, gateOfRow.indexOf(gate)), range(terms.length))
        .forEach((thing, index) => (own.terms[terms[index]] = thing));
    });
    cover.terms.forEach(({ literals, outputs: sums }, term) => {
      const pins = [
        ...[...literals.matchAll(/[01]/g)].map(({ 0: literal, index }) => [
          own.inputs[index],
          Number(literal),
        ]),
        ...(isPal ? [] : sums.map((output) => [own.outputs[output], 0])),
      ];
      for (const [pin, offset] of pins) {
        points.term.push(own.terms[term]);
        points.pin.push(pin);
        points.offset.push(offset);
      }
    });
    return own;
  });

  const line = new Line(lines.sites, lines.typeOf);
  lines.start.forEach((site, thing) => line.put(thing, site));
  const width = 2 * inputs + outputs;
  const cost = new Crosspoints(line, points, size.terms, width);
  const terms = things.flatMap((own) => own.terms);
  const pins = hasFixedPins
    ? []
    : things.flatMap((own) => (isPal ? own.inputs : [...own.inputs, ...own.outputs]));
  const { random } = tools;
  const propose = (move: Move): boolean => {
    const movers = pins.length > 0 && random.next() < 0.5 ? pins : terms;
    return line.proposeSwap(move, movers[random.below(movers.length)], 1, random);
  };
  if (covers.length > 1 && tools.effort > 0 && points.term.length > 0)
    annealLine(tools, line, cost, {
      nets: points.term.length,
      movesFactor: pins.length > 0 && terms.length > MANY_TERMS ? HASTY_MOVES_FACTOR : undefined,
      propose,
    });

  const isBuilt = (row: number, column: number): boolean =>
    isPal && column >= 2 * inputs
      ? gateOfRow[row] === column - 2 * inputs
      : cost.users[row * width + column] > 0;
  return {
    ...{ size, plas: 1, inputs, outputs: most((cover) => cover.outputPads), isPal },
    crosspoints: range(size.terms).map((row) =>
      range(width)
        .map((column) => Number(isBuilt(row, column)))
        .join(''),
    ),
    circuits: covers.map((cover, at) => {
      const placesOf = (own: number[]): number[] => own.map((thing) => line.sites.place[line.siteOf[thing]]);
      const [inputAt, outputAt, termAt] = [
        placesOf(things[at].inputs).map((place) => place / 2),
        placesOf(things[at].outputs).map((place) => place - 2 * inputs),
        placesOf(things[at].terms),
      ];
      return personalityOf(cover, size, { inputs: inputAt, outputs: outputAt, terms: termAt });
    }),
  };
}

/** The programmable bits that it would have with every crosspoint. */
export const fullBitsOf = ({ size, isPal }: Chip): number =>
  size.terms * (2 * size.inputs + (isPal ? 0 : size.outputs));

/** The line of each of a cover's inputs, outputs and terms. */
export type Assignment = Record<'inputs' | 'outputs' | 'terms', ArrayLike<number>>;

export function personalityOf(cover: Cover, size: PlaSize, lines: Assignment): Personality {
  const [inputs, outputs, terms] = (['inputs', 'outputs', 'terms'] as const).map((key) => {
    const own = Array.from(lines[key]);
    return range(size[key]).map((line) => own.indexOf(line));
  });
  const textOf = ({ literals, outputs: sums }: Cover['terms'][number]): string =>
    `${inputs.map((input) => literals[input] ?? '-').join('')} ${outputs.map((output) => Number(sums.includes(output))).join('')}`;
  return {
    inputs: inputs.map((input) => cover.inputs[input] ?? ''),
    outputs: outputs.map((output) => cover.outputs[output] ?? ''),
    terms: terms.map((term) => (term < 0 ? '' : textOf(cover.terms[term]))),
  };
}
