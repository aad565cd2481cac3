// Evaluates the part of Tcl that constraint files use: variables, `expr`, lists and `foreach`. It has no way to reach a
// file or a program, and its work is bounded.
import { type Diagnostic, fail, type SourceLocation, warning } from '../base/diagnostic.js';
import { checkLimit } from '../base/limits.js';
import { nearestWord } from '../base/spelling.js';
import { evaluateExpression } from './tcl-expr.js';
import { type Command, MOST_NESTING, parseParts, parseScript, type Part, splitList } from './tcl-syntax.js';
import type { DesignObject } from './timing.js';

/** Text, an object that a query found, or a list. */
export type Value = string | DesignObject | readonly Value[];

/** One use of a command, with the means to complain of it. */
export interface Call {
  readonly name: string;
  readonly values: readonly Value[];
  readonly source: SourceLocation;
  /** The command in whose brackets it stands, or else its own name. */
  readonly statement: string;
  /** For what is wrong. */
  refuse(message: string, hint?: string): never;
  /** For what is right, but that Refit does not read: the whole statement is then left out, with a warning. */
  skip(message: string, hint?: string): never;
  /** A hint that takes a search is given as a function, which only the first warnings call. */
  warn(message: string, hint?: string | (() => string | undefined)): void;
  /** Counts work against the file's limit, in characters. */
  spend(work: number): void;
}

export type Commands = Readonly<Record<string, (call: Call) => Value | void>>;

const isList = (value: Value): value is readonly Value[] => Array.isArray(value);

export const textOf = (value: Value): string =>
  typeof value === 'string' ? value : isList(value) ? value.map(textOf).join(' ') : value.name;

export const elementsOf = (value: Value): readonly Value[] =>
  typeof value === 'string' ? splitList(value) : isList(value) ? value : [value];

/** The names and objects in a list, however it is nested. */
export const itemsOf = (value: Value): (string | DesignObject)[] =>
  typeof value === 'string'
    ? splitList(value).flatMap((element) => element.match(/[^\s{}]+/g) ?? [])
    : isList(value)
      ? value.flatMap(itemsOf)
      : [value];

/** A user's word, cut short for a message. */
export const quoted = (value: Value): string => textOf(value).slice(0, 60);

/** What may stand between the brackets of a bus's name, such as `data[3]`. Tcl proper would run it as a command. */
const BUS_INDEX = /^[\d*?]+$/;

/** What each thing counts for, in characters of text. `parsed` is for a character of a script, and `inName` for one of an object's name. */
const WORK = { command: 100, warning: 400, object: 8, parsed: 8, inName: 1 / 16 };
const MOST_SEARCHED_HINTS = 50;

/** Ends a statement that needs something which Refit does not read. */
class Skipped extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** All variables are global, so `::a` is `a`. */
const variableOf = (name: Value): string => textOf(name).replace(/^::/, '');

/** The characters and elements in a value. Its lists may nest only so deep. */
function sizeOf(value: Value, source: SourceLocation, depth = 0): number {
  if (depth > MOST_NESTING) fail('bad-constraint', `Lists may nest ${MOST_NESTING} deep at most.`, source);
  if (!isList(value))
    return typeof value === 'string' ? value.length + 1 : WORK.object + value.name.length * WORK.inName;
  return value.reduce<number>((sum, each) => sum + sizeOf(each, source, depth + 1), 1);
}

export class Interpreter {
  /** A value is undefined if the statement that set it was left out. */
  private readonly variables = new Map<string, Value | undefined>();
  private readonly commands: Commands;
  private readonly warned = new Set<string>();
  private work = 0;
  private depth = 0;
  private statement = '';
  /** Whether a statement was left out, which might have set a variable. */
  private hasSkipped = false;

  /** `vital` names the commands that fail where others are left out. */
  constructor(
    commands: Commands,
    private readonly vital: readonly string[],
    private readonly warnings: Diagnostic[],
  ) {
    this.commands = { ...this.builtIn(), ...commands };
  }

  /** Runs statements. One that is not known is left out with a warning. */
  run(script: readonly Command[]): void {
    const { depth, statement } = this;
    for (const command of script) {
      this.statement = '';
      try {
        this.evaluate(command);
      } catch (thrown) {
        if (!(thrown instanceof Skipped)) throw thrown;
        this.depth = depth;
        this.leaveOut(command, thrown);
      }
    }
    this.statement = statement;
  }

  private leaveOut({ words, source }: Command, { message, hint }: Skipped): void {
    const { statement } = this;
    const { refuse, warn } = this.callOf(statement, [], source);
    if (statement === '' || this.vital.includes(statement)) refuse(message, hint);
    warn(`${message} So ${statement} is ignored.`, hint);
    this.hasSkipped = true;
    // An earlier value, or a part of a list, must not stand in for the one that was meant.
    const [variable, more] = words[1]?.parts ?? [];
    if (statement !== 'set' && statement !== 'lappend') return;
    if (typeof variable === 'string' && more === undefined)
      this.variables.set(variableOf(variable), undefined);
    else refuse(message, hint);
  }

  private evaluate({ words, source }: Command, isInBrackets = false): Value {
    if (this.depth >= MOST_NESTING)
      fail('bad-constraint', `Commands may nest ${MOST_NESTING} deep at most.`, source);
    this.spend(WORK.command, source);
    this.depth++;
    const name = textOf(this.substitute(words[0].parts, source));
    if (!isInBrackets) this.statement = name;
    let result: Value = '';
    if (Object.hasOwn(this.commands, name)) {
      const values = words.slice(1).map(({ parts }) => this.substitute(parts, source));
      // The body of a loop may start on a later line than its command.
      const line = name.startsWith('foreach') ? words.at(-1)!.line : source.line;
      result = this.commands[name](this.callOf(name, values, { ...source, line })) ?? '';
    } else if (isInBrackets && words.length === 1 && BUS_INDEX.test(name)) result = `[${name}]`;
    else this.unknown(this.callOf(name, [], source), isInBrackets);
    this.depth--;
    return result;
  }

  private unknown({ name, refuse, skip, warn, spend }: Call, isInBrackets: boolean): void {
    const nearest = (): string | undefined => nearestWord(quoted(name), Object.keys(this.commands));
    const hintOf = (word?: string): string =>
      word ? `Did you mean ${word}?` : 'docs/timing.md lists the commands that Refit reads.';
    this.hasSkipped = true;
    if (!isInBrackets)
      return warn(
        `${quoted(name)} is ignored.`,
        name.startsWith('-') ? 'Is a \\ missing at the end of the line before?' : () => hintOf(nearest()),
      );
    spend(WORK.warning * MOST_SEARCHED_HINTS);
    const word = nearest();
    (word ? refuse : skip)(`There is no command ${quoted(name)}.`, hintOf(word));
  }

  private spend(work: number, source: SourceLocation): void {
    checkLimit('characters of work in an SDC file', (this.work += work), source);
  }

  private callOf(name: string, values: Value[], source: SourceLocation): Call {
    return {
      name,
      values,
      source,
      statement: this.statement,
      spend: (work) => this.spend(work, source),
      refuse: (message, hint) => fail('bad-constraint', message, { ...source, hint }),
      skip: (message, hint) => {
        this.spend(WORK.warning, source);
        throw new Skipped(message, hint);
      },
      warn: (message, given) => {
        this.spend(WORK.warning, source);
        const key = `${source.line} ${message}`;
        if (this.warned.has(key)) return;
        const maySearch = this.warned.add(key).size <= MOST_SEARCHED_HINTS;
        const hint = typeof given !== 'function' ? given : maySearch ? given() : undefined;
        this.warnings.push(warning('bad-constraint', message, { ...source, hint }));
      },
    };
  }

  private substitute(parts: readonly Part[], source: SourceLocation): Value {
    const values = parts.map((part) => {
      const value =
        typeof part === 'string'
          ? part
          : 'script' in part
            ? part.script.reduce<Value>((_, command) => this.evaluate(command, true), '')
            : this.read(part.variable, source, part.isInName);
      this.spend(sizeOf(value, source), source);
      return value;
    });
    return values.length === 1 ? values[0] : values.map(textOf).join('');
  }

  private read(name: string, source: SourceLocation, isInName = false): Value {
    const value = this.variables.get(variableOf(name));
    if (value !== undefined) return value;
    if (isInName && !this.variables.has(variableOf(name))) return `$${name}`;
    const { refuse, skip } = this.callOf('set', [], source);
    const mayBeSetElsewhere = this.hasSkipped || variableOf(name).startsWith('env(');
    return (mayBeSetElsewhere ? skip : refuse)(`The variable ${quoted(name)} is not set.`);
  }

  private write(name: Value, value: Value): Value {
    this.variables.set(variableOf(name), value);
    return value;
  }

  private builtIn(): Commands {
    const taking = (
      { name, values, refuse }: Call,
      least: number,
      most: number,
      what: string,
    ): readonly Value[] =>
      values.length < least || values.length > most ? refuse(`${name} takes ${what}.`) : values;
    const foreach = (call: Call): void => {
      if (call.values.length > 3 && call.values.length % 2 === 1)
        call.skip('Refit reads one list in a loop.');
      const [variables, list, body] = taking(call, 3, 3, 'a variable, a list and a body');
      const [names, elements] = [elementsOf(variables), elementsOf(list)];
      if (names.length === 0) call.refuse(`${call.name} needs a variable.`);
      call.spend(textOf(body).length * WORK.parsed);
      const script = parseScript(textOf(body), call.source);
      for (let first = 0; first < elements.length; first += names.length) {
        call.spend(WORK.command);
        names.forEach((name, at) => this.write(name, elements[first + at] ?? ''));
        this.run(script);
      }
    };
    return {
      set: (call) => {
        const [name, value] = taking(call, 1, 2, 'a name and a value');
        return value === undefined ? this.read(textOf(name), call.source) : this.write(name, value);
      },
      expr: (call) => {
        const text = textOf(call.values);
        call.spend(text.length * WORK.parsed);
        const replaced = textOf(this.substitute(parseParts(text, call.source), call.source));
        call.spend(replaced.length * WORK.parsed);
        return evaluateExpression(replaced, call);
      },
      list: ({ values }) => values,
      concat: ({ values }) => values.flatMap(elementsOf),
      lappend: (call) => {
        const [name, ...more] = taking(call, 1, Infinity, 'a name and values');
        const before = elementsOf(
          this.variables.has(variableOf(name)) ? this.read(textOf(name), call.source) : [],
        );
        call.spend(before.length);
        return this.write(name, [...before, ...more]);
      },
      llength: (call) => String(elementsOf(taking(call, 1, 1, 'a list')[0]).length),
      lindex: (call) => {
        const [list, index] = taking(call, 2, 2, 'a list and an index');
        const [, fromStart, fromEnd = 0] =
          /^(?:(\d+)|end(?:-(\d+))?)$/.exec(textOf(index)) ?? call.refuse(`${quoted(index)} is no index.`);
        return elementsOf(list).at(fromStart ? Number(fromStart) : -1 - Number(fromEnd)) ?? '';
      },
      foreach,
      foreach_in_collection: foreach,
    };
  }
}
