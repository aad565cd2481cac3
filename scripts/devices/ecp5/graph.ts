// Builds a die's routing graph, with one copy of each pattern of switches that a place's wires can have.
import { digest } from '../../../src/base/hash.js';
import { getOrMake } from '../../../src/base/maps.js';
import { packBox, packPosition, packSwitch } from '../../../src/fabric/fabric.js';
import { BLOCK_BITS } from '../../../src/fabric/switches.js';
import type { GraphRecord } from '../../../src/families/ecp5/database.js';
import {
  classOfWire,
  extentOfWire,
  PLACE_WIRES,
  WIRE_CLASSES,
  WIRE_STRIDE,
} from '../../../src/families/ecp5/wires.js';
import { type Arcs, GLOBAL_WIRE, isRegular, type SpecialArc, type TypeArc } from './arcs.js';
import type { Wire, WireNames } from './wire-names.js';

/** A switch, relative to the place of its source. `run` is that wire's index times two, plus one for an entry. */
interface Row {
  run: number;
  target: number;
  info: number;
  pattern: number;
}

const INPUT_CLASS = WIRE_CLASSES.indexOf('input');
const IS_INPUT = PLACE_WIRES.map((name) => classOfWire(name) === INPUT_CLASS);
/** The furthest that a tile is from the place of a wire that it reads. */
const REACH = 4;

class Columns {
  readonly target: number[] = [];
  readonly info: number[] = [];
  readonly pattern: number[] = [];
  readonly runs: number[] = [];
  readonly firstRow = [0];

  /** Adds the rows of `wires` wires, and fills the last block with switches from the last wire to itself. */
  add(rows: Row[], wires: number, firstWire: number): void {
    const filler = { run: (wires - 1) * 2, target: firstWire + wires - 1, info: 0, pattern: 0 };
    const all = [...rows, ...new Array<Row>(-rows.length & ((1 << BLOCK_BITS) - 1)).fill(filler)];
    const start = this.runs.length;
    for (let run = 0; run < wires * 2; run++) this.runs.push(0);
    for (const { run, target, info, pattern } of all) {
      this.runs[start + run]++;
      this.target.push(target);
      this.info.push(info);
      this.pattern.push(pattern);
    }
    this.firstRow.push(this.target.length);
  }

  toBytes(): Buffer {
    const columns = [
      new Int32Array(this.target),
      new Int32Array(this.info),
      new Uint16Array(this.pattern),
      new Uint16Array(this.runs),
    ];
    return Buffer.concat(columns.map(({ buffer }) => new Uint8Array(buffer)));
  }
}

const inOrder = (rows: Row[]): Row[] => rows.sort((a, b) => a.run - b.run || a.target - b.target);

export class GraphBuilder {
  /** The special wires, numbered after those of the places. */
  private readonly numbers = new Map<string, number>();
  private readonly firstSpecial: number;
  /** The input wires that also lead on to a special wire, and so are no entries. */
  private readonly leadsOn = new Set<Wire>();
  private readonly regularArcs = new Map<string, TypeArc[]>();
  private readonly typesAt: string[][];

  constructor(
    private readonly names: WireNames,
    arcs: Arcs,
    private readonly special: SpecialArc[],
  ) {
    const { width, height, tiles } = names.grid;
    this.firstSpecial = width * height * WIRE_STRIDE;
    const wires = special
      .flatMap(({ source, sink }) => [source, sink])
      .filter((wire) => typeof wire === 'string');
    for (const wire of [...new Set(wires)].sort())
      this.numbers.set(wire, this.firstSpecial + this.numbers.size);
    for (const { source } of special) this.leadsOn.add(source);
    this.typesAt = Array.from({ length: width * height }, () => []);
    for (const { type, x, y } of tiles) {
      const own = getOrMake(this.regularArcs, type, () => arcs.of(type).filter(isRegular));
      if (own.length > 0) this.typesAt[y * width + x].push(type);
    }
    for (const arc of [...this.regularArcs.values()].flat()) checkExtent(arc);
  }

  numberOf(wire: Wire | undefined): number {
    return typeof wire === 'string' ? (this.numbers.get(wire) ?? -1) : (wire ?? -1);
  }

  build(): { record: GraphRecord; bytes: Buffer } {
    const { width, height } = this.names.grid;
    const ofPlace = new Map<number, SpecialArc[]>();
    for (const arc of this.special)
      getOrMake(
        ofPlace,
        typeof arc.source === 'number' ? Math.floor(arc.source / WIRE_STRIDE) : -1,
        () => [],
      ).push(arc);
    const columns = new Columns();
    const patterns = new Map<string, number>();
    const patternAt = Array.from({ length: width * height }, (_, place) => {
      const [x, y] = [place % width, Math.floor(place / width)];
      const own = (ofPlace.get(place) ?? []).map((arc) =>
        this.rowOf(arc, place * WIRE_STRIDE, packPosition(x, y)),
      );
      const rows = inOrder([...this.regularRows(x, y), ...own]);
      const key = digest(
        new Int32Array(rows.flatMap(({ run, target, info, pattern }) => [run, target, info, pattern])),
      );
      return getOrMake(patterns, key, () => (columns.add(rows, WIRE_STRIDE, 0), patterns.size));
    });
    const rows = ofPlace
      .get(-1)!
      .map((arc) => ({ ...this.rowOf(arc, 0, 0), run: (this.numberOf(arc.source) - this.firstSpecial) * 2 }));
    columns.add(inOrder(rows), this.numbers.size + 1, this.firstSpecial);
    const classOf = (wire: string): number =>
      WIRE_CLASSES.indexOf(GLOBAL_WIRE.test(wire) ? 'global' : 'dedicated');
    const record = {
      patternAt,
      firstRow: columns.firstRow,
      specialBox: [...this.specialBoxes(), 0],
      specialClass: [...this.numbers.keys(), ''].map(classOf),
    };
    return { record, bytes: columns.toBytes() };
  }

  private rowOf({ source, sink, x, y, kind, pattern }: SpecialArc, firstWire: number, position: number): Row {
    const run = (this.numberOf(source) - firstWire) * 2;
    return { run, target: this.numberOf(sink) - firstWire, info: packSwitch(x, y, kind) - position, pattern };
  }

  private regularRows(x: number, y: number): Row[] {
    const { names } = this;
    const first = names.numberOf(x, y, 0);
    const rows: Row[] = [];
    for (let tileY = y - REACH; tileY <= y + REACH; tileY++) {
      for (let tileX = x - REACH; tileX <= x + REACH; tileX++) {
        if (!names.isOnGrid(tileX, tileY)) continue;
        for (const type of this.typesAt[tileY * names.grid.width + tileX]) {
          for (const { source, sink, kind, pattern } of this.arcsFrom(type, x - tileX, y - tileY)) {
            const target = names.resolve(tileX, tileY, sink) as number | undefined;
            if (target === undefined) continue;
            const isEntry = IS_INPUT[sink.index!] && !this.leadsOn.has(target);
            const info = packSwitch(tileX, tileY, kind) - packPosition(x, y);
            rows.push({ run: source.index! * 2 + Number(isEntry), target: target - first, info, pattern });
          }
        }
      }
    }
    return rows;
  }

  private arcsFrom(type: string, dx: number, dy: number): TypeArc[] {
    return getOrMake(this.regularArcs, `${type} ${dx} ${dy}`, () =>
      this.regularArcs.get(type)!.filter(({ source }) => source.dx === dx && source.dy === dy),
    );
  }

  /** A special wire's box covers every place that it leads to, so that a search can tell which wires are of use. */
  private specialBoxes(): number[] {
    const { width } = this.names.grid;
    const boxes = new Map([...this.numbers.keys()].map((wire) => [wire, [255, 255, 0, 0]]));
    const sources = new Set(this.special.map(({ source }) => source));
    function cover(wire: Wire, [left, top, right, bottom]: number[]): boolean {
      const box = boxes.get(wire as string);
      if (!box || (box[0] <= left && box[1] <= top && box[2] >= right && box[3] >= bottom)) return false;
      boxes.set(wire as string, [
        Math.min(box[0], left),
        Math.min(box[1], top),
        Math.max(box[2], right),
        Math.max(box[3], bottom),
      ]);
      return true;
    }
    for (const { sink, x, y } of this.special)
      if (!sources.has(sink) && boxes.get(sink as string)?.[0] === 255) cover(sink, [x, y, x, y]);
    for (let hasGrown = true; hasGrown;) {
      hasGrown = false;
      for (const { source, sink } of this.special) {
        const place = Math.floor(this.numberOf(sink) / WIRE_STRIDE);
        const [x, y] = [place % width, Math.floor(place / width)];
        if (cover(source, boxes.get(sink as string) ?? [x, y, x, y])) hasGrown = true;
      }
    }
    return [...boxes.values()].map(([left, top, right, bottom]) => packBox(left, top, right, bottom));
  }
}

/** A search looks for a pin's entries only within its wire's box. */
function checkExtent({ source }: TypeArc): void {
  const [left, top, right, bottom] = extentOfWire(source.name);
  const [x, y] = [-source.dx, -source.dy];
  if (x < left || x > right || y < top || y > bottom) throw new Error(`${source.name} is read at ${x}, ${y}`);
}
