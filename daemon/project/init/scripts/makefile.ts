// Reads a Makefile, as GNU make does, into its variables and rules.
import path from 'node:path';
import type { SourceLocation } from '../../../../src/base/diagnostic.js';
import { checkLimit } from '../../../../src/base/limits.js';
import { getOrMake } from '../../../../src/base/maps.js';
import { hasWildcard } from '../../../../src/base/wildcards.js';
import type { ScriptDisk } from './disk.js';
import { stemIn, withStem, wordsOf } from './make-functions.js';
import {
  argumentsIn,
  type Assignment,
  Expander,
  indexOutside,
  Scope,
  type Variable,
} from './make-variables.js';

export interface Line {
  readonly text: string;
  readonly source: SourceLocation;
}

export interface Rule {
  /** A name, or a pattern with `%`. */
  readonly target: string;
  readonly prerequisites: readonly string[];
  /** Those after a `|`, which are made first but are no inputs. */
  readonly orderOnly: readonly string[];
  readonly recipe: Line[];
  readonly stem?: string;
}

interface Condition {
  isActive: boolean;
  /** An earlier branch was active, or the whole is inside an inactive one. */
  isDecided: boolean;
}

const CONDITION = /^(else\s+)?(ifn?eq|ifn?def)(?=[\s(])\s*([^]*)$/;
const MODIFIERS = /^((override|export|private)\s+)*/;

/** The lines, joined where they end in a backslash. */
function linesOf(text: string, sourceOf: (line: number) => SourceLocation): Line[] {
  let line = 1;
  // A line goes on only after an odd number of backslashes.
  return text.split(/\n(?<=(?<!\\)(?:\\\\)*\n)/).map((own) => {
    const source = sourceOf(line);
    line += own.split('\n').length;
    return { text: own, source };
  });
}

const joined = (text: string): string =>
  text
    .split('\\\n')
    .map((part, at, all) => (at < all.length - 1 ? part.trimEnd() : part).trimStart())
    .join(' ');

const withoutComment = (text: string): string => text.replace(/(?<!\\)#[^]*/, '').replaceAll('\\#', '#');

export function assignmentIn(line: string, usual: Variable['origin']): Assignment | undefined {
  const [modifiers] = MODIFIERS.exec(line)!;
  const text = line.slice(modifiers.length);
  const at = indexOutside(text, ':=');
  const start = /[?+!]/.test(text[at - 1] ?? '') && text[at] === '=' ? at - 1 : at;
  const operator = at < 0 ? undefined : /^(:{0,3}|[?+!])=/.exec(text.slice(start, start + 4))?.[0];
  if (operator === undefined) return undefined;
  const origin = modifiers.includes('override') ? 'override' : usual;
  return {
    name: text.slice(0, start).trim(),
    operator,
    text: text.slice(start + operator.length).trimStart(),
    origin,
  };
}

export class Makefile {
  readonly scope = new Scope();
  readonly expander: Expander;
  /** The rules for each named target. */
  readonly rules = new Map<string, Rule[]>();
  readonly patternRules: Rule[] = [];
  /** The assignments that hold for some targets only. */
  readonly targetVariables: { target: string; assignment: Assignment }[] = [];
  /** The included files that are not there. */
  readonly missing: { name: string; source: SourceLocation; isOptional: boolean }[] = [];
  /** The folders of `vpath` directives. */
  readonly searched: string[] = [];
  /** The recipe that a line with a tab in front is added to. */
  private recipe?: Line[];
  private depth = 0;

  constructor(
    readonly cwd: string,
    readonly disk: ScriptDisk,
    given: readonly Assignment[],
  ) {
    this.expander = new Expander(cwd, disk, (text) => {
      const { source } = this.expander;
      this.readLines(linesOf(text, () => source!));
    });
    for (const [name, text] of Object.entries({ MAKE: 'make', CURDIR: cwd, PWD: cwd }))
      this.scope.own.set(name, { text, origin: 'default' });
    for (const assignment of given) this.expander.assign(assignment, this.scope);
  }

  /** False if there is no such file. */
  read(name: string): boolean {
    const file = path.resolve(this.cwd, name);
    const text = this.disk.read(file);
    if (text === undefined) return false;
    this.expander.assign({ name: 'MAKEFILE_LIST', operator: '+=', text: name, origin: 'file' }, this.scope);
    this.readLines(linesOf(text, (line) => ({ file: this.disk.nameOf(file), line })));
    return true;
  }

  expand(text: string): string {
    return this.expander.expand(text, this.scope);
  }

  private readLines(lines: Line[]): void {
    checkLimit('nested build scripts', ++this.depth, this.expander.source);
    const conditions: Condition[] = [];
    for (let at = 0; at < lines.length; at++) {
      const { text: whole, source } = lines[at];
      const isActive = conditions.at(-1)?.isActive ?? true;
      this.expander.source = source;
      if (whole.startsWith('\t') && this.recipe) {
        if (isActive) this.recipe.push({ text: whole.slice(1), source });
        continue;
      }
      const text = withoutComment(joined(whole));
      if (text.trim() === '' || this.followsCondition(text.trim(), conditions)) continue;
      const defined = /^define\s+(.*?)\s*((?::{0,3}|[?+!])=)?$/.exec(text.replace(MODIFIERS, '').trim());
      if (defined) {
        const start = at + 1;
        for (let depth = 1; depth > 0 && ++at < lines.length;)
          depth += Number(/^ *define\s/.test(lines[at].text)) - Number(/^\s*endef\b/.test(lines[at].text));
        const body = lines.slice(start, at).map((line) => line.text.replace(/\\\n/g, ' '));
        const [, name, operator = '='] = defined;
        if (isActive) this.assign({ name, operator, text: body.join('\n'), origin: 'file' });
      } else if (isActive) this.readStatement(text, source);
    }
    this.depth--;
  }

  /** False if the line is no conditional directive. */
  private followsCondition(text: string, conditions: Condition[]): boolean {
    const [, otherwise, kind, operands] = CONDITION.exec(text) ?? [];
    const last = conditions.at(-1);
    if (text === 'endif') conditions.pop();
    else if (text === 'else' || otherwise) {
      if (!last) return true;
      last.isActive = !last.isDecided && (kind === undefined || this.holds(kind, operands));
      last.isDecided ||= last.isActive;
    } else if (kind !== undefined) {
      const isReached = last?.isActive ?? true;
      const isActive = isReached && this.holds(kind, operands);
      conditions.push({ isActive, isDecided: isActive || !isReached });
    } else return false;
    return true;
  }

  private holds(kind: string, operands: string): boolean {
    if (kind.endsWith('def'))
      return Boolean(this.scope.get(this.expand(operands).trim())?.text) === (kind === 'ifdef');
    const [first = '', second = ''] = operands.startsWith('(')
      ? argumentsIn(operands.slice(1, operands.lastIndexOf(')')), 2).map((part) => part.trim())
      : [...operands.matchAll(/(["'])(.*?)\1/g)].map((match) => match[2]);
    return (this.expand(first) === this.expand(second)) === (kind === 'ifeq');
  }

  private assign(assignment: Assignment): void {
    this.recipe = undefined;
    this.expander.assign({ ...assignment, name: this.expand(assignment.name).trim() }, this.scope);
  }

  private readStatement(text: string, source: SourceLocation): void {
    const assignment = assignmentIn(text, 'file');
    if (assignment) return this.assign(assignment);
    this.recipe = undefined;
    const [, directive, operand] = /^(-?include|sinclude|vpath|export|unexport)\s+([^]*)$/.exec(text) ?? [];
    if (directive === 'vpath')
      this.searched.push(
        ...this.expand(operand)
          .split(/[\s:]+/)
          .slice(1),
      );
    else if (directive?.endsWith('include')) {
      for (const name of this.namesIn(this.expand(operand)))
        if (!this.read(name)) this.missing.push({ name, source, isOptional: directive !== 'include' });
    } else if (directive === undefined) {
      // A line such as `$(eval …)` has its effect by being expanded.
      const rule = indexOutside(text, ':') >= 0 ? text : this.expand(text).replaceAll('$', '$$$$');
      if (indexOutside(rule, ':') >= 0) this.readRule(rule, source);
    }
  }

  /** The words of a text, with their wildcards expanded where they match. */
  private namesIn(text: string): string[] {
    return wordsOf(text).flatMap((word) => {
      const matches = hasWildcard(word) ? this.disk.glob(word, this.cwd) : [];
      return (matches.length > 0 ? matches : [word]).map((name) => name.replace(/^(\.\/+)+(?=.)/, ''));
    });
  }

  private readRule(text: string, source: SourceLocation): void {
    const colon = indexOutside(text, ':');
    const targets = this.namesIn(this.expand(text.slice(0, colon).replace(/&$/, '')));
    const rest = text.slice(colon + 1).replace(/^:/, '');
    const semicolon = indexOutside(rest, ';');
    const head = semicolon < 0 ? rest : rest.slice(0, semicolon);
    if (assignmentIn(head.trim(), 'file')) {
      const assignment = assignmentIn(rest.trimStart(), 'file')!;
      return targets.forEach((target) => this.targetVariables.push({ target, assignment }));
    }
    const [needed, pattern] = this.expand(head)
      .split(/:(?![/\\])/)
      .reverse();
    const [inputs, orderOnly = []] = needed.split('|').map((part) => this.namesIn(part));
    const recipe = (this.recipe = semicolon < 0 ? [] : [{ text: rest.slice(semicolon + 1), source }]);
    for (const target of targets) {
      this.disk.spend(needed.length, source);
      const stem = pattern === undefined ? undefined : stemIn(pattern.trim(), target);
      const prerequisites = stem === undefined ? inputs : inputs.map((each) => withStem(each, stem));
      const rule = { target, prerequisites, orderOnly, recipe, stem };
      if (target.includes('%')) this.patternRules.push(rule);
      else getOrMake(this.rules, target, () => []).push(rule);
      if (!/^\.[^/]*$|%/.test(target) && !this.scope.get('.DEFAULT_GOAL')?.text)
        this.scope.own.set('.DEFAULT_GOAL', { text: target, origin: 'file' });
    }
  }
}
