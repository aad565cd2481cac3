// A generated array as the architecture of a target. It has one size.
import { largest } from '../../../base/arrays.js';
import type { WordArchitecture } from '../word/architecture.js';
import { buildTotem, type TotemArray, tracksAt } from './array.js';
import { placeOnTotem } from './place.js';

export function totemArchitecture(array: TotemArray): WordArchitecture {
  const { wordBits, memoryWords, units } = array;
  const channelWidth = largest(tracksAt(array), 1);
  return {
    format: { wordBits, memoryWords },
    isScheduled: false,
    placer: 'totem',
    router: 'quickroute',
    // No cell can move on its own, so an edit is placed afresh. Whatever lands on the same sites keeps its routes.
    patcher: (problem) => placeOnTotem(problem),
    channelWidth,
    widths: { step: 1, sample: channelWidth, most: channelWidth },
    growsForWires: false,
    arraysFor: () => [{ columns: units.length, rows: 1 }],
    serves: () => true,
    estimateWidth: () => channelWidth,
    build: () => buildTotem(array),
  };
}
