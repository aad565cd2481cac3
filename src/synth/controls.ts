// Turns rare enables and resets into logic. Registers in a tile share theirs, so a control set with one or
// two users would keep a whole tile from all other registers.
import { FALSE, TRUE } from './aig/aig.js';
import { type Circuit, CLOCK, DATA, ENABLE, type Register, RESET } from './circuit.js';

const LEAST_USERS = 3;

export function foldRareControls(circuit: Circuit): Circuit {
  const { aig, registers, netlist } = circuit;
  const roots = circuit.roots.slice();
  const originOf = new Map(netlist.cells.map((cell, index) => [cell, index]));
  const keyOf = ({ firstRoot: at, falling }: Register): string =>
    `${roots[at + CLOCK]} ${falling} ${roots[at + ENABLE]} ${roots[at + RESET]}`;
  const rare = (): Register[] => {
    const users = new Map<string, number>();
    for (const key of registers.map(keyOf)) users.set(key, (users.get(key) ?? 0) + 1);
    return registers.filter((register) => users.get(keyOf(register))! < LEAST_USERS);
  };
  // The reset acts under the enable, so it has to go first.
  for (const { firstRoot: at, isAsync, setsHigh, cell } of rare()) {
    if (isAsync) continue;
    aig.currentOrigin = originOf.get(cell)!;
    roots[at + DATA] = aig.mux(roots[at + RESET], setsHigh ? TRUE : FALSE, roots[at + DATA]);
    roots[at + RESET] = FALSE;
  }
  for (const { firstRoot: at, isAsync, net, cell } of rare()) {
    if (!isAsync && roots[at + RESET] !== FALSE) continue;
    aig.currentOrigin = originOf.get(cell)!;
    roots[at + DATA] = aig.mux(roots[at + ENABLE], roots[at + DATA], aig.input(net));
    roots[at + ENABLE] = TRUE;
  }
  return { ...circuit, roots };
}
