// Parses a user's JSON, and says on which line it is malformed.
import { fail, type DiagnosticCode } from './diagnostic.js';

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

function faultOffset(text: string, message: string): number {
  const position = /position (\d+)/.exec(message);
  if (position) return Number(position[1]);
  if (/end of JSON/.test(message)) return text.trimEnd().length;
  // For a stray token V8 quotes its surroundings instead: ten characters before it, if there are as many.
  const [, cut, excerpt] = /, (\.\.\.)?"(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(message) ?? [];
  return cut
    ? text.indexOf(excerpt) + 10
    : Math.max(0, text.indexOf(/token '(.)'/s.exec(message)?.[1] ?? ''));
}

export function parseJson(text: string, file: string, code: DiagnosticCode): unknown {
  try {
    return JSON.parse(text);
  } catch (thrown) {
    const { message } = thrown as SyntaxError;
    const reason = message.replace(/( in JSON)? at position.*|, (\.\.\.)?".*/s, '');
    const offset = faultOffset(text, message);
    const hint = text[offset] === '#' ? '# does not start a comment here.' : undefined;
    return fail(code, `This is not valid JSON: ${reason}.`, { file, line: lineAt(text, offset), hint });
  }
}

/** A text with its comments and trailing commas turned into spaces, so that all else keeps its place. */
export function withoutComments(text: string): string {
  const blank = (part: string): string => (part[0] === '"' ? part : part.replace(/[^\n]/g, ' '));
  return text
    .replace(/"(?:[^"\\\n]|\\.)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g, blank)
    .replace(/"(?:[^"\\\n]|\\.)*"?|,(?=\s*[\]}])/g, blank);
}

/** Each key that an object of valid JSON has again, with its offset. `JSON.parse` keeps only the last value. */
export function repeatedKeys(json: string): { key: string; offset: number }[] {
  const repeated: { key: string; offset: number }[] = [];
  const open: Set<string>[] = [];
  for (const { 0: token, 1: text, 2: colon, index } of json.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g)) {
    if (token === '{') open.push(new Set());
    else if (token === '}') open.pop();
    else if (colon) {
      const key = jsonOrUndefined(text) as string;
      if (open.at(-1)?.has(key)) repeated.push({ key, offset: index });
      open.at(-1)?.add(key);
    }
  }
  return repeated;
}

export function jsonOrUndefined(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A value's JSON, whatever the order of its keys. */
const canonical = (value: unknown): string =>
  JSON.stringify(value, (_, part) =>
    part?.constructor === Object
      ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)))
      : part,
  );

/** The line on which each item starts, of the first list under `key` that equals `list`. Empty if there is none. */
export function itemLines(json: string, key: string, list: unknown): number[] {
  const wanted = canonical(list);
  for (const { 0: head, index } of json.matchAll(new RegExp(`"${key}"\\s*:\\s*(?=\\[)`, 'g'))) {
    const rest = json.slice(index + head.length);
    const lines: number[] = [];
    let [line, depth, isNext] = [lineAt(json, index + head.length), 0, false];
    for (const { 0: token, index: at } of rest.matchAll(/"(?:[^"\\]|\\.)*"|\S|\n/g)) {
      if (token === '\n') line++;
      else {
        if (isNext && token !== ']') lines.push(line);
        depth += Number('[{'.includes(token)) - Number(']}'.includes(token));
        isNext = depth === 1 && '[,'.includes(token);
      }
      if (depth > 0) continue;
      if (canonical(jsonOrUndefined(rest.slice(0, at + 1))) === wanted) return lines;
      break;
    }
  }
  return [];
}
