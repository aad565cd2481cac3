// Turns rare enables and resets into logic. The registers in a tile share these signals, so a control set with one or
// two users would keep a whole tile from all other registers.
import { Tuples } from '../base/tuples.js';
import { FALSE, TRUE } from './aig/aig.js';
import { type Circuit, CLOCK, DATA, ENABLE, type Register, RESET, revised } from './circuit.js';

export function foldRareControls(circuit: Circuit, leastUsers: number): Circuit {
  const { aig, registers } = circuit;
  const roots = circuit.roots.slice();
  const rare = (): Register[] => {
    const sets = new Tuples(registers.length);
    const users = new Int32Array(registers.length);
    const setOf = registers.map(({ firstRoot: at, falling }) => {
      const set = sets.numberOf(roots[at + CLOCK], roots[at + ENABLE], roots[at + RESET], Number(falling));
      users[set]++;
      return set;
    });
    return registers.filter((_, index) => users[setOf[index]] < leastUsers);
  };
  // The reset acts under the enable, so it must be folded first.
  for (const { firstRoot: at, isAsync, setsHigh, origin } of rare()) {
    if (isAsync) continue;
    aig.currentOrigin = origin;
    roots[at + DATA] = aig.mux(roots[at + RESET], setsHigh ? TRUE : FALSE, roots[at + DATA]);
    roots[at + RESET] = FALSE;
  }
  for (const { firstRoot: at, isAsync, net, origin } of rare()) {
    if (!isAsync && roots[at + RESET] !== FALSE) continue;
    aig.currentOrigin = origin;
    roots[at + DATA] = aig.mux(roots[at + ENABLE], roots[at + DATA], aig.input(net));
    roots[at + ENABLE] = TRUE;
  }
  return revised(circuit, { roots });
}
