// Inside a branch, Yosys 0.69 lets a conditional nonblocking assignment win over a later, unconditional one. It reads
// the later one rightly if another unconditional one comes just before it.
import { type Diagnostic, warning } from '../../../base/diagnostic.js';
import { assignmentsIn } from '../assignments.js';
import { NotDivisible, type Statement, StatementParser } from '../fragments/statements.js';
import {
  afterAttributes,
  afterBracket,
  afterDimensions,
  afterSemicolon,
  placeOf,
  textOf,
  type Token,
} from '../tokens.js';
import { placesOf } from '../words.js';
import type { Correction } from './correction.js';

const BLOCKS = ['always', 'always_ff', 'always_comb', 'always_latch'];

/** What stands before the `<=` of a nonblocking assignment. Undefined for any other statement without parts. */
function leftSideOf(tokens: readonly Token[], { start }: Statement): Token[] | undefined {
  const first = afterAttributes(tokens, start);
  let at = afterDimensions(tokens, tokens[first].text === '{' ? afterBracket(tokens, first) : first + 1);
  while (tokens[at]?.text === '.') at = afterDimensions(tokens, at + 2);
  return tokens[at]?.text === '<' && tokens[at + 1].text === '=' ? tokens.slice(first, at) : undefined;
}

/** The variables to which a statement makes nonblocking assignments. */
function targetsOf(tokens: readonly Token[], statement: Statement): string[] {
  const { start, end, parts } = statement;
  if (parts.length > 0) return parts.flatMap((part) => targetsOf(tokens, part));
  const [first] = leftSideOf(tokens, statement) ? assignmentsIn(tokens, start, end) : [];
  return first?.targets.map((at) => tokens[at].text) ?? [];
}

/** The value of the added assignment is never seen. A whole array cannot take 0, and a memory should not be read. */
function withAssignmentBefore(tokens: readonly Token[], statement: Statement): Correction {
  const target = textOf(leftSideOf(tokens, statement)!);
  return {
    tokens: tokens.slice(statement.start, statement.end),
    before: `begin ${target} <= ${target.includes('[') ? 0 : target} ;`,
    after: ' end ',
  };
}

/** A branch's assignments and choices, in order. */
const stepsOf = (statement: Statement): readonly Statement[] =>
  statement.isSequence || statement.isLoop ? statement.parts.flatMap(stepsOf) : [statement];

const isChoice = ({ parts }: Statement): boolean => parts.length > 0;

/** The assignments that may follow a conditional one to the same variable, or any one to a variable in `suspects`. */
function overridingIn(
  tokens: readonly Token[],
  branch: Statement,
  suspects: ReadonlySet<string>,
): Statement[] {
  const found: Statement[] = [];
  const conditional = new Set<string>();
  function note(choice: Statement): void {
    for (const name of targetsOf(tokens, choice)) conditional.add(name);
  }
  function visit(statement: Statement): void {
    // A loop's later steps come before its earlier ones in the next turn.
    if (statement.isLoop) stepsOf(statement).filter(isChoice).forEach(note);
    if (statement.isSequence || statement.isLoop) statement.parts.forEach(visit);
    else if (isChoice(statement)) {
      for (const part of statement.parts) found.push(...overridingIn(tokens, part, suspects));
      note(statement);
    } else if (targetsOf(tokens, statement).some((name) => conditional.has(name) || suspects.has(name)))
      found.push(statement);
  }
  visit(branch);
  return found;
}

function taskAt(parser: StatementParser, tokens: readonly Token[], keyword: number): Statement {
  const parts: Statement[] = [];
  let end = afterSemicolon(tokens, keyword);
  for (; tokens[end]?.text !== 'endtask'; end = parts.at(-1)!.end) parts.push(parser.parse(end));
  return { start: keyword, end, parts, isSequence: true };
}

/** A task may be called anywhere, so all assignments to what it shares with other statements are corrected. */
function sharedWithTasks(tokens: readonly Token[], tasks: Statement[], blocks: Statement[]): Set<string> {
  if (tasks.length === 0) return new Set();
  const all = [...tasks, ...blocks].flatMap((body) => targetsOf(tokens, body));
  const isShared = (name: string): boolean => all.indexOf(name) !== all.lastIndexOf(name);
  return new Set(tasks.flatMap((task) => targetsOf(tokens, task)).filter(isShared));
}

/** Whether a block that could not be parsed may make a nonblocking assignment. */
const assignsLater = (tokens: readonly Token[], keyword: number): boolean =>
  !/^always_(comb|latch)$/.test(tokens[keyword].text) &&
  assignmentsIn(tokens, keyword, tokens.length).some(({ isBlocking }) => !isBlocking);

export function overridingAssignments(tokens: readonly Token[], warnings?: Diagnostic[]): Correction[] {
  function parsed(words: string[], parse: (parser: StatementParser, at: number) => Statement): Statement[] {
    return words
      .flatMap((word) => placesOf(tokens, word))
      .flatMap((at) => {
        try {
          return parse(new StatementParser(tokens), at);
        } catch (thrown) {
          if (!(thrown instanceof NotDivisible)) throw thrown;
          if (assignsLater(tokens, at))
            warnings?.push(
              warning(
                'simulation-mismatch',
                'In this block, this version of Yosys may let a conditional nonblocking assignment win over a later one.',
                { ...placeOf(tokens[at]), hint: 'The built-in Yosys does not: use --set yosys=wasm.' },
              ),
            );
          return [];
        }
      });
  }
  const blocks = parsed(BLOCKS, (parser, at) => parser.parse(at).parts[0]);
  const tasks = parsed(['task'], (parser, at) => taskAt(parser, tokens, at));
  const suspects = sharedWithTasks(tokens, tasks, blocks);
  // A block's outermost assignments are read rightly.
  const branches = blocks.flatMap(stepsOf).flatMap(({ parts }) => parts);
  return [...branches, ...tasks]
    .flatMap((branch) => overridingIn(tokens, branch, suspects))
    .map((statement) => withAssignmentBefore(tokens, statement));
}
