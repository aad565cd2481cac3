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
  refuse(message: string, hint?: string): never;
  warn(message: string, hint?: string): void;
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

/** The characters and elements in a value. Its lists may nest only so deep. */
function sizeOf(value: Value, source: SourceLocation, depth = 0): number {
  if (depth > MOST_NESTING) fail('bad-constraint', `Lists may nest ${MOST_NESTING} deep at most.`, source);
  if (!isList(value)) return typeof value === 'string' ? value.length + 1 : 1;
  return value.reduce<number>((sum, each) => sum + sizeOf(each, source, depth + 1), 1);
}

export class Interpreter {
  private readonly variables = new Map<string, Value>();
  private readonly commands: Commands;
  private readonly warned = new Set<string>();
  private work = 0;
  private depth = 0;

  constructor(
    commands: Commands,
    private readonly warnings: Diagnostic[],
  ) {
    this.commands = { ...this.builtIn(), ...commands };
  }

  /** A command that is not known is skipped with a warning, unless its value is needed. */
  run(script: readonly Command[], isValueNeeded = false): Value {
    let result: Value = '';
    for (const { words, source } of script) {
      if (++this.depth > MOST_NESTING)
        fail('bad-constraint', `Commands may nest ${MOST_NESTING} deep at most.`, source);
      const name = textOf(this.substitute(words[0].parts, source));
      if (Object.hasOwn(this.commands, name)) {
        const values = words.slice(1).map(({ parts }) => this.substitute(parts, source));
        // The body of a loop may start on a later line than its command.
        const line = name === 'foreach' ? words.at(-1)!.line : source.line;
        result = this.commands[name](this.callOf(name, values, { ...source, line })) ?? '';
      } else if (isValueNeeded && words.length === 1 && BUS_INDEX.test(name)) {
        result = `[${name}]`;
      } else {
        this.skip(this.callOf(name, [], source), isValueNeeded);
      }
      this.depth--;
    }
    return result;
  }

  private skip({ name, refuse, warn }: Call, isValueNeeded: boolean): void {
    const nearest = nearestWord(name.slice(0, 60), Object.keys(this.commands));
    const hint = nearest ? `Did you mean ${nearest}?` : 'docs/timing.md lists the commands that Refit reads.';
    if (isValueNeeded) refuse(`There is no command ${quoted(name)}.`, hint);
    warn(`${quoted(name)} is ignored.`, hint);
  }

  private callOf(name: string, values: Value[], source: SourceLocation): Call {
    const warn = (message: string, hint?: string): void => {
      const key = `${source.line} ${message}`;
      if (!this.warned.has(key)) this.warnings.push(warning('bad-constraint', message, { ...source, hint }));
      this.warned.add(key);
    };
    return {
      name,
      values,
      source,
      warn,
      refuse: (message, hint) => fail('bad-constraint', message, { ...source, hint }),
    };
  }

  private substitute(parts: readonly Part[], source: SourceLocation): Value {
    const values = parts.map((part) => {
      const value =
        typeof part === 'string'
          ? part
          : 'script' in part
            ? this.run(part.script, true)
            : this.read(part.variable, source);
      checkLimit('characters of work in an SDC file', (this.work += sizeOf(value, source)), source);
      return value;
    });
    return values.length === 1 ? values[0] : values.map(textOf).join('');
  }

  private read(name: string, source: SourceLocation): Value {
    return (
      this.variables.get(name) ?? fail('bad-constraint', `The variable ${quoted(name)} is not set.`, source)
    );
  }

  private write(name: Value, value: Value): Value {
    this.variables.set(textOf(name), value);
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
      const [name, list, body] = taking(call, 3, 3, 'a variable, a list and a body');
      const script = parseScript(textOf(body), call.source);
      for (const element of elementsOf(list)) {
        this.write(name, element);
        this.run(script);
      }
    };
    return {
      set: (call) => {
        const [name, value] = taking(call, 1, 2, 'a name and a value');
        return value === undefined ? this.read(textOf(name), call.source) : this.write(name, value);
      },
      expr: (call) =>
        evaluateExpression(
          textOf(this.substitute(parseParts(textOf(call.values), call.source), call.source)),
          call,
        ),
      list: ({ values }) => values,
      concat: ({ values }) => values.flatMap(elementsOf),
      lappend: (call) => {
        const [name, ...more] = taking(call, 1, Infinity, 'a name and values');
        const before = this.variables.has(textOf(name))
          ? this.substitute([{ variable: textOf(name) }], call.source)
          : [];
        return this.write(name, [...elementsOf(before), ...more]);
      },
      llength: (call) => String(elementsOf(taking(call, 1, 1, 'a list')[0]).length),
      lindex: (call) => {
        const [list, index] = taking(call, 2, 2, 'a list and an index');
        if (!/^(\d+|end)$/.test(textOf(index))) call.refuse(`${quoted(index)} is no index.`);
        return elementsOf(list).at(index === 'end' ? -1 : Number(index)) ?? '';
      },
      foreach,
      foreach_in_collection: foreach,
    };
  }
}
