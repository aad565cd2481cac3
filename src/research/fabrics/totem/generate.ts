// Totem (Compton and Hauck): generates one array that runs any of several kernels.
import { fail } from '../../../base/diagnostic.js';
import type { Problem } from '../../../timing/problem.js';
import type { Kernel, WordFormat } from '../../kernel/kernel.js';
import type { Sharing } from '../../names.js';
import { MOST_PLACES } from '../word/architecture.js';
import type { Bus, Route, TotemArray } from './array.js';
import { bind, type Binding, type KernelSignal } from './bind.js';
import { driverSpot, readerSpot, SHARERS, spanOf } from './share.js';

type AnnealOptions = Pick<Problem, 'random' | 'monitor' | 'effort'>;
const MOST_OPERATIONS = 4000;

/** The last spot of each of a track's buses. The track is cut as seldom as keeps each kernel's signals apart. */
function cutsOf(track: readonly KernelSignal[]): number[] {
  const gaps = track.flatMap((signal, at) => {
    const next = track.slice(at + 1).find(({ kernel }) => kernel === signal.kernel);
    return next ? [[spanOf(signal)[1], spanOf(next)[0] - 1]] : [];
  });
  const cuts: number[] = [];
  for (const [first, last] of gaps.sort((a, b) => a[1] - b[1])) if (!(cuts.at(-1)! >= first)) cuts.push(last);
  return [...cuts, Infinity];
}

/** Adds a track's buses to the list, and returns its signals' routes. */
function layTrack(track: readonly KernelSignal[], buses: Bus[]): Route[] {
  const cuts = cutsOf(track);
  const indexAt = (spot: number): number => cuts.findIndex((cut) => cut >= spot);
  const first = buses.length;
  cuts.forEach((cut, index) => {
    const start = index > 0 ? cuts[index - 1] + 1 : 0;
    const spans = track.map(spanOf).filter(([low, high]) => low <= cut && high >= start);
    const readers = track
      .flatMap((signal) => signal.readers)
      .filter(([unit]) => indexAt(readerSpot(unit)) === index);
    buses.push({
      drivers: [
        ...new Set(track.map(({ driver }) => driver).filter((unit) => indexAt(driverSpot(unit)) === index)),
      ],
      readers: [...new Map(readers.map((pin) => [String(pin), pin])).values()],
      isJoined: spans.some(([low]) => low < start),
      from: Math.max(start, Math.min(...spans.map(([low]) => low))) >> 1,
      to: Math.min(cut, Math.max(...spans.map(([, high]) => high))) >> 1,
    });
  });
  return track.map(({ driver, readers }) => ({
    driver,
    drives: first + indexAt(driverSpot(driver)),
    readers: readers.map(([unit, operand]) => [unit, operand, first + indexAt(readerSpot(unit))]),
  }));
}

export function bindKernels(kernels: readonly Kernel[], options: AnnealOptions): Binding {
  const limit = (what: string, count: number, most: number): void => {
    if (count > most) fail('limit', `These kernels need ${count} ${what}, and an array can have ${most}.`);
  };
  limit(
    'operations in all',
    kernels.reduce((sum, { operations }) => sum + operations.length, 0),
    MOST_OPERATIONS,
  );
  return bind(kernels, options, (units) => limit('units', units, MOST_PLACES));
}

export function wireArray(
  kernels: readonly Kernel[],
  format: WordFormat,
  { units, unitOf, signals }: Binding,
  sharing: Sharing,
  options: AnnealOptions,
): TotemArray {
  const buses: Bus[] = [];
  const routes = kernels.map((): Route[] => []);
  for (const track of SHARERS[sharing](signals, options))
    layTrack(track, buses).forEach((route, at) => routes[track[at].kernel].push(route));
  const layouts = kernels.map(({ name, operations }, kernel) => ({
    name,
    units: operations.map((operation, at) => [operation.name, unitOf[kernel][at]] as const),
    routes: routes[kernel],
  }));
  return { ...format, units, buses, kernels: layouts };
}
