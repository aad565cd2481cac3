// RaPiD as the architecture of a target. The row is as long as the kernel needs.
import type { Design } from '../../../design/design.js';
import type { ArraySize } from '../../flow/device-sizer.js';
import { UNIT_KINDS } from '../../kernel/opcodes.js';
import type { FabricSettings } from '../../settings.js';
import { MOST_COLUMNS } from '../lut/architecture.js';
import type { WordArchitecture } from '../word/architecture.js';
import { registersNeeded } from '../word/pack.js';
import { checkLatencies } from '../word/target.js';
import { buildRapid, CELL, REFERENCE_TRACKS, shortTracksOf } from './chip.js';
import { maxCutOf, patchAlongLine } from './placers.js';

const MOST_TRACKS = 64;
/** The share of the units that is used at most, which leaves room for edits. */
const AUTO_UTILIZATION = 0.9;
/** A route can reach only some of the registers that there are. */
const USABLE_REGISTERS = 0.5;
/** How many rows are tried, each this much longer than the last. */
const TRIES = 4;
const GROWTH = 1.3;

const unitsInCell = (type: number): number => CELL.flat().filter((kind) => kind === UNIT_KINDS[type]).length;

const cellsForUnits = ({ cells }: Design): number =>
  Math.max(
    ...UNIT_KINDS.map((_, type) => cells.type.filter((each) => each === type).length / unitsInCell(type)),
  );

export function rapidArchitecture(settings: FabricSettings): WordArchitecture {
  const {
    channelWidth = 'auto',
    columns,
    wordBits = 16,
    memoryWords = 64,
    longLength = 16,
    connectorRegisters = 3,
  } = settings;
  const { utilization = channelWidth === 'auto' ? AUTO_UTILIZATION : 1 } = settings;
  const tracks = typeof channelWidth === 'number' ? channelWidth : REFERENCE_TRACKS;
  const registersInCell =
    ((tracks - shortTracksOf(tracks)) * connectorRegisters * CELL.length) / longLength +
    unitsInCell(UNIT_KINDS.indexOf('register'));
  return {
    format: { wordBits, memoryWords },
    isScheduled: false,
    placer: 'pipeplace',
    router: 'armada',
    patcher: patchAlongLine,
    channelWidth,
    widths: { step: 1, sample: tracks, most: MOST_TRACKS },
    growsForWires: true,
    arraysFor(design, kernel): ArraySize[] {
      // The unit's own output register adds one.
      checkLatencies(kernel, Math.floor((columns ?? MOST_COLUMNS) * registersInCell) + 1);
      const least = Math.max(
        cellsForUnits(design) / utilization,
        registersNeeded(design) / (USABLE_REGISTERS * registersInCell),
      );
      const lengths = columns
        ? [columns]
        : Array.from({ length: TRIES }, (_, at) =>
            Math.max(Math.ceil(least) + at, Math.ceil(least * GROWTH ** at)),
          );
      return [...new Set(lengths.map((length) => Math.min(MOST_COLUMNS, length)))].map((length) => ({
        columns: length,
        rows: 1,
      }));
    },
    serves: (previous, _, design) => previous.columns >= cellsForUnits(design),
    // With `auto`, adding the headroom then gives the reference width, unless that is too narrow.
    estimateWidth: (fabric, design, sites) =>
      Math.max(channelWidth === 'auto' ? 10 : 0, 1.3 * maxCutOf(fabric, design, sites)),
    build: (size) => buildRapid({ longLength, connectorRegisters }, size),
  };
}
