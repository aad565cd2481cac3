// SPR's CGRA (Friedman and others): a grid of clusters, each of units on a crossbar, joined by one-way tracks with
// Wilton's switch boxes. Every unit's output and every hop is a register, and the crossbars change with the phase.
import type { WireId } from '../../../base/ids.js';
import { checkLimit } from '../../../base/limits.js';
import { packBox, packPosition } from '../../../fabric/fabric.js';
import type { UnitKind } from '../../kernel/opcodes.js';
import { GraphBuilder, type WireClass } from '../build-graph.js';
import type { FabricSize } from '../sized.js';
import { INPUTS_OF, buildWordChip, type Unit } from '../word/architecture.js';
import type { WordChip } from '../word/unroll.js';

export interface Cgra {
  /** The units of each kind in a cluster. */
  readonly units: Readonly<Record<UnitKind, number>>;
  readonly delayRegisters: number;
  readonly interconnect: 'dynamic' | 'static' | 'unshared';
}

const [OUTPUT, INPUT, RESULT, DELAY, EXIT, TRACK] = [0, 1, 2, 3, 4, 5];
/** East, north, west and south. */
const STEPS = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
];

const classesOf = ({ interconnect }: Cgra): WireClass[] => [
  { name: 'output', cost: 0 },
  { name: 'input', cost: 0.5, isEntry: true },
  { name: 'result', cost: 1, isRegister: true },
  { name: 'delay', cost: 1, isRegister: true },
  { name: 'exit', cost: 0.5 },
  { name: 'track', cost: 1.2, isRegister: true, isStatic: interconnect !== 'dynamic', length: 1 },
];

/**
 * The track that feeds `track` when a signal turns into its direction. A turn changes the number, so that every track
 * can reach every other.
 */
const beforeTurn = (track: number, direction: number, isLeft: boolean, width: number): number =>
  (isLeft === (direction % 2 === 0) ? 2 * width - 1 - track - (direction >> 1) : track + 1) % width;

/** The channel width is the tracks in each direction between two neighbours. */
export function buildCgra(cgra: Cgra, { columns, rows, channelWidth, phases = 1 }: FabricSize): WordChip {
  const kinds = Object.entries(cgra.units).flatMap(([kind, count]) =>
    new Array<UnitKind>(count).fill(kind as UnitKind),
  );
  const crossbar =
    (kinds.length + cgra.delayRegisters + 4 * channelWidth) *
    (2 * kinds.length + cgra.delayRegisters + channelWidth);
  checkLimit('switches in a fabric', columns * rows * crossbar * phases);
  const graph = new GraphBuilder(classesOf(cgra));
  const isInside = (x: number, y: number): boolean => x >= 0 && y >= 0 && x < columns && y < rows;
  const tiles = Array.from({ length: columns * rows }, (_, tile) => [
    tile % columns,
    Math.floor(tile / columns),
  ]);
  const bundle = (wireClass: number, box: number, length: number): WireId[] =>
    Array.from({ length }, (_, at) => graph.addWire(wireClass, box, at));
  const leaving = tiles.map(([x, y]) =>
    STEPS.map(([across, up]) => {
      const box = packBox(
        Math.min(x, x + across),
        Math.min(y, y + up),
        Math.max(x, x + across),
        Math.max(y, y + up),
      );
      return isInside(x + across, y + up) ? bundle(TRACK, box, channelWidth) : [];
    }),
  );
  const units: Unit[] = [];
  tiles.forEach(([x, y], tile) => {
    const box = packBox(x, y, x, y);
    const join = (source: WireId | undefined, target: WireId): void => {
      if (source !== undefined) graph.addSwitch(source, target, packPosition(x, y), 0);
    };
    const arriving = STEPS.map(([across, up], direction) =>
      isInside(x - across, y - up) ? leaving[tile - across - up * columns][direction] : [],
    );
    const [delays, exits] = [bundle(DELAY, box, cgra.delayRegisters), bundle(EXIT, box, channelWidth)];
    const [sources, sinks] = [
      [...delays, ...arriving.flat()],
      [...delays, ...exits],
    ];
    for (const kind of kinds) {
      const pins = [graph.addWire(OUTPUT, box, 0), ...bundle(INPUT, box, INPUTS_OF[kind])];
      if (kind !== 'output') join(pins[0], sources[sources.push(graph.addWire(RESULT, box, 0)) - 1]);
      sinks.push(...pins.slice(1));
      units.push({ kind, x, y, pins });
    }
    for (const source of sources) for (const sink of sinks) join(source, sink);
    leaving[tile].forEach((tracks, direction) =>
      tracks.forEach((track, at) => {
        join(exits[at], track);
        join(arriving[direction][at], track);
        join(arriving[(direction + 3) % 4][beforeTurn(at, direction, true, channelWidth)], track);
        join(arriving[(direction + 1) % 4][beforeTurn(at, direction, false, channelWidth)], track);
      }),
    );
  });
  return buildWordChip(graph, { width: columns, height: rows }, units, {
    isScheduled: true,
    sharesStatic: cgra.interconnect !== 'unshared',
  });
}
