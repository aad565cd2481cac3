// Finds the signals that are plainly constant, so that Yosys can fold them in every fragment that reads them.
import { KEYWORD } from '../instances.js';
import type { Name, Use, Uses } from './uses.js';

/** How many constant signals a value may be made through. */
const MOST_ROUNDS = 4;

/** Each constant signal, by the one statement that gives it its value. */
export function constantSignalsIn({ names, leaves }: Uses): Map<Use, Name> {
  const targets = new Map<Use, Name[]>(
    leaves.filter(({ item }) => !item || item.kind === 'assign').map((use) => [use, []]),
  );
  for (const name of names.values()) for (const use of name.writers) targets.get(use)?.push(name);
  const constants = new Map<Use, Name>();
  const isConstant = ({ isSignal, isConstant, text, writers }: Name): boolean =>
    isSignal ? constants.has(writers[0]) : writers.length === 0 && (isConstant || KEYWORD.test(text));
  const isPlain = (use: Use, [name, other]: Name[]): boolean =>
    name?.isSignal && !other && !name.isArray && name.writers.length === 1 && !(name.isPort && !use.item);
  // An `assign` mentions its target once.
  const candidates = [...targets]
    .filter(([use, written]) => isPlain(use, written))
    .map(([use, [name]]) => ({
      use,
      name,
      read: use.names.toSpliced(use.names.indexOf(name), use.item ? 1 : 0),
    }));
  for (let round = 0; round < MOST_ROUNDS; round++)
    for (const { use, name } of candidates.filter(({ read }) => read.every(isConstant)))
      constants.set(use, name);
  return constants;
}
