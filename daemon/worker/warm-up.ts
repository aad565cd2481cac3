// Goes the way of an edit a few times before the first real one, since V8 runs code slowly until it has seen it.
import { mix } from '../../src/base/hash.js';
import { NONE } from '../../src/base/ids.js';
import { CELL_STRIDE, type LayoutRecord, SITE } from '../../src/flow/record.js';
import type { Checkpoint } from '../compile/checkpoint.js';
import type { Settings } from '../project/settings-schema.js';

export const WARM_UP_RUNS = 12;
/** A design that takes long is slow for other reasons. */
export const MOST_WARM_UP_MS = 4000;
/** The cells that a run has to place. */
const GAPS = 12;

/** A record that lacks the sites of a few cells, as if an edit had brought them. Each `choice` takes others. */
function withGaps(record: LayoutRecord, choice: number): LayoutRecord {
  const index = record.macros.length - 1 - (choice % record.macros.length);
  const cells = record.macros[index].cells.slice();
  const count = cells.length / CELL_STRIDE;
  for (let gap = 0; gap < Math.min(GAPS, count >> 2); gap++)
    cells[((mix(choice, gap) >>> 0) % count) * CELL_STRIDE + SITE] = NONE;
  return {
    ...record,
    macros: record.macros.with(index, { ...record.macros[index], key: '', shapeKey: '', cells }),
  };
}

/** What one run goes on from. Most have cells to place, unless isolation might refuse that. */
export function warmUpBase(checkpoint: Checkpoint, { set }: Settings, run: number): Checkpoint {
  if (run % 3 === 0 || set.isolation !== 'none') return checkpoint;
  return { ...checkpoint, record: withGaps(checkpoint.record, run), resident: undefined };
}
