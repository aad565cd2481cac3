// Prepares a module's $readmemh and $readmemb calls for Yosys. Each call is made to print its arguments, so that its
// file can be checked. And since Yosys lets every initial assignment to a memory win over a file, even an assignment
// that runs first, those are labelled so that they can be ranked below it.
import type { SourceLocation } from '../../base/diagnostic.js';
import type { Edits } from './edits.js';
import {
  afterBracket,
  afterSemicolon,
  isName,
  plainName,
  splitAtCommas,
  textOf,
  type Token,
} from './tokens.js';

/** One call as it ran. */
export interface DataRead {
  file: string;
  isHex: boolean;
  memory: string;
  /** The memory's lowest and highest addresses, and the bits in a word. */
  low: number;
  high: number;
  width: number;
  /** The addresses that the call gives. */
  start?: number;
  finish?: number;
  /** Assignments give the memory values too, so the file need not fill it. */
  isAssigned: boolean;
  /** It ran after an assignment that itself follows a call, an order that cannot be kept. */
  isOutOfOrder: boolean;
  place: SourceLocation;
}

/** Labels an assignment that comes before its memory's first file. */
export const EARLY = 'early';
const CALL = /^\$readmem[hb]$/;
const OPENERS = /^(begin|case[xz]?)$/;
const CLOSERS = /^(end|endcase)$/;

/** The index after the procedural statement at `start`. */
function afterStatement(tokens: readonly Token[], start: number): number {
  const text = tokens[start]?.text ?? '';
  if (OPENERS.test(text)) {
    for (let at = start, depth = 0; at < tokens.length; at++) {
      depth += Number(OPENERS.test(tokens[at].text)) - Number(CLOSERS.test(tokens[at].text));
      if (depth === 0) return at + (tokens[at + 1]?.text === ':' ? 3 : 1);
    }
  }
  if (!/^(if|for|while|repeat)$/.test(text)) return afterSemicolon(tokens, start);
  const end = afterStatement(tokens, afterBracket(tokens, start + 1));
  return text === 'if' && tokens[end]?.text === 'else' ? afterStatement(tokens, end + 1) : end;
}

/** The indices of the tokens that initial blocks run, in their order, with each task in the place of its first call. */
function initialOrder(tokens: readonly Token[]): number[] {
  const tasks = new Map<string, [start: number, end: number]>();
  tokens.forEach(({ text }, at) => {
    if (text !== 'task') return;
    const name = tokens[at + (tokens[at + 1]?.text === 'automatic' ? 2 : 1)]?.text;
    tasks.set(name, [at, tokens.findIndex((token, end) => end > at && token.text === 'endtask')]);
  });
  const order: number[] = [];
  const visit = (start: number, end: number): void => {
    for (let at = start; at < Math.min(end, tokens.length); at++) {
      const task = tasks.get(tokens[at].text);
      tasks.delete(tokens[at].text);
      if (task) visit(...task);
      else order.push(at);
    }
  };
  tokens.forEach(({ text }, at) => text === 'initial' && visit(at, afterStatement(tokens, at + 1)));
  return order;
}

function isAssignment(tokens: readonly Token[], start: number): boolean {
  if (tokens[start + 1]?.text !== '[' || !/^([;):]|\w+)$/.test(tokens[start - 1].text)) return false;
  let at = start + 1;
  while (tokens[at]?.text === '[') at = afterBracket(tokens, at);
  return /^(<=|=[^=])/.test(`${tokens[at]?.text}${tokens[at + 1]?.text}`);
}

/** `id` tells this module's printed lines from those of the others in one run. */
export function prepareDataReads(edits: Edits, id: number): void {
  const { tokens } = edits;
  if (!tokens.some(({ text }) => CALL.test(text))) return;
  const order = initialOrder(tokens);
  const calls = new Map<number, Token[][]>();
  for (const at of order) {
    if (!CALL.test(tokens[at].text) || tokens[at + 1]?.text !== '(') continue;
    const operands = splitAtCommas(tokens.slice(at + 2, afterBracket(tokens, at + 1) - 1));
    if (operands[1]?.length === 1 && isName(operands[1][0].text)) calls.set(at, operands);
  }
  const memories = new Set([...calls.values()].map((operands) => operands[1][0].text));
  const loaded = new Set<string>();
  const print = (at: number, format: string, values: string[]): void => {
    edits.before(at, `begin $display(${[`"refit-data ${id} ${at} ${format}"`, ...values]});`);
    edits.after(Math.min(afterSemicolon(tokens, at), tokens.length) - 1, 'end');
  };
  for (const at of order) {
    const { text } = tokens[at];
    if (calls.has(at)) {
      const [file, memory, start = '-1', finish = '-1'] = calls.get(at)!.map(textOf);
      const shape = [`$left(${memory})`, `$right(${memory})`, `$bits(${memory})`];
      print(at, '%d %d %d %d %d %s', [...shape, start, finish, file]);
      // The call must not share a line with an assignment that is labelled.
      edits.label(at, '');
      loaded.add(calls.get(at)![1][0].text);
    } else if (memories.has(text) && isAssignment(tokens, at)) {
      edits.label(at, loaded.has(text) ? '' : EARLY);
      print(at, loaded.has(text) ? 'late' : EARLY, []);
    }
  }
}

/** The calls that ran, from what Yosys printed. `modules` has the tokens of each id. */
export function dataReadsIn(printed: string, modules: readonly (readonly Token[])[]): DataRead[] {
  const lines = [...new Set(printed.match(/^refit-data .*/gm))].map((line) => {
    const [, id, at, rest] = /^\S+ (\d+) (\d+) +(.*)/.exec(line)!;
    const tokens = modules[Number(id)];
    const token = tokens[Number(at)];
    const isCall = CALL.test(token.text);
    const memory = isCall
      ? splitAtCommas(tokens.slice(Number(at) + 2, afterBracket(tokens, Number(at) + 1) - 1))[1][0]
      : token;
    return { id, at: Number(at), token, rest, isCall, memory: memory.text };
  });
  return lines.flatMap(({ id, at, token, rest, isCall, memory }) => {
    const [, numbers, file] = /^((?:-?\d+ +){5})(.*)/.exec(rest) ?? [];
    if (!isCall || !numbers) return [];
    const [left, right, bits, start, finish] = numbers.trim().split(/ +/).map(Number);
    const assignments = lines.filter((other) => other.id === id && other.memory === memory && !other.isCall);
    const [low, high] = [Math.min(left, right), Math.max(left, right)];
    return {
      file: file.replaceAll('\0', ''),
      isHex: token.text.endsWith('h'),
      memory: plainName(memory),
      ...{ low, high, width: bits / (high - low + 1) },
      start: start < 0 ? undefined : start,
      finish: finish < 0 ? undefined : finish,
      isAssigned: assignments.length > 0,
      isOutOfOrder: assignments.some((other) => other.rest === 'late' && other.at < at),
      place: { file: token.file, line: token.line },
    };
  });
}
