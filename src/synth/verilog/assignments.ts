// Finds what a stretch of Verilog assigns, without parsing its statements.
import { isName, type Token } from './tokens.js';

export interface Assignment {
  /** The indices of the names that it assigns: several for a concatenation. */
  readonly targets: number[];
  /** If not, it is written `<=`, and may be a comparison. */
  readonly isBlocking: boolean;
}

const OPERATOR = /^[-+*/%&|^<>=]$/;
const ASSIGNS = /^(?:=(?!=)|<=|(?:[-+*/%&|^]|<<<?|>>>?)=|\+\+|--)/;
const MOST_CHARACTERS = 4;

/** The assigning operator that starts at an index, such as `=`, `<=`, `+=` or `++`. */
function operatorAt(tokens: readonly Token[], start: number): string | undefined {
  let text = tokens[start].text;
  if (!OPERATOR.test(text)) return undefined;
  for (let at = start + 1; text.length < MOST_CHARACTERS && tokens[at]?.gap === ''; at++)
    text += tokens[at].text;
  return ASSIGNS.exec(text)?.[0];
}

/** Every assignment from `start` to before `end`, in the order of their operators. It may find too many. */
export function assignmentsIn(tokens: readonly Token[], start: number, end: number): Assignment[] {
  const found: Assignment[] = [];
  const outer: number[][] = [];
  let names: number[] = [];
  for (let at = start; at < Math.min(end, tokens.length); at++) {
    const { text } = tokens[at];
    const before = tokens[at - 1]?.text;
    if (isName(text)) {
      if (before === ',' || before === '{') names.push(at);
      else if (before !== '.') names = [at];
    } else if (text === '[') {
      outer.push(names);
      names = [];
    } else if (text === ']') {
      names = outer.pop() ?? [];
    } else if (text === '{') {
      if (before !== ',' && before !== '{') names = [];
    } else if (text !== ',' && text !== '}' && text !== '.') {
      const operator = names.length > 0 || text === '+' || text === '-' ? operatorAt(tokens, at) : undefined;
      const isPrefix = (operator === '++' || operator === '--') && isName(tokens[at + 2]?.text ?? '');
      const targets = isPrefix ? [...names, at + 2] : names;
      if (operator && targets.length > 0) found.push({ targets, isBlocking: operator !== '<=' });
      if (names.length > 0) names = [];
    }
  }
  return found;
}
