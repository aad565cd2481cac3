// Works out which commands make would run for a goal, if nothing were up to date.
import path from 'node:path';
import { checkLimit } from '../../../../src/base/limits.js';
import type { ScriptDisk } from './disk.js';
import { stemIn, withStem, wordsOf } from './make-functions.js';
import { type Assignment, Scope } from './make-variables.js';
import { assignmentIn, Makefile, type Rule } from './makefile.js';
import { type Command, Shell } from './shell.js';

const USUAL_NAMES = ['GNUmakefile', 'makefile', 'Makefile'];
/** The longest chain of pattern rules that is tried, as from a bitstream back to its Verilog. */
const MOST_CHAINED = 5;
/** Included files that a Makefile writes itself may include more of them. */
const MOST_READINGS = 3;

/** A call of make. */
export interface MakeCall {
  cwd: string;
  file?: string;
  goals: string[];
  variables: Assignment[];
}

export function makeCallOf(args: readonly string[], cwd: string): MakeCall {
  const call: MakeCall = { cwd, goals: [], variables: [] };
  for (let at = 0; at < args.length; at++) {
    const [, flag, attached] = /^(-[CfIoW]|--directory=|--file=)(.*)$/.exec(args[at]) ?? [];
    const value = flag && (attached || (args[++at] ?? ''));
    const assignment = args[at]?.startsWith('-') || flag ? undefined : assignmentIn(args[at], 'command line');
    if (flag === '-C' || flag === '--directory=') call.cwd = path.resolve(call.cwd, value);
    else if (flag === '-f' || flag === '--file=') call.file = value;
    else if (assignment) call.variables.push(assignment);
    else if (!flag && !/^(-.*|\d+)$/.test(args[at])) call.goals.push(args[at]);
  }
  return call;
}

/** One run of make, in which each target is made once. */
class Plan {
  private readonly made = new Set<string>();
  private depth = 0;

  constructor(
    private readonly makefile: Makefile,
    private readonly shell: Shell,
  ) {}

  make(target: string, outer: Scope = this.makefile.scope): void {
    const { makefile, made } = this;
    if (made.has(target)) return;
    made.add(target);
    checkLimit('nested references in a Makefile', ++this.depth, makefile.expander.source);
    const scope = new Scope(outer);
    makefile.disk.spend(makefile.targetVariables.length);
    for (const { target: pattern, assignment } of makefile.targetVariables)
      if (stemIn(pattern, target) !== undefined) makefile.expander.assign(assignment, scope);
    const own = makefile.rules.get(target) ?? [];
    // A pattern rule that lacks an input is better than none, since that input may be a generated file.
    const rule =
      own.findLast(({ recipe }) => recipe.length > 0) ??
      this.patternRuleFor(target, 0) ??
      (this.find(target) ? undefined : this.instancesFor(target).find(({ stem }) => stem !== target));
    const all = [...new Set([...(rule ? [rule] : []), ...own])];
    for (const { prerequisites, orderOnly } of all)
      for (const each of [...prerequisites, ...orderOnly]) this.make(each, scope);
    const inputs = all.flatMap(({ prerequisites }) => prerequisites).map((each) => this.find(each) ?? each);
    if (rule) this.follow(rule, scope.with(automaticVariables(target, inputs, rule.stem)));
    this.depth--;
  }

  private follow({ recipe }: Rule, scope: Scope): void {
    const { expander, cwd } = this.makefile;
    const lines = recipe.flatMap(({ text, source }) => {
      expander.source = source;
      const expanded = expander.expand(text.replace(/\\\n\t?/g, ' '), scope);
      return expanded.split('\n').map((line) => ({ line, source }));
    });
    for (const { line, source } of lines) this.shell.runLine(line.replace(/^[\s@+-]*/, ''), cwd, source);
  }

  /** A file's path, which may be in a folder of `VPATH`. Undefined if there is no such file. */
  private find(name: string): string | undefined {
    const { cwd, disk, searched } = this.makefile;
    const folders = [...this.makefile.expand('$(VPATH)').split(/[\s:]+/), ...searched].filter(Boolean);
    return [name, ...folders.map((folder) => `${folder}/${name}`)].find((file) =>
      disk.exists(path.resolve(cwd, file)),
    );
  }

  /** The pattern rules that match a target, with the stem filled in. The shortest stem comes first. */
  private instancesFor(target: string): Rule[] {
    const { patternRules, disk } = this.makefile;
    disk.spend(patternRules.length);
    const instances = patternRules.flatMap((rule) => {
      // A pattern with no folder is matched with the name alone.
      const folder = rule.target.includes('/') ? '' : target.slice(0, target.lastIndexOf('/') + 1);
      const stem = stemIn(rule.target, target.slice(folder.length));
      if (!stem || rule.recipe.length === 0) return [];
      const filled = (each: string): string => (each.includes('%') ? folder + withStem(each, stem) : each);
      return { ...rule, stem: folder + stem, prerequisites: rule.prerequisites.map(filled) };
    });
    return instances.sort((a, b) => a.stem.length - b.stem.length);
  }

  private patternRuleFor(target: string, depth: number): Rule | undefined {
    const canBeMade = (name: string): boolean =>
      this.makefile.rules.has(name) ||
      this.find(name) !== undefined ||
      (depth < MOST_CHAINED && this.patternRuleFor(name, depth + 1) !== undefined);
    return this.instancesFor(target).find(({ prerequisites }) => prerequisites.every(canBeMade));
  }
}

function automaticVariables(target: string, inputs: string[], stem?: string): Record<string, string> {
  const distinct = [...new Set(inputs)];
  const lists = {
    '@': [target],
    '<': inputs.slice(0, 1),
    '^': distinct,
    '?': distinct,
    '+': inputs,
    '*': [stem ?? target.replace(/\.\w+$/, '')],
  };
  return Object.fromEntries(
    Object.entries(lists).flatMap(([name, files]) => [
      [name, files.join(' ')],
      [`${name}D`, files.map((file) => path.posix.dirname(file)).join(' ')],
      [`${name}F`, files.map((file) => path.posix.basename(file)).join(' ')],
    ]),
  );
}

/** Undefined if there is no Makefile. As make does, it reads again once it has made the included files that were missing. */
export function openMakefile(
  { cwd, file, goals, variables }: MakeCall,
  disk: ScriptDisk,
): Makefile | undefined {
  const goalList: Assignment = {
    name: 'MAKECMDGOALS',
    operator: ':=',
    text: goals.join(' '),
    origin: 'default',
  };
  for (let reading = 1; ; reading++) {
    const makefile = new Makefile(cwd, disk, [goalList, ...variables]);
    if (!(file === undefined ? USUAL_NAMES : [file]).some((name) => makefile.read(name))) return undefined;
    const plan = new Plan(makefile, new Shell(disk));
    for (const { name } of makefile.missing) plan.make(name);
    const hasMore = makefile.missing.some(({ name }) => disk.exists(path.resolve(cwd, name)));
    if (!hasMore || reading === MOST_READINGS) return makefile;
  }
}

export const defaultGoalsOf = (makefile: Makefile): string[] => wordsOf(makefile.expand('$(.DEFAULT_GOAL)'));

/** A shell that follows the calls of make in it. They get `variables` too, as from make's own command line. */
export function shellWithMake(disk: ScriptDisk, variables: Assignment[]): Shell {
  const running = new Set<string>();
  return new Shell(disk, ({ program, args, cwd }: Command, shell) => {
    if (!/^g?make$/.test(program)) return false;
    const call = makeCallOf(args, cwd);
    const key = JSON.stringify(call);
    if (running.has(key)) return true;
    running.add(key);
    const makefile = openMakefile({ ...call, variables: [...variables, ...call.variables] }, disk);
    if (makefile) followGoals(makefile, call.goals.length > 0 ? call.goals : defaultGoalsOf(makefile), shell);
    return true;
  });
}

/** Adds the commands for some goals to a shell's. */
export function followGoals(makefile: Makefile, goals: readonly string[], shell: Shell): void {
  const plan = new Plan(makefile, shell);
  for (const goal of goals) plan.make(goal);
}
