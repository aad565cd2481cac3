// Follows a shell script without running it, and lists the programs that it would run. It takes every branch of an
// `if`, the body of a `for` once for each word, and that of any other loop once.
import path from 'node:path';
import type { SourceLocation } from '../../../../src/base/diagnostic.js';
import { lineAt } from '../../../../src/base/json.js';
import { checkLimit } from '../../../../src/base/limits.js';
import { type ScriptDisk, UNKNOWN } from './disk.js';
import { PROGRAMS } from './shell-programs.js';
import { WordReader } from './shell-words.js';

export interface Command {
  /** The program's name, without its folder. */
  readonly program: string;
  readonly args: readonly string[];
  readonly cwd: string;
  readonly source: SourceLocation;
}

interface State {
  cwd: string;
  readonly variables: Map<string, string>;
  /** The line of a place in the text. */
  sourceAt(offset: number): SourceLocation;
}

interface Loop {
  /** The variable of a `for`, and the values that it has yet to take. */
  readonly variable?: string;
  readonly values: string[];
  /** Where its body starts in the text. */
  readonly start: number;
  /** How much had been printed before it. */
  readonly printedBefore: number;
}

/** The loop that a command opens, if it opens one. */
function loopOpenedBy(words: string[]): Pick<Loop, 'variable' | 'values'> | undefined {
  const [keyword, variable, , ...values] = words.slice(
    words.findIndex((word) => !/^(then|else|do|\{)$/.test(word)),
  );
  if (keyword === 'for') return { variable, values: values.length > 0 ? values.reverse() : [UNKNOWN] };
  return /^(while|until|select)$/.test(keyword) ? { values: [] } : undefined;
}

/** Words in front of a command that do not change what it does. */
const PREFIX = /^(if|then|elif|else|fi|while|do|done|[{}!]|sudo|time|env|nice|exec|command|export)$/;
const ASSIGNMENT = /^(\w+)=([^]*)$/;
const SHELL = /^(\.|source|(ba|da|z)?sh)$/;
/** What one pass through a loop counts for beside its text, in characters of work. */
const COST_OF_PASS = 2000;

export class Shell {
  readonly commands: Command[] = [];

  /** `follow` may follow a program such as make, and says whether it did. `depth` counts the shells around this one. */
  constructor(
    readonly disk: ScriptDisk,
    private readonly follow?: (command: Command, shell: Shell) => boolean,
    private depth = 0,
  ) {}

  /** Follows one line of a Makefile's recipe, and gives what it prints. */
  runLine(text: string, cwd: string, source: SourceLocation): string {
    return this.run(text, { cwd, variables: new Map(), sourceAt: () => source });
  }

  /** Gives what the script prints, or undefined if there is no such file. */
  runFile(
    file: string,
    args: readonly string[],
    cwd: string,
    variables = new Map<string, string>(),
  ): string | undefined {
    const text = this.disk.read(file);
    if (text === undefined) return undefined;
    [file, ...args].forEach((value, at) => variables.set(String(at), value));
    if (args.length > 0) for (const name of '@*') variables.set(name, args.join(' '));
    const sourceAt = (offset: number): SourceLocation => {
      this.disk.spend(offset >> 4);
      return { file: this.disk.nameOf(file), line: lineAt(text, offset) };
    };
    return this.run(text, { cwd, variables, sourceAt });
  }

  private run(text: string, state: State): string {
    const { disk } = this;
    checkLimit('nested build scripts', ++this.depth, state.sourceAt(0));
    disk.spend(text.length, state.sourceAt(0));
    const reader = new WordReader(text, {
      valueOf(name) {
        const value = name === 'PWD' ? state.cwd : state.variables.get(name);
        disk.spend(value?.length ?? 0, state.sourceAt(0));
        return value;
      },
      outputOf: (inner) => new Shell(disk, undefined, this.depth).run(inner, { ...state }),
      glob: (pattern) => disk.glob(pattern, state.cwd),
    });
    const outerFolders: string[] = [];
    const loops: Loop[] = [];
    let [printed, piped] = ['', ''];
    for (let command = reader.next(); command; command = reader.next()) {
      const { words, offset, output, end } = command;
      const opened = loopOpenedBy(words);
      if (opened) loops.push({ ...opened, start: reader.at, printedBefore: printed.length });
      const loop = opened || words[0] === 'done' ? loops.at(-1) : undefined;
      if (loop?.variable !== undefined && loop.values.length > 0) {
        state.variables.set(loop.variable, loop.values.pop()!);
        disk.spend(COST_OF_PASS + reader.at - loop.start, state.sourceAt(offset));
        reader.at = loop.start;
        continue;
      }
      let own = this.execute(words, piped, state, offset);
      if (loop && !opened) {
        // What the whole loop printed goes where its `done` sends it.
        [printed, own] = [printed.slice(0, loop.printedBefore), printed.slice(loop.printedBefore)];
        loops.pop();
      }
      piped = end === '|' ? own : '';
      const parts =
        words[0] === 'cat' ? words.slice(1).map((file) => path.resolve(state.cwd, file)) : undefined;
      if (output && !own.includes(UNKNOWN))
        disk.write(path.resolve(state.cwd, output.file), own, output.appends, parts);
      if (!output && end !== '|') printed += own;
      if (end === '(') outerFolders.push(state.cwd);
      if (end === ')') state.cwd = outerFolders.pop() ?? state.cwd;
    }
    this.depth--;
    return printed;
  }

  /** Gives what a command prints. */
  private execute(words: string[], input: string, state: State, offset: number): string {
    const start = words.findIndex((word) => !PREFIX.test(word) && !ASSIGNMENT.test(word));
    for (const word of start < 0 ? words : []) {
      const [, name, value] = ASSIGNMENT.exec(word) ?? [];
      if (name !== undefined) state.variables.set(name, value);
    }
    if (start < 0) return '';
    const [name, ...args] = words.slice(start);
    const { cwd } = state;
    const program = name.replace(/^.*[/\\]|\.exe$/g, '');
    if (program === 'cd') {
      state.cwd = path.resolve(cwd, args[0] ?? '');
      return '';
    }
    const known = PROGRAMS.get(program)?.({ args, input, cwd, disk: this.disk });
    if (known !== undefined) return known;
    const [script, ...scriptArgs] = SHELL.test(program) ? args : name.endsWith('.sh') ? [name, ...args] : [];
    const variables = /^(\.|source)$/.test(program) ? state.variables : undefined;
    const printed = script && this.runFile(path.resolve(cwd, script), scriptArgs, cwd, variables);
    if (script && printed !== undefined) return printed;
    const command = { program, args, cwd, source: state.sourceAt(offset) };
    if (!this.follow?.(command, this)) this.commands.push(command);
    return UNKNOWN;
  }
}
