// What the names of the netlist's nets suggest about registers that have no partner. Hints must still be proved.
import { FALSE, type Literal, nodeOf, TRUE } from './graph.js';
import { invert, type Level } from './levels.js';
import type { ModelledRegister } from './side.js';
import type { Sides } from './sides.js';

/** A net that holds the inverse of a signal has a `~` before the signal's name, or before a part of its path. */
export function parseNetName(given: string): { name: string; isInverted: boolean } {
  const name = given.replace(/(?<=^|[.~])~/g, '');
  return { name, isInverted: (given.length - name.length) % 2 === 1 };
}

export interface Hints {
  /** What each register may equal. */
  values: Map<ModelledRegister, Literal>;
  /** For each of `values` that is logic, its value in the next step. */
  nexts: Map<Literal, Level>;
}

/**
 * A register of the netlist may have the name of logic in the sources: Yosys moves a ROM's address register to its
 * output. Where that logic is x, the register may hold anything.
 */
function hintLogic(
  { machine, sources }: Sides,
  register: ModelledRegister,
  level: Level,
  hints: Hints,
): void {
  const { graph } = machine;
  const unshared = new Set(sources.registers.flatMap(({ latch }) => (latch ? nodeOf(latch.literal) : [])));
  if (graph.support([level.value, level.unknown]).some((node) => unshared.has(node))) return;
  const [value, unknown] = [level.value, level.unknown].map((literal) =>
    machine.substituted(literal, 'next'),
  );
  if (value === undefined || unknown === undefined) return;
  const startsAlike = machine.substituted(level.value, 'initial') === register.latch!.initial;
  if (!startsAlike && machine.substituted(level.unknown, 'initial') !== TRUE) return;
  const guess = graph.choose(level.unknown, machine.latch(register.latch!.initial).literal, level.value);
  if (!graph.isGate(nodeOf(guess))) return;
  hints.values.set(register, guess);
  hints.nexts.set(guess, { value, unknown, floats: FALSE });
}

export function findHints(sides: Sides): Hints {
  const { sources, mapped, netlist, bitsOfNames } = sides;
  const hints: Hints = { values: new Map(), nexts: new Map() };
  const byLatch = (registers: ModelledRegister[]): Map<number, ModelledRegister> =>
    new Map(registers.flatMap((each) => (each.latch ? [[nodeOf(each.latch.literal), each]] : [])));
  const mappedRegisters = byLatch(mapped.registers);
  // Each register of the netlist that drives a named net, perhaps through an inverter, and that signal in the sources.
  const named = netlist.netNames.flatMap((given = '', net) => {
    const { name, isInverted } = parseNetName(given);
    const bit = bitsOfNames.get(name);
    const literal = mapped.isBuilt(net) ? mapped.level(net).value : FALSE;
    const register = mappedRegisters.get(nodeOf(literal));
    if (bit === undefined || !register) return [];
    return { register, level: invert(sources.level(bit), isInverted !== (literal % 2 === 1)) };
  });
  sources.finish();
  const sourceRegisters = byLatch(sources.registers);
  const partners = new Set(sources.registers.map(({ partner }) => partner?.register));
  for (const { register, level } of named) {
    const own = sourceRegisters.get(nodeOf(level.value));
    if (own) hints.values.set(own, register.latch!.literal ^ (level.value & 1));
    else if (!partners.has(register)) hintLogic(sides, register, level, hints);
  }
  return hints;
}
