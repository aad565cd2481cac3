// Make's variables, and the expansion of text that refers to them.
import path from 'node:path';
import type { SourceLocation } from '../../../../src/base/diagnostic.js';
import { checkLimit } from '../../../../src/base/limits.js';
import type { ScriptDisk } from './disk.js';
import { functionsIn, substitute, wordsOf } from './make-functions.js';
import { Shell } from './shell.js';

export interface Variable {
  readonly text: string;
  /** Whether the text is expanded at each use. */
  readonly isRecursive?: boolean;
  readonly origin: 'default' | 'file' | 'command line' | 'override' | 'automatic';
}

export interface Assignment {
  readonly name: string;
  /** `=`, `:=`, `::=`, `?=`, `+=` or `!=`. */
  readonly operator: string;
  readonly text: string;
  readonly origin: Variable['origin'];
}

/** The variables of a Makefile, or those of one target or one call, in front of the outer ones. */
export class Scope {
  readonly own = new Map<string, Variable>();

  constructor(private readonly outer?: Scope) {}

  get(name: string): Variable | undefined {
    return this.own.get(name) ?? this.outer?.get(name);
  }

  with(values: Record<string, string>): Scope {
    const scope = new Scope(this);
    for (const [name, text] of Object.entries(values)) scope.own.set(name, { text, origin: 'automatic' });
    return scope;
  }
}

/** The index of the bracket that closes the one at `start`, or the text's length. */
function closingOf(text: string, start: number): number {
  const [open, close] = text[start] === '(' ? '()' : '{}';
  for (let at = start, depth = 0; at < text.length; at++) {
    depth += Number(text[at] === open) - Number(text[at] === close);
    if (depth === 0) return at;
  }
  return text.length;
}

/** The index of the first of `characters` that is in no reference to a variable, or -1. */
export function indexOutside(text: string, characters: string): number {
  for (let at = 0; at < text.length; at++) {
    if (characters.includes(text[at])) return at;
    if (text[at] === '$') at = /[({]/.test(text[at + 1] ?? '') ? closingOf(text, at + 1) : at + 1;
  }
  return -1;
}

/** Splits at the commas outside brackets, into at most `most` parts. */
export function argumentsIn(text: string, most = Infinity): string[] {
  const parts: string[] = [];
  let start = 0;
  for (let at = 0; at < text.length && parts.length < most - 1; at++) {
    if (text[at] === '(' || text[at] === '{') at = closingOf(text, at);
    else if (text[at] === ',') parts.push(text.slice(start, (start = at + 1) - 1));
  }
  return [...parts, text.slice(start)];
}

export class Expander {
  /** The line that is being read, for messages. */
  source?: SourceLocation;
  private readonly functions: ReturnType<typeof functionsIn>;
  private depth = 0;

  /** `evaluate` reads the text of an `$(eval …)` as part of the Makefile. */
  constructor(
    private readonly cwd: string,
    private readonly disk: ScriptDisk,
    private readonly evaluate: (text: string) => void,
  ) {
    this.functions = functionsIn(cwd, disk);
  }

  expand(text: string, scope: Scope): string {
    checkLimit('nested references in a Makefile', ++this.depth, this.source);
    let [result, start] = ['', 0];
    for (let at = text.indexOf('$'); at >= 0; at = text.indexOf('$', start)) {
      const isBracketed = /[({]/.test(text[at + 1] ?? '');
      const end = isBracketed ? closingOf(text, at + 1) : at + 1;
      const inner = isBracketed ? text.slice(at + 2, end) : (text[end] ?? '');
      result += text.slice(start, at) + (inner === '$' && !isBracketed ? '$' : this.reference(inner, scope));
      start = end + 1;
    }
    this.depth--;
    this.disk.spend(result.length + text.length, this.source);
    return result + text.slice(start);
  }

  valueOf(name: string, scope: Scope): string {
    const variable = scope.get(name);
    return variable?.isRecursive ? this.expand(variable.text, scope) : (variable?.text ?? '');
  }

  assign({ name, operator, text, origin }: Assignment, scope: Scope): void {
    const old = scope.get(name);
    const isFixed = (old?.origin === 'command line' || old?.origin === 'override') && origin === 'file';
    if (isFixed || (operator === '?=' && old)) return;
    const isRecursive =
      operator === '+=' ? (old?.isRecursive ?? !old) : operator === '=' || operator === '?=';
    const own = isRecursive ? text : this.expand(text, scope);
    const value =
      operator === '!=' ? this.outputOf(own) : operator === '+=' && old?.text ? `${old.text} ${own}` : own;
    scope.own.set(name, { text: value, isRecursive, origin });
  }

  private outputOf(command: string): string {
    return new Shell(this.disk).runLine(command, this.cwd, this.source!).trimEnd().replaceAll('\n', ' ');
  }

  /** `$(file >NAME,TEXT)` writes a line, `>>` adds one, and `<` reads the file. */
  private useFile(operation: string, text?: string): string {
    const [, operator, name] = /^\s*(>>|>|<)([^]*)$/.exec(operation) ?? [];
    if (operator === undefined) return '';
    const file = path.resolve(this.cwd, name.trim());
    if (operator === '<') return this.disk.read(file)?.replace(/\n$/, '') ?? '';
    this.disk.write(file, text === undefined ? '' : text.replace(/\n?$/, '\n'), operator === '>>');
    return '';
  }

  private reference(inner: string, scope: Scope): string {
    const [head, name] = /^([a-z-]+)[ \t]+/.exec(inner) ?? [];
    const called = head && this.call(name, inner.slice(head.length), scope);
    if (called !== undefined) return called;
    const whole = this.expand(inner, scope);
    const [, variable, from, to] = /^([^:]+):([^=]*)=([^]*)$/.exec(whole) ?? [];
    if (variable === undefined) return this.valueOf(whole, scope);
    const prefix = from.includes('%') ? '' : '%';
    return substitute(prefix + from, prefix + to, this.valueOf(variable, scope));
  }

  /** Undefined if there is no such function. */
  private call(name: string, text: string, scope: Scope): string | undefined {
    const expand = (part = ''): string => this.expand(part, scope);
    const plain = this.functions.get(name);
    if (plain) {
      const parts = argumentsIn(text, plain.length);
      return plain(...Array.from({ length: plain.length }, (_, at) => expand(parts[at])));
    }
    switch (name) {
      case 'if': {
        const [condition, then, otherwise] = argumentsIn(text, 3);
        return expand(expand(condition).trim() ? then : otherwise);
      }
      case 'or':
        return argumentsIn(text).reduce((value, part) => value || expand(part).trim(), '');
      case 'and':
        return argumentsIn(text).reduce((value, part) => value && expand(part).trim(), 'true');
      case 'foreach': {
        const [variable, list, body = ''] = argumentsIn(text, 3);
        const bound = expand(variable).trim();
        return wordsOf(expand(list))
          .map((word) => this.expand(body, scope.with({ [bound]: word })))
          .join(' ');
      }
      case 'call': {
        const values = argumentsIn(text).map((part) => expand(part));
        // An outer call's further arguments must not show through.
        const numbered = Array.from({ length: Math.max(10, values.length) }, (_, at) => [
          at,
          values[at] ?? '',
        ]);
        return this.valueOf(values[0].trim(), scope.with(Object.fromEntries(numbered)));
      }
      case 'value':
        return scope.get(expand(text).trim())?.text ?? '';
      case 'origin':
        return scope.get(expand(text).trim())?.origin ?? 'undefined';
      case 'shell':
        return this.outputOf(expand(text));
      case 'file':
        return this.useFile(...(argumentsIn(text, 2).map(expand) as [string, string?]));
      case 'eval':
        this.evaluate(expand(text));
        return '';
      case 'info':
      case 'warning':
      case 'error':
        return '';
      default:
        return undefined;
    }
  }
}
