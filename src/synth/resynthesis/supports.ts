// Finds up to four nodes of a window from which one LUT can compute a function. Wherever two rows give the function
// different values, one of those nodes must differ too. So the search is for a small set that meets every such
// conflict, and it learns a conflict from each set that fails.
import { IntList } from '../../base/columns.js';
import { NONE } from '../../base/ids.js';
import { CUT_SIZE } from '../aig/cuts.js';
import { MOST_WORDS, type Window } from './window.js';

const ROWS = 2 ** CUT_SIZE;
/** A search gives up after this many steps. */
const MOST_STEPS = 400;

const lowestSlot = (slots: number): number => 31 - Math.clz32(slots & -slots);

function sizeOf(slots: number): number {
  const pairs = slots - ((slots >> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >> 4)) & 0x0f0f0f0f, 0x01010101) >> 24;
}

export class SupportFinder {
  /** The table of the last support that was found, over its slots in rising order. */
  table = 0;
  private target = NONE;
  /** Each is the set of slots that differ between a row where the target is 1 and one where it is 0. */
  private readonly conflicts = new IntList();
  /** For each row of the LUT, a row of the window in which it must be 1, and one in which it must be 0. */
  private readonly oneAt = new Int32Array(ROWS);
  private readonly zeroAt = new Int32Array(ROWS);
  private readonly terms = new Int32Array(ROWS);
  private steps = 0;

  constructor(private readonly window: Window) {}

  /** A smallest set of the `allowed` slots from which a LUT can compute the slot `target`, or NONE. */
  find(target: number, allowed: number): number {
    this.target = target;
    this.conflicts.length = 0;
    let found = NONE;
    for (let limit = CUT_SIZE; limit >= 0; limit = sizeOf(found) - 1) {
      this.steps = 0;
      const smaller = this.search(0, allowed, limit);
      if (smaller === NONE) break;
      found = smaller;
    }
    return found;
  }

  private search(chosen: number, allowed: number, room: number): number {
    const { conflicts } = this;
    let untried = allowed;
    while (this.steps++ < MOST_STEPS) {
      // The next slot comes from the conflict that fewest can meet. The last must meet all that are left.
      let choices = NONE;
      for (let index = 0; index < conflicts.length && choices !== 0; index++) {
        if ((conflicts.items[index] & chosen) !== 0) continue;
        const meeting = conflicts.items[index] & untried;
        if (room === 1) choices &= meeting;
        else if (choices === NONE || sizeOf(meeting) < sizeOf(choices)) choices = meeting;
      }
      if (choices === NONE) {
        if (this.isSupport(chosen)) return chosen;
        continue;
      }
      if (choices === 0 || room === 0) break;
      const slot = choices & -choices;
      untried ^= slot;
      const found = this.search(chosen | slot, untried, room - 1);
      if (found !== NONE) return found;
    }
    return NONE;
  }

  /** Sets `table`, or else learns a conflict. */
  private isSupport(slots: number): boolean {
    const { oneAt, zeroAt, terms } = this;
    const { tables, words } = this.window;
    let hasOne = 0;
    let hasZero = 0;
    let rows = 1;
    for (let word = 0; word < words; word++) {
      const wanted = tables[this.target * MOST_WORDS + word];
      terms[0] = -1;
      rows = 1;
      for (let rest = slots; rest !== 0; rest &= rest - 1, rows *= 2) {
        const value = tables[lowestSlot(rest) * MOST_WORDS + word];
        for (let row = 0; row < rows; row++) {
          terms[row + rows] = terms[row] & value;
          terms[row] &= ~value;
        }
      }
      for (let row = 0; row < rows; row++) {
        const ones = terms[row] & wanted;
        const zeros = terms[row] & ~wanted;
        if (ones !== 0) {
          hasOne |= 1 << row;
          oneAt[row] = word * 32 + lowestSlot(ones);
        }
        if (zeros !== 0) {
          hasZero |= 1 << row;
          zeroAt[row] = word * 32 + lowestSlot(zeros);
        }
      }
      if ((hasOne & hasZero) === 0) continue;
      const row = lowestSlot(hasOne & hasZero);
      this.learn(oneAt[row], zeroAt[row]);
      return false;
    }
    for (; rows < ROWS; rows *= 2) hasOne |= hasOne << rows;
    this.table = hasOne;
    return true;
  }

  /** Learns the conflict between two rows. */
  private learn(one: number, zero: number): void {
    const { window } = this;
    let conflict = 0;
    for (let slot = 0; slot < window.count; slot++)
      conflict |= (window.valueAt(slot, one) ^ window.valueAt(slot, zero)) << slot;
    this.conflicts.push(conflict);
  }
}
