// Finds the netlist's registers that are constant, or equal to one another, in every state that can be reached. This is
// van Eijk's signal correspondence: classes of registers are split until their equality holds by induction.
import { range } from '../../base/arrays.js';
import { mix } from '../../base/hash.js';
import { getOrMake } from '../../base/maps.js';
import type { Activity } from './activity.js';
import { AnyState } from './any-state.js';
import { FALSE, type Literal, nodeOf } from './graph.js';
import { resolved, type Setup } from './machine.js';
import type { Pairing } from './pairing.js';
import type { Prover } from './proof.js';
import type { SearchBudget } from './search.js';

/** Past this many calls of the prover, nothing is taken to be equal. */
const MOST_PROOFS = 32;
/** Nor past this work in sampling, as gates times rounds. It takes about a minute. */
const MOST_WORK = 4e8;

/** A register, inverted if it powers up as 1. */
interface Member {
  held: Literal;
  next: Literal;
  /** Its signature in simulation from power-up. Registers that may be equal have the same one. */
  signature?: number;
}

/** Splits classes by a key. Each part keeps its order, so that its first member can represent it. */
function split(classes: Member[][], keyOf: (member: Member) => unknown): Member[][] {
  return classes.flatMap((members) => {
    const parts = new Map<unknown, Member[]>();
    for (const member of members) getOrMake(parts, keyOf(member), () => []).push(member);
    return [...parts.values()].filter(({ length }) => length > 1);
  });
}

const pairsIn = (classes: Member[][]): [Member, Member][] =>
  classes.flatMap(([first, ...others]) => others.map((other): [Member, Member] => [other, first]));

/**
 * Maps each constant or duplicate latch to the literal that it equals, which is a named register where possible. With
 * `within`, only those latches are looked at.
 */
export async function findCorrespondence(
  { machine, mapped, named, aliases: given }: Pairing,
  activity: Activity,
  { random, pause }: SearchBudget,
  prover: Prover,
  within?: ReadonlySet<number>,
): Promise<Setup['aliases']> {
  const registers = mapped.registers
    .filter(({ held }) => !given.has(nodeOf(held.value)) && (within?.has(nodeOf(held.value)) ?? true))
    .sort((a, b) => Number(named.has(b)) - Number(named.has(a)));
  const members = registers.map((register) => {
    const { literal, next, initial } = register.latch!;
    return { held: literal ^ initial, next: next ^ initial, signature: activity.signatureOf(register) };
  });
  const constant: Member = { held: FALSE, next: FALSE };
  const anyState = new AnyState(machine, random, prover);
  let classes = split([[constant, ...members]], ({ signature }) => signature);
  for (let proofs = 0, work = 0; proofs < MOST_PROOFS && work < MOST_WORK; work += machine.graph.count) {
    await pause();
    const pairs = pairsIn(classes);
    const found = new Map(pairs.map(([{ held }, first]) => [nodeOf(held), first.held ^ (held & 1)]));
    const aliases = new Map([
      ...found,
      ...[...given].map(([node, to]) => [node, resolved(found, to)] as const),
    ]);
    const samples = anyState.sample(aliases);
    const words = range(samples.words);
    classes = split(classes, ({ next }) =>
      words.reduce((hash, word) => mix(hash, samples.of(next, word)), 0),
    );
    const stillConstant = new Set(classes.find(([first]) => first === constant));
    for (const [member, first] of pairs)
      if (first === constant && !stillConstant.has(member) && member.held % 2 === 0)
        anyState.raise(nodeOf(member.held));
    if (pairsIn(classes).length < pairs.length) continue;
    proofs++;
    const answers = await anyState.prove(
      aliases,
      pairs.map(([a, b]) => machine.graph.xor(a.next, b.next)),
    );
    const unproved = new Set(pairs.flatMap(([member], index) => (answers[index] === 'never' ? [] : member)));
    if (unproved.size === 0) return found;
    classes = split(classes, (member) => unproved.has(member));
  }
  return new Map();
}
