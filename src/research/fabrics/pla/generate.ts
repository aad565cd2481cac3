// Totem-PLA (Holland): one PLA or PAL that runs any of several circuits. Their terms, and perhaps their inputs and
// outputs, are annealed onto its lines so that they need the same crosspoints, and only those are built.
import { range } from '../../../base/arrays.js';
import type { Move } from '../../../place/placement.js';
import type { Problem } from '../../../timing/problem.js';
import type { PlaSize } from '../cpld/chip.js';
import { annealLine, Line } from '../word/line.js';
import { literalsIn, type StandaloneArray, personalityOf } from './array.js';
import { Crosspoints, type CrosspointList } from './crosspoints.js';
import type { NamedTerms } from './two-level.js';

export interface ArrayOptions {
  readonly isPal?: boolean;
  /** Every circuit keeps its inputs and outputs in their order. */
  readonly hasFixedPins?: boolean;
}

type AnnealOptions = Pick<Problem, 'random' | 'monitor' | 'effort'>;
/** The annealer's movable object for each of a cover's inputs, outputs and terms. */
type MovableIds = Record<'inputs' | 'outputs' | 'terms', number[]>;

/** A pin's move touches most terms. With many terms, a tenth of VPR's moves costs under 1% of the bits. */
const MANY_TERMS = 100;
const FAST_MOVES_FACTOR = 1;

const termsOf = ({ terms }: NamedTerms, output: number): number[] =>
  range(terms.length).filter((term) => terms[term].outputs.includes(output));
const mostOf = (counts: number[]): number => Math.max(1, ...counts);

/** A site's place is its row, or its first column. Each circuit has sites of its own. */
class Arrangement {
  readonly size: PlaSize;
  /** The OR gate that each row is confined to. A PLA has one for all. */
  readonly gateOfRow: number[];
  readonly objects: MovableIds[];
  readonly line: Line;
  readonly points: CrosspointList = { term: [], pin: [], offset: [] };
  private readonly sites = { type: [] as number[], place: [] as number[] };
  private readonly typeOf: number[] = [];
  private readonly start: number[] = [];

  constructor(
    covers: readonly NamedTerms[],
    private readonly options: ArrayOptions,
  ) {
    const [inputs, outputs] = (['inputs', 'outputs'] as const).map((key) =>
      mostOf(covers.map((cover) => cover[key].length)),
    );
    const gates = covers.map((cover) => this.gatesOf(cover));
    this.gateOfRow = range(options.isPal ? outputs : 1).flatMap((gate) =>
      new Array(mostOf(gates.map((own) => own[gate]?.length ?? 0))).fill(gate),
    );
    this.size = { inputs, terms: this.gateOfRow.length, outputs };
    this.objects = covers.map((cover) => this.add(cover));
    this.line = new Line(this.sites, this.typeOf);
    this.start.forEach((site, object) => this.line.put(object, site));
  }

  /** The OR gates of a PAL waste least if every circuit has its widest sum first. */
  private outputOrder(cover: NamedTerms): number[] {
    const { isPal, hasFixedPins } = this.options;
    const outputs = range(cover.outputs.length);
    return isPal && !hasFixedPins
      ? outputs.sort((a, b) => termsOf(cover, b).length - termsOf(cover, a).length)
      : outputs;
  }

  private gatesOf(cover: NamedTerms): number[][] {
    return this.options.isPal
      ? this.outputOrder(cover).map((output) => termsOf(cover, output))
      : [range(cover.terms.length)];
  }

  private add(cover: NamedTerms): MovableIds {
    const { size, points, gateOfRow } = this;
    const own: MovableIds = { inputs: [], outputs: [], terms: [] };
    this.addType(
      range(size.inputs).map((input) => 2 * input),
      range(cover.inputs.length),
      own.inputs,
    );
    this.addType(
      range(size.outputs).map((output) => 2 * size.inputs + output),
      this.outputOrder(cover),
      own.outputs,
    );
    this.gatesOf(cover).forEach((terms, gate) =>
      this.addType(
        range(size.terms).filter((row) => gateOfRow[row] === gate),
        terms,
        own.terms,
      ),
    );
    cover.terms.forEach(({ literals, outputs }, term) => {
      const sums = this.options.isPal ? [] : outputs.map((output) => [own.outputs[output], 0]);
      for (const [pin, offset] of [
        ...literalsIn(literals).map(([input, offset]) => [own.inputs[input], offset]),
        ...sums,
      ]) {
        points.term.push(own.terms[term]);
        points.pin.push(pin);
        points.offset.push(offset);
      }
    });
    return own;
  }

  /**
   * Adds a site type with sites at `places`, and puts an object for each of `items` on the first sites. Their numbers
   * go in `objects`.
   */
  private addType(places: number[], items: number[], objects: number[]): void {
    const { sites } = this;
    const type = (sites.type.at(-1) ?? -1) + 1;
    items.forEach((item, at) => {
      objects[item] = this.typeOf.push(type) - 1;
      this.start.push(sites.type.length + at);
    });
    for (const place of places) {
      sites.type.push(type);
      sites.place.push(place);
    }
  }
}

function share(
  { objects, line, points }: Arrangement,
  cost: Crosspoints,
  { isPal, hasFixedPins }: ArrayOptions,
  annealOptions: AnnealOptions,
): void {
  const { random } = annealOptions;
  const terms = objects.flatMap((own) => own.terms);
  const pins = hasFixedPins
    ? []
    : objects.flatMap((own) => (isPal ? own.inputs : [...own.inputs, ...own.outputs]));
  const propose = (move: Move): boolean => {
    const movers = pins.length > 0 && random.next() < 0.5 ? pins : terms;
    return line.proposeSwap(move, movers[random.below(movers.length)], 1, random);
  };
  const movesFactor = pins.length > 0 && terms.length > MANY_TERMS ? FAST_MOVES_FACTOR : undefined;
  annealLine(annealOptions, line, cost, { nets: points.term.length, movesFactor, propose });
}

/** At an effort of 0, the circuits stay as they are given. */
export function generateArray(
  covers: readonly NamedTerms[],
  options: ArrayOptions,
  annealOptions: AnnealOptions,
): StandaloneArray {
  const arrangement = new Arrangement(covers, options);
  const { size, gateOfRow, objects, line, points } = arrangement;
  const [literals, width] = [2 * size.inputs, 2 * size.inputs + size.outputs];
  const cost = new Crosspoints(line, points, size.terms, width);
  if (covers.length > 1 && annealOptions.effort > 0 && points.term.length > 0)
    share(arrangement, cost, options, annealOptions);

  const { isPal } = options;
  const isBuilt = (row: number, column: number): boolean =>
    isPal && column >= literals ? gateOfRow[row] === column - literals : cost.users[row * width + column] > 0;
  const placeOf = (object: number): number => line.sites.place[line.siteOf[object]];
  return {
    ...{
      size,
      plas: 1,
      inputs: size.inputs,
      outputs: mostOf(covers.map(({ outputPads }) => outputPads)),
      isPal,
    },
    crosspoints: range(size.terms).map((row) =>
      range(width)
        .map((column) => Number(isBuilt(row, column)))
        .join(''),
    ),
    circuits: objects.map(({ inputs, outputs, terms }, at) =>
      personalityOf(covers[at], size, {
        inputs: inputs.map((object) => placeOf(object) / 2),
        outputs: outputs.map((object) => placeOf(object) - literals),
        terms: terms.map(placeOf),
      }),
    ),
  };
}
