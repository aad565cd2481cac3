// Reads one speed grade from IceStorm's timing tables, keeping the slow corner.
import type { DelayTable } from '../../src/families/ice40/database.js';

const withoutEdge = (pin: string): string => pin.replace(/^(pos|neg)edge:/, '');

/** Each figure is `fast:typical:slow`, or stars where it is unknown. */
const slowest = (figures: string[]): number =>
  Math.max(...figures.map((figure) => Number(figure.split(':')[2]) || 0));

export function readTimingText(text: string): DelayTable {
  const table: DelayTable = {};
  let cell: Record<string, number> = {};
  for (const line of text.split('\n')) {
    const [kind, from, to, ...figures] = line.trim().split(/\s+/);
    if (kind === 'CELL') table[from] = cell = {};
    if (kind === 'IOPATH') {
      const arc = `${withoutEdge(from)}>${to}`;
      cell[arc] = Math.max(cell[arc] ?? 0, slowest(figures));
    }
    // Of a pin's two setup times icetime takes the first listed, for falling data; so do we.
    if (kind === 'SETUP') cell[`${withoutEdge(from)}>setup`] ??= slowest(figures);
  }
  return table;
}
