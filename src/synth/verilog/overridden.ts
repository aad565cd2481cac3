// Finds the nonblocking assignments inside a branch that override an earlier, conditional one in the same branch.
import { assignmentsIn } from './assignments.js';
import { NotDivisible, type Statement, StatementParser } from './fragments/statements.js';
import { afterDimensions, textOf, type Token } from './tokens.js';
import { placesOf } from './words.js';

interface Target {
  name: Token;
  /** Its brackets as text, or nothing for the whole variable. */
  select: string;
}

function targetsOf(tokens: readonly Token[], { start, end, parts }: Statement): Target[] {
  if (parts.length > 0) return parts.flatMap((part) => targetsOf(tokens, part));
  const [first] = assignmentsIn(tokens, start, end);
  return (first?.isBlocking === false ? first.targets : []).map((at) => ({
    name: tokens[at],
    select: textOf(tokens.slice(at + 1, afterDimensions(tokens, at + 1))).replaceAll(' ', ''),
  }));
}

const inOrder = (statement: Statement): readonly Statement[] =>
  statement.isSequence ? statement.parts.flatMap(inOrder) : [statement];

function overridingIn(tokens: readonly Token[], body: Statement, isBranch: boolean): Token[] {
  const found: Token[] = [];
  const conditional = new Map<string, Set<string>>();
  for (const statement of inOrder(body)) {
    for (const part of statement.parts) found.push(...overridingIn(tokens, part, true));
    for (const { name, select } of isBranch ? targetsOf(tokens, statement) : []) {
      const earlier = conditional.get(name.text);
      if (statement.parts.length > 0) conditional.set(name.text, (earlier ?? new Set<string>()).add(select));
      else if (earlier && (select === '' || earlier.has('') || earlier.has(select))) found.push(name);
    }
  }
  return found;
}

/** The name that each such assignment assigns. A block that cannot be parsed is passed over. */
export function overridingAssignments(tokens: readonly Token[]): Token[] {
  return ['always', 'always_ff', 'always_comb', 'always_latch']
    .flatMap((word) => placesOf(tokens, word))
    .flatMap((at) => {
      try {
        return overridingIn(tokens, new StatementParser(tokens).parse(at).parts[0], false);
      } catch (thrown) {
        if (thrown instanceof NotDivisible) return [];
        throw thrown;
      }
    });
}
