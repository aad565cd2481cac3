// Inside a branch, Yosys 0.69 lets a conditional nonblocking assignment win over a later, unconditional one. It reads
// the later one rightly if another unconditional one comes just before it.
import { type Diagnostic, warning } from '../../../base/diagnostic.js';
import { getOrMake } from '../../../base/maps.js';
import { assignmentsIn } from '../assignments.js';
import { NotDivisible, type Statement, StatementParser } from '../fragments/statements.js';
import {
  afterAttributes,
  afterBracket,
  afterDimensions,
  afterSemicolon,
  isName,
  placeOf,
  plainName,
  textOf,
  type Token,
} from '../tokens.js';
import { placesOf } from '../words.js';
import type { Correction } from './correction.js';

const BLOCKS = ['always', 'always_ff', 'always_comb', 'always_latch'];

/** Words that start another item of a module. */
const NEXT_ITEM = new Set([...BLOCKS, 'initial', 'assign', 'task', 'endtask', 'function']);

/** The index after a delay such as `#1.5`, if one starts at `start`. */
function afterDelay(tokens: readonly Token[], start: number): number {
  if (tokens[start].text !== '#') return start;
  if (tokens[start + 1].text === '(') return afterBracket(tokens, start + 1);
  return start + (tokens[start + 2].text === '.' ? 4 : 2);
}

/** What stands before the `<=` of a nonblocking assignment. Undefined for any other statement without parts. */
function leftSideOf(tokens: readonly Token[], { start }: Statement): Token[] | undefined {
  const first = afterDelay(tokens, afterAttributes(tokens, start));
  let at = afterDimensions(tokens, tokens[first]?.text === '{' ? afterBracket(tokens, first) : first + 1);
  while (tokens[at]?.text === '.') at = afterDimensions(tokens, at + 2);
  return tokens[at]?.text === '<' && tokens[at + 1].text === '=' ? tokens.slice(first, at) : undefined;
}

/** The variables to which a statement makes nonblocking assignments. */
function targetsOf(tokens: readonly Token[], statement: Statement): string[] {
  const { start, end, parts } = statement;
  if (parts.length > 0) return parts.flatMap((part) => targetsOf(tokens, part));
  const assignments = leftSideOf(tokens, statement) ? assignmentsIn(tokens, start, end) : [];
  const own = assignments.find(({ isBlocking }) => !isBlocking);
  return own?.targets.map((at) => plainName(tokens[at].text)) ?? [];
}

/** The text of an assignment's selects that may vary. Yosys may turn those into a `case`. */
function variableSelectsOf(tokens: readonly Token[], statement: Statement): string {
  const left = leftSideOf(tokens, statement) ?? [];
  let text = '';
  for (let at = 0; at < left.length; at++) {
    if (left[at].text !== '[') continue;
    const select = left.slice(at, afterBracket(left, at));
    if (select.some((token, index) => isName(token.text) && select[index - 1].text !== "'"))
      text += textOf(select);
  }
  return text;
}

/** Whether a left side may change a variable each time that it is worked out. */
const hasEffects = (left: readonly Token[]): boolean =>
  left.some(({ text }, at) => isName(text) && left[at + 1]?.text === '(') ||
  assignmentsIn(left, 0, left.length).some(({ isBlocking }) => isBlocking);

/** The value of the added assignment is never seen. A whole array cannot take 0, and a memory should not be read. */
function withAssignmentBefore(tokens: readonly Token[], statement: Statement): Correction {
  const target = textOf(leftSideOf(tokens, statement)!).trim();
  return {
    tokens: tokens.slice(statement.start, statement.end),
    before: `begin ${target} <= ${target.includes('[') ? 0 : target} ;`,
    after: ' end ',
  };
}

/** A branch's assignments and choices, in order. */
const stepsOf = (statement: Statement): readonly Statement[] =>
  statement.isSequence || statement.isLoop ? statement.parts.flatMap(stepsOf) : [statement];

const CHOICE = 'if or case';
const isChoice = ({ parts }: Statement): boolean => parts.length > 0;

/** The assignments that may follow a conditional one to the same variable, or any one to a variable in `suspects`. */
function overridingIn(
  tokens: readonly Token[],
  branch: Statement,
  suspects: ReadonlySet<string>,
): Statement[] {
  const found: Statement[] = [];
  /** For each variable, what its assignments so far depend on: their selects, or `CHOICE`. */
  const conditions = new Map<string, Set<string>>();
  function note(step: Statement): void {
    const condition = isChoice(step) ? CHOICE : variableSelectsOf(tokens, step);
    for (const name of condition ? targetsOf(tokens, step) : [])
      getOrMake(conditions, name, () => new Set()).add(condition);
  }
  // Yosys treats two assignments with the same selects alike, so a memory's write ports are seldom doubled.
  function overrides(assignment: Statement, name: string): boolean {
    const earlier = conditions.get(name);
    return (
      suspects.has(name) ||
      (earlier !== undefined && earlier.size > Number(earlier.has(variableSelectsOf(tokens, assignment))))
    );
  }
  function visit(statement: Statement): void {
    // A loop's later steps come before its earlier ones in the next turn.
    if (statement.isLoop) stepsOf(statement).forEach(note);
    if (statement.isSequence || statement.isLoop) return statement.parts.forEach(visit);
    for (const part of statement.parts) found.push(...overridingIn(tokens, part, suspects));
    if (!isChoice(statement) && targetsOf(tokens, statement).some((name) => overrides(statement, name)))
      found.push(statement);
    note(statement);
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
  const [seen, shared] = [new Set<string>(), new Set<string>()];
  for (const name of [...tasks, ...blocks].flatMap((body) => targetsOf(tokens, body)))
    (seen.has(name) ? shared : seen).add(name);
  return new Set(tasks.flatMap((task) => targetsOf(tokens, task)).filter((name) => shared.has(name)));
}

/** Whether a block that could not be parsed may make a nonblocking assignment. */
function assignsLater(tokens: readonly Token[], keyword: number): boolean {
  if (/^always_(comb|latch)$/.test(tokens[keyword].text)) return false;
  let end = keyword + 1;
  while (end < tokens.length && !NEXT_ITEM.has(tokens[end].text)) end++;
  return assignmentsIn(tokens, keyword, end).some(({ isBlocking }) => !isBlocking);
}

const uncorrected = (token: Token): Diagnostic =>
  warning(
    'simulation-mismatch',
    'Here, this version of Yosys may let a conditional nonblocking assignment win over a later one.',
    { ...placeOf(token), hint: 'The built-in Yosys does not: use --set yosys=wasm.' },
  );

export function overridingAssignments(tokens: readonly Token[], warnings?: Diagnostic[]): Correction[] {
  function parsed(words: string[], parse: (parser: StatementParser, at: number) => Statement): Statement[] {
    return words
      .flatMap((word) => placesOf(tokens, word))
      .flatMap((at) => {
        try {
          return parse(new StatementParser(tokens), at);
        } catch (thrown) {
          if (!(thrown instanceof NotDivisible)) throw thrown;
          if (assignsLater(tokens, at)) warnings?.push(uncorrected(tokens[at]));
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
    .flatMap((statement) => {
      if (!hasEffects(leftSideOf(tokens, statement)!)) return withAssignmentBefore(tokens, statement);
      warnings?.push(uncorrected(tokens[statement.start]));
      return [];
    });
}
