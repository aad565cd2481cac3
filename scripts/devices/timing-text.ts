// Reads one speed grade from IceStorm's timing tables: the slow corner's figures, and how much quicker a chip can be.
import type { DelayTable } from '../../src/families/ice40/database.js';

const withoutEdge = (pin: string): string => pin.replace(/^(pos|neg)edge:/, '');

/** Each figure is `fast:typical:slow`, or stars where it is unknown. */
const atCorner = (figures: string[], corner: number): number[] =>
  figures.map((figure) => Number(figure.split(':')[corner]) || 0);
const [FAST, SLOW] = [0, 2];

/** The arcs that every path between two LUTs passes. The spread of their delays stands for the whole chip's. */
const TYPICAL_ARCS = ['LocalMux I>O', 'InMux I>O', 'LogicCell40 in3>lcout'];

export function readTimingText(text: string): DelayTable {
  const table: DelayTable = {};
  const typical = { late: 0, early: 0, fast: 0 };
  let name = '';
  for (const line of text.split('\n')) {
    const [kind, from, to, ...figures] = line.trim().split(/\s+/);
    if (kind === 'CELL') table[(name = from)] = {};
    if (figures.length === 0) continue;
    const cell = table[name];
    const slow = atCorner(figures, SLOW);
    const arc = `${withoutEdge(from)}>${kind === 'IOPATH' ? to : kind.toLowerCase()}`;
    // Of a pin's two setup times icetime takes the first listed, for falling data; so do we.
    if (kind === 'SETUP') cell[arc] ??= slow[0];
    else cell[arc] = Math.max(cell[arc] ?? -Infinity, ...slow);
    if (!TYPICAL_ARCS.includes(`${name} ${arc}`)) continue;
    typical.late += Math.max(...slow);
    typical.early += Math.min(...slow);
    typical.fast += Math.max(...atCorner(figures, FAST));
  }
  const share = (part: number): number => Math.floor((100 * part) / typical.late) / 100;
  return { ...table, spread: { early: share(typical.early), fast: share(typical.fast) } };
}
