// Warns of the stuck registers whose removal a user would not expect. A register that a constant ties off gets no
// warning. One that is stuck only because of its power-up value, like a shift register of zeros fed from itself, does.
import { type Diagnostic, warning } from '../base/diagnostic.js';
import { getOrMake } from '../base/maps.js';
import type { Bit } from '../netlist/netlist.js';
import { FALSE, INPUT, nodeOf } from './aig/aig.js';
import { type Circuit, DATA, ENABLE, type Register, RESET } from './circuit.js';
import { EITHER, Ternary } from './stuck.js';

/** Each round follows constants through one more register. */
const MOST_ROUNDS = 32;

/** The stuck registers that constant propagation alone does not explain, and the value that it gives each node. */
function unexplained(circuit: Circuit, stuck: Register[]): { rest: Register[]; values: Ternary } {
  const { aig, netlist } = circuit;
  const values = new Ternary(circuit);
  const isLow = new Uint8Array(netlist.bitCount);
  let rest = stuck;
  for (let round = 0, count = -1; round < MOST_ROUNDS && rest.length !== count && rest.length > 0; round++) {
    count = rest.length;
    for (let node = 1; node < aig.count; node++)
      values.value[node] =
        aig.kind[node] !== INPUT ? values.evaluate(node) : isLow[aig.tag[node]] ? FALSE : EITHER;
    for (const register of rest) isLow[register.net] = Number(values.staysLow(register));
    rest = rest.filter(({ net }) => !isLow[net]);
  }
  return { rest, values };
}

/** Whether a register bit's next value depends on another of the bits in `nets`. */
function readsOthers({ aig, roots }: Circuit, values: Ternary, bit: Register, nets: Set<Bit>): boolean {
  const seen = new Set([DATA, ENABLE, RESET].map((pin) => nodeOf(roots[bit.firstRoot + pin])));
  for (const node of seen) {
    if (values.value[node] !== EITHER) continue;
    if (aig.kind[node] !== INPUT)
      for (const fanin of [aig.left, aig.right, aig.third]) seen.add(nodeOf(fanin[node]));
    else if (aig.tag[node] !== bit.net && nets.has(aig.tag[node])) return true;
  }
  return false;
}

export function stuckRegisterWarnings(circuit: Circuit, stuck: Register[]): Diagnostic[] {
  const { rest, values } = unexplained(circuit, stuck);
  if (rest.length === 0) return [];
  const { netNames, ports } = circuit.netlist;
  const nameOf = ({ net }: Register): string => netNames[net]?.replace(/\[\d+\]$/, '') ?? '';
  const byName = new Map<string, Register[]>();
  for (const register of rest) getOrMake(byName, nameOf(register), () => []).push(register);
  const isStuck = new Set(stuck);
  for (const register of circuit.registers) if (!isStuck.has(register)) byName.delete(nameOf(register));
  byName.delete('');
  const outputs = new Set(ports.flatMap(({ bits }) => bits));
  return [...byName].flatMap(([name, bits]) => {
    const nets = new Set(bits.map(({ net }) => net));
    if (
      !bits.some((bit) => outputs.has(bit.net) || (nets.size > 1 && readsOthers(circuit, values, bit, nets)))
    )
      return [];
    return warning(
      'stuck-register',
      `${name} never leaves its power-up value, so it is removed with the logic that it feeds.`,
      {
        ...bits[0].cell.source,
        hint: 'Give it another initial or reset value, or mark it (* keep *).',
      },
    );
  });
}
