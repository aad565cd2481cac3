// Prepares a module's $readmemh and $readmemb calls for Yosys. Each call is made to print its arguments, so that its
// file can be checked. And since Yosys lets every initial assignment to a memory win over a file, even an assignment
// that runs first, such assignments are labelled so that the file can be given priority. They print too, which shows
// whether the labels were right.
import type { SourceLocation } from '../../base/diagnostic.js';
import { getOrMake } from '../../base/maps.js';
import type { Edits } from './edits.js';
import {
  afterBracket,
  afterDimensions,
  afterSemicolon,
  afterStatement,
  isName,
  placeOf,
  plainName,
  splitAtCommas,
  textOf,
  type Token,
} from './tokens.js';

/** One $readmemh or $readmemb call, as it ran. */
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
  /** Its initial block did not run as the labels say: early assignments, then files, then the other assignments. */
  isOutOfOrder: boolean;
  /** The memory has several dimensions, of which only the first is described here. */
  isNested?: boolean;
  place: SourceLocation;
}

/** Labels an assignment that comes before its memory's files. */
export const EARLY = 'early';
const LATE = 'late';
const START = 'start';
const CALL = /^\$readmem[hb]$/;

/** A token that an initial block runs. */
interface Run {
  at: number;
  /** Where its initial block starts. */
  initial: number;
  /** Where the blocks around it start, the outermost first. */
  blocks: readonly number[];
}

/** The tokens that initial blocks run, in order, with each task in the place of its first call. */
function initialOrder(tokens: readonly Token[]): Run[] {
  const tasks = new Map<string, [start: number, end: number]>();
  tokens.forEach(({ text }, at) => {
    if (text !== 'task') return;
    const name = tokens[at + (tokens[at + 1]?.text === 'automatic' ? 2 : 1)]?.text;
    tasks.set(name, [at, tokens.findIndex((token, end) => end > at && token.text === 'endtask')]);
  });
  const order: Run[] = [];
  let blocks: number[] = [];
  const visit = (start: number, end: number, initial?: number): void => {
    for (let at = start; at < Math.min(end, tokens.length); at++) {
      const { text } = tokens[at];
      if (text === 'begin' || text === 'end')
        blocks = text === 'begin' ? [...blocks, at] : blocks.slice(0, -1);
      const task = initial === undefined ? undefined : tasks.get(text);
      if (task) {
        tasks.delete(text);
        visit(...task, initial);
      } else if (initial !== undefined) order.push({ at, initial, blocks });
      else if (text === 'initial') visit(at, afterStatement(tokens, at + 1), at);
    }
  };
  visit(0, tokens.length);
  return order;
}

/**
 * The memory that a blocking assignment is to, perhaps within a concatenation, if one starts here. An assignment with
 * `<=` takes effect after the files wherever it stands, which is what Yosys does.
 */
function assignedAt(
  tokens: readonly Token[],
  start: number,
  memories: ReadonlySet<string>,
): string | undefined {
  const isList = tokens[start].text === '{';
  if (!isList && !(memories.has(tokens[start].text) && tokens[start + 1]?.text === '[')) return undefined;
  const at = afterDimensions(tokens, isList ? afterBracket(tokens, start) : start + 1);
  const isAssignment =
    /^([;):]|\w+)$/.test(tokens[start - 1].text) &&
    /^=[^=]/.test(`${tokens[at]?.text}${tokens[at + 1]?.text}`);
  return isAssignment ? tokens.slice(start, at).find(({ text }) => memories.has(text))?.text : undefined;
}

/**
 * Whether an assignment runs before its memory's files are read. Only the calls in the nearest block that has any
 * count, since the others may be in another branch or scope.
 */
function isBeforeCalls({ blocks }: Run, position: number, calls: { position: number; run: Run }[]): boolean {
  const depths = calls.map(({ run }) => blocks.filter((block, depth) => run.blocks[depth] === block).length);
  return calls[depths.indexOf(Math.max(...depths))].position > position;
}

const operandsAt = (tokens: readonly Token[], call: number): Token[][] =>
  splitAtCommas(tokens.slice(call + 2, afterBracket(tokens, call + 1) - 1));

/** Adds the prints and labels. `id` tells this module's printed lines from those of other modules in one run. */
export function prepareDataReads(edits: Edits, id: number): void {
  const { tokens } = edits;
  if (!tokens.some(({ text }) => CALL.test(text))) return;
  const order = initialOrder(tokens);
  const printing = (at: number, format: string, values: string[] = []): string =>
    `begin $display(${[`"refit-data ${id} ${at} ${format}"`, ...values]});`;
  const printers = new Set<number>();
  const print = ({ at, initial }: Run, format: string, values?: string[]): void => {
    edits.before(at, printing(at, format, values));
    edits.after(Math.min(afterSemicolon(tokens, at), tokens.length) - 1, 'end');
    printers.add(initial);
  };
  const calls = new Map<string, { position: number; run: Run }[]>();
  order.forEach((run, position) => {
    const { at } = run;
    if (!CALL.test(tokens[at].text) || tokens[at + 1]?.text !== '(') return;
    const operands = operandsAt(tokens, at);
    if (operands[1]?.length !== 1 || !isName(operands[1][0].text)) return;
    const [file, memory, start = '-1', finish = '-1'] = operands.map(textOf);
    const shape = [`$left(${memory})`, `$right(${memory})`, `$bits(${memory})`];
    print(run, '%d %d %d %d %d %s', [...shape, start, finish, file]);
    getOrMake(calls, operands[1][0].text, () => []).push({ position, run });
  });
  const memories = new Set(calls.keys());
  const assignedEarly = new Set<string>();
  order.forEach((run, position) => {
    const memory = assignedAt(tokens, run.at, memories);
    if (memory === undefined) return;
    // Older versions of Yosys give no line number to the parts of a concatenation.
    const isEarly = tokens[run.at].text !== '{' && isBeforeCalls(run, position, calls.get(memory)!);
    // The label gives the assignment lines of its own in the listing.
    if (isEarly) edits.label(run.at, Math.min(afterSemicolon(tokens, run.at), tokens.length) - 1, EARLY);
    if (isEarly) assignedEarly.add(memory);
    print(run, `${isEarly ? EARLY : LATE} ${memory.replace(/\W/g, '')}`);
  });
  // A copy of a word gets its early value and never the file's, so it too must run before the file.
  for (const run of assignedEarly.size > 0 ? order : []) {
    const { text } = tokens[run.at];
    if (!isName(text) || !assignedAt(tokens, run.at, new Set([text]))) continue;
    const rest = tokens.slice(run.at + 1, afterSemicolon(tokens, run.at));
    for (const memory of assignedEarly)
      if (rest.some((token) => token.text === memory)) print(run, `${EARLY} ${memory.replace(/\W/g, '')}`);
  }
  for (const at of printers) {
    edits.after(at, printing(at, START));
    edits.after(Math.min(afterStatement(tokens, at + 1), tokens.length) - 1, 'end');
  }
}

interface Printed {
  tokens: readonly Token[];
  at: number;
  rest: string;
  /** The memory, and the stage that this line belongs to: 0 for an early assignment, 1 for a file, 2 for a late one. */
  memory: string;
  stage: number;
}

/**
 * Parses the printed lines. `lastRuns` has each initial block's last run, since newer versions of Yosys repeat parts of
 * a block before that.
 */
function printedIn(
  text: string,
  modules: readonly (readonly Token[])[],
): { printed: Printed[]; lastRuns: Printed[][] } {
  const printed: Printed[] = [];
  const runs = new Map<string, Printed[]>();
  let run: Printed[] = [];
  for (const [, id, at, rest] of text.matchAll(/^refit-data (\d+) (\d+) +(.*)/gm)) {
    const tokens = modules[Number(id)];
    const [word, assigned] = rest.split(' ');
    if (word === START) {
      runs.set(`${id} ${at}`, (run = []));
      continue;
    }
    const stage = word === EARLY ? 0 : word === LATE ? 2 : 1;
    const memory = stage === 1 ? operandsAt(tokens, Number(at))[1][0].text.replace(/\W/g, '') : assigned;
    run.push({ tokens, at: Number(at), rest, memory: `${id} ${memory}`, stage });
    printed.push(run.at(-1)!);
  }
  return { printed, lastRuns: [...runs.values()] };
}

function outOfOrderIn(run: Printed[]): string[] {
  const stages = new Map<string, number>();
  return run.flatMap(({ memory, stage }) => {
    const before = stages.get(memory) ?? 0;
    stages.set(memory, stage);
    return stage < before ? memory : [];
  });
}

/** The calls that ran, from what Yosys printed. `modules` has the tokens of each id. */
export function dataReadsIn(text: string, modules: readonly (readonly Token[])[]): DataRead[] {
  const { printed, lastRuns } = printedIn(text, modules);
  const outOfOrder = new Set(lastRuns.flatMap(outOfOrderIn));
  const assigned = new Set(printed.flatMap(({ stage, memory }) => (stage === 1 ? [] : memory)));
  const calls = new Map(printed.map((line) => [`${line.memory} ${line.at} ${line.rest}`, line]));
  return [...calls.values()].flatMap(({ tokens, at, rest, memory }) => {
    const [, numbers, file] = /^((?:-?\d+ +){5})(.*)/.exec(rest) ?? [];
    if (!numbers) return [];
    const [left, right, bits, start, finish] = numbers.trim().split(/ +/).map(Number);
    const [low, high] = [Math.min(left, right), Math.max(left, right)];
    const [name] = operandsAt(tokens, at)[1];
    const declared = tokens.findIndex((token) => token.text === name.text);
    return {
      file: file.replaceAll('\0', ''),
      isHex: tokens[at].text.endsWith('h'),
      memory: plainName(name.text),
      ...{ low, high, width: bits / (high - low + 1) },
      start: start < 0 ? undefined : start,
      finish: finish < 0 ? undefined : finish,
      isAssigned: assigned.has(memory),
      isOutOfOrder: outOfOrder.has(memory),
      isNested: tokens[afterBracket(tokens, declared + 1)]?.text === '[',
      place: placeOf(tokens[at]),
    };
  });
}
