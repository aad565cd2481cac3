// A generated array as plain data, which is what its file holds, and the chip that it describes.
import { emptyIds } from '../../../base/ids.js';
import { findSwitch, positionX, positionY } from '../../../fabric/fabric.js';
import type { WordFormat } from '../../kernel/kernel.js';
import type { UnitKind } from '../../kernel/opcodes.js';
import { GraphBuilder } from '../build-graph.js';
import { trackOf, UNIT_CLASSES } from '../rapid/chip.js';
import {
  boxOfPlaces,
  foldedGrid,
  INPUTS_OF,
  buildWordChip,
  positionOfPlace,
  type Unit,
} from '../word/architecture.js';
import type { WordChip } from '../word/unroll.js';

/** A unit's input, as the unit and the number of the operand. A register has one. */
export type UnitInput = readonly [unit: number, operand: number];

export interface Bus {
  /** The units that can drive it. */
  readonly drivers: readonly number[];
  readonly readers: readonly UnitInput[];
  /** Whether a bus connector joins it to the bus before it in the list. */
  readonly isJoined: boolean;
  /** The places of its first and last unit. */
  readonly from: number;
  readonly to: number;
}

/** A unit's word on some buses in a row, of which it drives one. Each reader takes it from one. */
export interface Route {
  readonly driver: number;
  readonly drives: number;
  readonly readers: readonly (readonly [...UnitInput, bus: number])[];
}

export interface TotemArray extends WordFormat {
  /** The units, in the order of their places. */
  readonly units: readonly UnitKind[];
  readonly buses: readonly Bus[];
  readonly kernels: readonly {
    readonly name: string;
    readonly units: readonly (readonly [string, number])[];
    readonly routes: readonly Route[];
  }[];
}

/** The number of buses over each place. */
export function tracksAt({ units, buses }: TotemArray): number[] {
  const tracks = units.map(() => 0);
  for (const { from, to, isJoined } of buses)
    for (let place = from + Number(isJoined); place <= to; place++) tracks[place]++;
  return tracks;
}

const [PIN, INPUT, , REGISTER, FIRST_BUS] = [0, 1, 2, 3, 4];
/** Buses are timed by their length, rounded up to a power of two. */
const BUS_CLASSES = Array.from({ length: 13 }, (_, power) => trackOf(2 ** power));

export function buildTotem(array: TotemArray): WordChip {
  const graph = new GraphBuilder([...UNIT_CLASSES, ...BUS_CLASSES]);
  const placeOf = new Map<string, number>();
  const join = (source: number, target: number, place: number): void => {
    if (!placeOf.has(`${source} ${target}`)) graph.addSwitch(source, target, positionOfPlace(place), 0);
    placeOf.set(`${source} ${target}`, placeOf.get(`${source} ${target}`) ?? place);
  };
  const inputsOf: number[][] = [];
  const units = array.units.map((kind, place): Unit => {
    const [box, position] = [boxOfPlaces(place, place), positionOfPlace(place)];
    const output = graph.addWire(PIN, box, 0);
    const pins = Array.from({ length: INPUTS_OF[kind] }, () => graph.addWire(INPUT, box, 0));
    inputsOf.push(kind === 'register' ? [graph.addWire(REGISTER, box, 0)] : pins);
    if (kind === 'register') join(inputsOf[place][0], output, place);
    return { kind, x: positionX(position), y: positionY(position), pins: [output, ...pins] };
  });
  const firstBus = graph.wireCount;
  for (const { drivers, readers, isJoined, from, to } of array.buses) {
    const bus = graph.addWire(FIRST_BUS + Math.ceil(Math.log2(to - from + 1)), boxOfPlaces(from, to), 0);
    for (const unit of drivers) join(units[unit].pins[0], bus, unit);
    for (const [unit, operand] of readers) join(bus, inputsOf[unit][operand], unit);
    if (isJoined) for (const step of [0, 1]) join(bus - step, bus - 1 + step, from);
  }
  const chip = buildWordChip(graph, foldedGrid(units.length), units, { isScheduled: false });

  // A switch that the file does not have is left out, and the router then looks for another way.
  const layouts = array.kernels.map(({ units: own, routes }) => {
    const driverOf = emptyIds(chip.fabric.wires.count);
    const close = (source: number, target: number): void => {
      const place = placeOf.get(`${source} ${target}`);
      if (place !== undefined)
        driverOf[target] = findSwitch(chip.fabric, source, target, positionOfPlace(place));
    };
    for (const { driver, drives, readers } of routes) {
      close(units[driver].pins[0], firstBus + drives);
      for (const [unit, operand, bus] of readers) {
        const step = Math.sign(bus - drives);
        for (let on = drives; on !== bus; on += step) close(firstBus + on, firstBus + on + step);
        close(firstBus + bus, inputsOf[unit][operand]);
        close(inputsOf[unit][operand], units[unit].pins[0]);
      }
    }
    return { units: new Map(own), driverOf };
  });
  return { ...chip, layouts };
}
