// Triptych (Hauck, Borriello and Ebeling): a checkerboard of blocks that flow right and left, each of which is a 3-LUT,
// three wires, or both. It follows the papers' prose, but has pads only at its sides. Delays are round figures.
import type { WireId } from '../../../base/ids.js';
import type { SiteSpec } from '../../../fabric/build-sites.js';
import { LOGIC, packBox, packPosition } from '../../../fabric/fabric.js';
import type { ArraySize } from '../../flow/device-sizer.js';
import { GraphBuilder, type WireClass } from '../build-graph.js';
import {
  type Architecture,
  type DeviceModel,
  deviceModelOf,
  MOST_COLUMNS,
  PAD,
} from '../lut/architecture.js';
import type { FabricSize } from '../sized.js';

export const LUT_SIZE = 3;
/** The tracks of a channel, for blocks of three inputs and of four. They are staggered pairs. */
const TRACKS: Readonly<Record<number, number[]>> = {
  3: [8, 8, 16, 16, 32, 32, 128],
  4: [8, 8, 16, 16, 32, 32, 64, 64],
};
const ROWS_FOR_EACH_COLUMN = 8;
const [RESULT, LUT_INPUT, INPUT, DIAGONAL, VERTICAL, FIRST_TRACK] = [0, 1, 2, 3, 4, 5];

/** A block's direction of flow: 1 to the right, and -1 to the left. */
export const flowAt = (x: number, y: number): number => ((x + y) % 2 === 0 ? 1 : -1);
export const verticalInputsOf = (tracks: number): number => (tracks === TRACKS[3].length ? 1 : 2);

/** A wire costs its delay. */
const classesOf = (tracks: number[]): WireClass[] => [
  { name: 'OPIN', cost: 0.1 },
  { name: 'IPIN', cost: 0.1, isEntry: true },
  { name: 'INPUT', cost: 0.3 },
  { name: 'DIAG', cost: 0.4, length: 1 },
  { name: 'VERT', cost: 0.4 },
  ...tracks.map((length) => ({ name: 'CHANY', cost: 0.4 + 0.1 * Math.sqrt(length), length })),
];

/** The wires of a routing and logic block (RLB). The lower diagonal comes before the upper. */
interface Rlb {
  diagonalsIn: WireId[];
  diagonalsOut: WireId[];
  verticalsIn: WireId[];
  verticalsOut: WireId[];
}

class TriptychBuilder {
  readonly graph: GraphBuilder;
  readonly specs: SiteSpec[] = [];
  private readonly rlbs = new Map<number, Rlb>();
  private readonly classOf: number[] = [];

  constructor(
    private readonly tracks: number[],
    private readonly size: FabricSize,
  ) {
    this.graph = new GraphBuilder(classesOf(tracks));
  }

  addRlb(x: number, y: number): void {
    const verticals = verticalInputsOf(this.tracks.length);
    const make = (wireClass: number, count: number, first = 0): WireId[] =>
      Array.from({ length: count }, (_, at) => this.addWire(wireClass, [x, x], [y, y], first + at));
    const [[result], pins, diagonalsIn] = [
      make(RESULT, 1, LUT_SIZE),
      make(LUT_INPUT, LUT_SIZE),
      make(INPUT, 2),
    ];
    const [verticalsIn, verticalsOut] = [make(INPUT, verticals, 2), make(VERTICAL, verticals)];
    const diagonalsOut = [-1, 1].map((rise, at) =>
      this.addWire(DIAGONAL, [x, x + flowAt(x, y)], [y, y + rise], at),
    );
    const outputs = [...diagonalsOut, ...verticalsOut];
    this.join([result, ...diagonalsIn], outputs, x, y);
    verticalsIn.forEach((input, at) =>
      this.join([input], verticals === 1 ? outputs : [diagonalsOut[at], verticalsOut[at]], x, y),
    );
    this.join([...diagonalsIn, ...verticalsIn], pins, x, y);
    if (verticals === 1) this.join([result], verticalsIn, x, y);
    this.rlbs.set(packPosition(x, y), { diagonalsIn, diagonalsOut, verticalsIn, verticalsOut });
    this.specs.push({ type: LOGIC, x, y, pins: [result, ...pins] });
  }

  /**
   * Each diagonal goes to the next block that flows alike, and to the one that flows back. In the outer rows it goes
   * sideways.
   */
  addDiagonals(x: number, y: number): void {
    this.at(x, y)!.diagonalsOut.forEach((output, side) => {
      const row = y + 2 * side - 1;
      const isOff = row < 0 || row >= this.size.rows;
      for (const column of isOff ? [x - 1, x + 1] : [x, x + flowAt(x, y)]) {
        const reader = this.at(column, isOff ? y : row);
        if (reader)
          this.join([output], [reader.diagonalsIn[isOff ? side : 1 - side]], column, isOff ? y : row);
      }
    });
  }

  /** The channel after a column, for one direction. Past the last column it turns signals back. */
  addChannel(x: number, flow: number): void {
    const { rows } = this.size;
    const [next, nextFlow] = this.at(x + flow, 0) ? [x + flow, flow] : [x, -flow];
    this.tracks.forEach((length, track) => {
      const own = (wires: WireId[]): WireId[] => [wires[track % wires.length]];
      for (let start = track % 2 === 1 ? -length / 2 : 0; start < rows; start += length) {
        const wire = this.addWire(FIRST_TRACK + track, [x, x + flow], [start, start + length - 1], track);
        for (let y = Math.max(0, start); y < Math.min(rows, start + length); y++) {
          if (flowAt(x, y) === flow) this.join(own(this.at(x, y)!.verticalsOut), [wire], x, y);
          if (flowAt(next, y) === nextFlow) this.join([wire], own(this.at(next, y)!.verticalsIn), next, y);
        }
      }
    });
  }

  /** A pad takes the outputs of the blocks beside it that flow outwards, and feeds those that flow inwards. */
  addPad(x: number, y: number): void {
    const inwards = x === 0 ? 1 : -1;
    const [output, input] = [RESULT, LUT_INPUT].map((wireClass, at) =>
      this.addWire(wireClass, [x, x], [y, y], at),
    );
    for (const row of [y - 1, y, y + 1]) {
      const rlb = this.at(x + inwards, row);
      const facing = (wires: WireId[]): WireId[] =>
        wires.filter((_, side) => row === y || side === Number(row < y));
      if (rlb && flowAt(x + inwards, row) === inwards)
        this.join([output], facing(rlb.diagonalsIn), x + inwards, row);
      else if (rlb) this.join(facing(rlb.diagonalsOut), [input], x, y);
    }
    this.specs.push({ type: PAD, x, y, pins: [output, input] });
  }

  private at(x: number, y: number): Rlb | undefined {
    return y < 0 ? undefined : this.rlbs.get(packPosition(x, y));
  }

  private addWire(wireClass: number, xs: number[], ys: number[], number: number): WireId {
    const [bottom, top] = [Math.max(0, Math.min(...ys)), Math.min(this.size.rows - 1, Math.max(...ys))];
    this.classOf.push(wireClass);
    return this.graph.addWire(wireClass, packBox(Math.min(...xs), bottom, Math.max(...xs), top), number);
  }

  /** A switch's model is the class of the wire that it drives. */
  private join(sources: WireId[], targets: WireId[], x: number, y: number): void {
    for (const source of sources)
      targets.forEach((target, at) =>
        this.graph.addSwitch(
          source,
          target,
          packPosition(x, y),
          this.classOf[target],
          8 * this.classOf[target] + at,
        ),
      );
  }
}

function build(tracks: number[], size: FabricSize, name: string): DeviceModel {
  const { columns, rows } = size;
  const builder = new TriptychBuilder(tracks, size);
  const everywhere = (visit: (x: number, y: number) => void): void => {
    for (let x = 1; x <= columns; x++) for (let y = 0; y < rows; y++) visit(x, y);
  };
  everywhere((x, y) => builder.addRlb(x, y));
  everywhere((x, y) => builder.addDiagonals(x, y));
  for (let x = 1; x <= columns; x++) for (const flow of [1, -1]) builder.addChannel(x, flow);
  for (const x of [0, columns + 1]) for (let y = 0; y < rows; y++) builder.addPad(x, y);
  const classes = classesOf(tracks);
  return deviceModelOf({
    name,
    size,
    grid: { width: columns + 2, height: rows },
    graph: builder.graph.finish((wireClass) => classes[wireClass].cost),
    specs: builder.specs,
    logic: { lutSize: LUT_SIZE, inputLimit: LUT_SIZE },
  });
}

export function triptychArchitecture(inputs = 3): Architecture {
  const tracks = TRACKS[inputs];
  const arrayOf = ({ columns, rows }: Partial<ArraySize>): ArraySize => ({
    columns: columns ?? Math.max(2, Math.round(rows! / ROWS_FOR_EACH_COLUMN)),
    rows: rows ?? Math.min(MOST_COLUMNS - 1, ROWS_FOR_EACH_COLUMN * columns!),
  });
  return {
    delays: {
      lut: new Array(LUT_SIZE).fill(1),
      lutToOutput: 0,
      clockToOutput: 0.5,
      setup: 0.3,
      inputPad: 0.5,
      outputPad: 0.5,
    },
    clusterSize: 1,
    hasCrossbar: false,
    placers: { usual: 'triptych', tight: 'triptych' },
    widths: { step: 1, sample: tracks.length, most: tracks.length },
    fixedWidth: tracks.length,
    utilization: 0.4,
    arrays: Array.from({ length: 31 }, (_, at) => arrayOf({ columns: at + 2 })),
    arrayOf,
    padsOf: ({ rows }) => 2 * rows,
    estimateWidth: () => tracks.length,
    build: (size, name) => build(tracks, size, name),
  };
}
