// A model of MULT18X18D without its cascades, after Lattice's ECP5 sysDSP Usage Guide (TN1267).
import { range } from '../../../base/arrays.js';
import { outputRegisters } from '../../../check/verify/block-parts.js';
import { type Level, ONE } from '../../../check/verify/levels.js';
import type { Side } from '../../../check/verify/side.js';
import { type Cell, portBit } from '../../../netlist/netlist.js';
import { wordOf } from '../../parameters.js';
import { updateOf } from './flip-flops.js';
import { numbered } from './pins.js';

const OPERAND_BITS = 18;
const PRODUCT_BITS = 36;

export function multiplier(side: Side, cell: Cell): void {
  const { gates } = side;
  const clockOf = (stage: string): string =>
    wordOf(cell, `REG_${stage}_CLK`, ['NONE', ...numbered('CLK', 4)]);
  const isRegistered = (stage: string): boolean => clockOf(stage) !== 'NONE';
  /** A word after one of the block's registers, which is bypassed if it has no clock. */
  function through(stage: string, width: number, make: () => Level[]): Level[] {
    if (!isRegistered(stage)) return make();
    return outputRegisters(side, cell, width, () => {
      const word = make();
      const controls = {
        clock: side.pin(cell, clockOf(stage)),
        enable: side.pin(cell, wordOf(cell, `REG_${stage}_CE`, numbered('CE', 4)), 0, ONE),
        reset: side.pin(cell, wordOf(cell, `REG_${stage}_RST`, numbered('RST', 4))),
        isAsync: wordOf(cell, 'RESETMODE', ['SYNC', 'ASYNC']) === 'ASYNC',
      };
      return (held, index) => updateOf(side, controls, held, word[index]);
    });
  }
  const pinsOf = (letter: string): string[] => [...numbered(letter, OPERAND_BITS), `SIGNED${letter}`];
  function operand(letter: string): Level[] {
    const word = through(`INPUT${letter}`, OPERAND_BITS + 1, () =>
      pinsOf(letter).map((pin) => side.pin(cell, pin)),
    );
    const sign = gates.and(word[OPERAND_BITS - 1], word[OPERAND_BITS]);
    return range(PRODUCT_BITS).map((index) => (index < OPERAND_BITS ? word[index] : sign));
  }
  const unclocked = [...'AB'].filter(
    (letter) => ![`INPUT${letter}`, 'PIPELINE', 'OUTPUT'].some(isRegistered),
  );
  side.driveWord(
    numbered('P', PRODUCT_BITS).map((pin) => portBit(cell, pin)),
    unclocked.flatMap(pinsOf).map((pin) => portBit(cell, pin)),
    () =>
      through('OUTPUT', PRODUCT_BITS, () =>
        through('PIPELINE', PRODUCT_BITS, () => gates.multiply(operand('A'), operand('B'))),
      ),
  );
}
