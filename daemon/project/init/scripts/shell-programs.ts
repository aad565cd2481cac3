// The small programs whose output can be worked out without running them. Scripts use them to make names and lists.
import path from 'node:path';
import { wildcardMatcher } from '../../../../src/base/wildcards.js';
import type { ScriptDisk } from './disk.js';

interface Call {
  readonly args: string[];
  readonly input: string;
  readonly cwd: string;
  readonly disk: ScriptDisk;
}

/** It gives undefined for a use that it does not know. */
type Program = (call: Call) => string | undefined;

const MOST_FIND_DEPTH = 12;

const lines = (names: string[]): string => names.map((name) => `${name}\n`).join('');
const isFlag = (word: string): boolean => word.startsWith('-');

/** The characters of a set for `tr`, with its ranges spelt out. */
function charactersOf(set: string): string[] {
  const plain = set.replace('[:lower:]', 'a-z').replace('[:upper:]', 'A-Z');
  return [...plain.matchAll(/([!-~])-([!-~])|[^]/g)].flatMap(([one, from, to]) => {
    if (from === undefined) return one;
    const [first, last] = [from.charCodeAt(0), to.charCodeAt(0)];
    return Array.from({ length: last - first + 1 }, (_, at) => String.fromCharCode(first + at));
  });
}

function translate({ args, input }: Call): string | undefined {
  if (args.length !== 2 || /^-\w/.test(args[0])) return undefined;
  const [from, to] = args.map(charactersOf);
  const changed = (each: string): string =>
    to[from.indexOf(each)] ?? (from.includes(each) ? to.at(-1)! : each);
  return [...input].map(changed).join('');
}

/** Only `find FOLDERS [-type f] -name PATTERN`. */
function find({ args, cwd, disk }: Call): string | undefined {
  const folders = args.slice(0, args.findIndex(isFlag));
  const tests = args
    .slice(folders.length)
    .join('\n')
    .replace(/-type\nf\n|\n-type\nf$/, '');
  const pattern = /^-name\n(.*)$/.exec(tests)?.[1];
  if (pattern === undefined) return undefined;
  const found: string[] = [];
  let level = folders.map((folder) => folder.replace(/\/$/, ''));
  for (let depth = 0; depth < MOST_FIND_DEPTH; depth++) {
    level = level.flatMap((folder) => disk.glob(`${folder}/*`, cwd));
    for (const file of level) found.push(file);
  }
  return lines(found.filter((file) => wildcardMatcher(pattern)(path.posix.basename(file))));
}

function concatenate({ args, cwd, disk }: Call): string | undefined {
  const texts = args.map((file) => disk.read(path.resolve(cwd, file)));
  return texts.length === 0 || texts.includes(undefined) ? undefined : texts.join('');
}

const resolved: Program = ({ args, cwd }) =>
  lines(args.filter((word) => !isFlag(word)).map((file) => path.resolve(cwd, file)));

export const PROGRAMS: ReadonlyMap<string, Program> = new Map<string, Program>(
  Object.entries({
    echo: ({ args }) => (args[0] === '-n' ? args.slice(1).join(' ') : `${args.join(' ')}\n`),
    pwd: ({ cwd }) => lines([cwd]),
    dirname: ({ args: [file = ''] }) => lines([path.posix.dirname(file)]),
    basename: ({ args: [file = '', suffix] }) => lines([path.posix.basename(file, suffix)]),
    ls: ({ args }) =>
      args.length > 0 && args.every((word) => /^[^-].*\.\w+$/.test(word)) ? lines(args) : undefined,
    realpath: resolved,
    readlink: (call) => (call.args[0] === '-f' ? resolved(call) : undefined),
    cat: concatenate,
    tr: translate,
    find,
  } satisfies Record<string, Program>),
);
