// Finds which statements of a module mention each name, and which assign it. Where it cannot tell, it errs towards
// more of both, which only makes fragments larger.
import { getOrMake } from '../../../base/maps.js';
import { assignmentsIn } from '../assignments.js';
import { type DirectionOf, targetsIn } from '../driven-inputs.js';
import { argumentOf, type Instantiation, instantiations, KEYWORD } from '../instances.js';
import type { VerilogModule } from '../modules.js';
import { afterAttributes, afterDimensions, isName, plainName, splitAtCommas, type Token } from '../tokens.js';
import type { Declarator, Logic, ModuleItems, Routine } from './items.js';
import { type Span, type Statement } from './statements.js';

/** A statement, an item or a declaration's value. A _leaf_ is one that has no parts. */
export interface Use {
  readonly statement: Statement;
  /** The item that it is in, if that is not a declaration. */
  readonly item?: Logic;
  /** The numbers of the leaves under it, which follow one another. */
  readonly firstLeaf: number;
  endLeaf: number;
  /** Those in its own tokens, and in the routines that it calls. */
  readonly names: Name[];
}

export class Name {
  /** Whether the module declares it as a port, net or variable of one of the language's own types. */
  isSignal = false;
  isPort = false;
  isArray = false;
  isConstant = false;
  /** Whether the text that every fragment has mentions it. */
  isEverywhere = false;
  /** Whether it starts a hierarchical name. */
  isScope = false;
  routine?: Routine;
  readonly mentions: Use[] = [];
  readonly writers: Use[] = [];
  /** The blocks whose later statements may see what they assign to it. */
  readonly blockingIn: Logic[] = [];

  constructor(readonly text: string) {}
}

const newName = (text: string): Name => new Name(text);

/** With these words, a routine may assign what is passed to it. */
export const RETURNS_BY_ARGUMENT = ['output', 'inout', 'ref'];

export class Uses {
  readonly names = new Map<string, Name>();
  readonly leaves: Use[] = [];
  readonly byStatement = new Map<Statement, Use>();
  private readonly tokens: readonly Token[];
  private readonly instances: readonly Instantiation[];
  /** The index of the first instantiation that no item has taken. */
  private nextInstance = 0;
  private readonly calls = new Map<Routine, { names: Name[]; isPure: boolean }>();

  constructor(
    module: VerilogModule,
    private readonly parsed: ModuleItems,
    private readonly directionOf: DirectionOf,
  ) {
    this.tokens = module.tokens;
    this.instances = instantiations(module, (type) => !KEYWORD.test(type));
    this.declareAll();
    this.addAll();
  }

  named(text: string): Name {
    return getOrMake(this.names, text, newName);
  }

  private declareAll(): void {
    const { header, ports, items } = this.parsed;
    const everywhere: Span[] = [{ start: 0, end: ports[0]?.start ?? header.end }];
    const declare = ({ start, end, name: text, nameAt }: Declarator, isPort: boolean): void => {
      const name = this.named(text);
      name.isSignal = true;
      name.isPort ||= isPort;
      name.isArray ||= nameAt + 1 < end;
      everywhere.push({ start, end: nameAt }, { start: nameAt + 1, end });
    };
    for (const port of ports) declare(port, true);
    for (const item of [header, ...items]) {
      if (item.kind === 'routine') this.named(item.name).routine = item;
      if (item.kind === 'signals')
        for (const declarator of item.declarators) declare(declarator, item.isPort);
      if (item.kind !== 'constant') continue;
      for (const text of item.names) this.named(text).isConstant = true;
      if (item !== header) everywhere.push(item);
    }
    const names: Name[] = [];
    for (const { start, end } of everywhere) this.findNames(start, end, names);
    for (const name of this.withCallees(names)) name.isEverywhere = true;
  }

  private addAll(): void {
    const addValue = ({ name, value }: Declarator): void =>
      value && this.write(this.add(value), [this.named(name)], false);
    this.parsed.ports.forEach(addValue);
    for (const item of this.parsed.items) {
      if (item.kind === 'signals') item.declarators.forEach(addValue);
      else if (item.kind === 'block') this.add(item, item);
      else if (item.kind !== 'constant' && item.kind !== 'routine') this.addItem(item);
    }
  }

  /** Adds the names from `start` to before `end`, but for those of an instance's ports and the digits of numbers. */
  private findNames(start: number, end: number, names: Name[]): void {
    const { tokens } = this;
    for (let at = start; at < end; at++) {
      const { text } = tokens[at];
      if (!isName(text)) continue;
      const [before, after] = [tokens[at - 1]?.text, tokens[at + 1].text];
      if (before === "'" || (before === '.' && after === '(')) continue;
      const name = this.named(plainName(text));
      name.isScope ||= (after === '[' ? tokens[afterDimensions(tokens, at + 1)].text : after) === '.';
      names.push(name);
    }
  }

  private assignedIn(start: number, end: number): Name[] {
    return assignmentsIn(this.tokens, start, end).flatMap(({ targets }) => this.namesAt(targets));
  }

  private namesAt(indices: number[]): Name[] {
    return indices.map((at) => this.named(plainName(this.tokens[at].text)));
  }

  private callOf(routine: Routine): { names: Name[]; isPure: boolean } {
    return getOrMake(this.calls, routine, ({ start, end }) => {
      const names: Name[] = [];
      this.findNames(start, end, names);
      const isPure =
        !names.some(({ text }) => RETURNS_BY_ARGUMENT.includes(text)) &&
        !this.assignedIn(start, end).some(({ isSignal }) => isSignal);
      return { names: [...new Set(names)], isPure };
    });
  }

  private withCallees(names: Name[]): Name[] {
    if (!names.some(({ routine }) => routine)) return names;
    const all = new Set(names);
    for (const { routine } of all) if (routine) for (const name of this.callOf(routine).names) all.add(name);
    return [...all];
  }

  private write(use: Use, names: readonly Name[], isBlocking: boolean): void {
    for (const name of names) {
      if (!name.isSignal && KEYWORD.test(name.text)) continue;
      name.writers.push(use);
      if (isBlocking && name.blockingIn.at(-1) !== use.item) name.blockingIn.push(use.item!);
    }
  }

  /** Adds a statement and its parts. */
  private add(statement: Statement, item?: Logic): Use {
    const { start, end, parts } = statement;
    const own: Name[] = [];
    // Its own tokens are those before each part, and after the last.
    const from = (at: number): number => (at > 0 ? parts[at - 1].end : start);
    const to = (at: number): number => (at < parts.length ? parts[at].start : end);
    for (let at = 0; at <= parts.length; at++) this.findNames(from(at), to(at), own);
    const firstLeaf = this.leaves.length;
    const use: Use = { statement, item, firstLeaf, endLeaf: firstLeaf, names: this.withCallees(own) };
    this.byStatement.set(statement, use);
    for (const name of use.names) if (name.mentions.at(-1) !== use) name.mentions.push(use);
    const isInBlock = item?.kind === 'block';
    if (use.names.some(({ routine }) => routine && !this.callOf(routine).isPure))
      this.write(use, use.names, isInBlock);
    for (let at = 0; isInBlock && at <= parts.length; at++) this.addWrites(use, from(at), to(at));
    if (parts.length === 0) this.leaves.push(use);
    for (const part of parts) this.add(part, item);
    use.endLeaf = this.leaves.length;
    return use;
  }

  private addWrites(use: Use, start: number, end: number): void {
    const { tokens } = this;
    const assignments = assignmentsIn(tokens, start, end);
    for (const { targets, isBlocking } of assignments)
      if (isBlocking) this.write(use, this.namesAt(targets), true);
    if (use.statement.parts.length > 0 || tokens[end - 1].text !== ';') return;
    let first = afterAttributes(tokens, start);
    while (tokens[first].text === '{') first++;
    const own = assignments.find(({ targets }) => targets[0] === first);
    if (own?.isBlocking === false) this.write(use, this.namesAt(own.targets), false);
    // Such as a declaration, or a call of a task. One of the language's own tasks only reads.
    if (!own && !tokens[first].text.startsWith('$')) this.write(use, use.names, true);
  }

  private addItem(item: Logic): void {
    const { instances } = this;
    const use = this.add(item, item);
    let isInstance = false;
    for (; instances[this.nextInstance]?.at < item.end; this.nextInstance++) {
      const instantiation = instances[this.nextInstance];
      isInstance ||= instantiation.at === item.firstAt;
      if (instantiation.at >= item.start) this.write(use, this.drivenBy(instantiation), false);
    }
    if (item.kind !== 'other') this.write(use, this.assignedIn(item.firstAt, item.end), false);
    else if (!isInstance) this.write(use, use.names, false);
  }

  /** The instances' own names, and what is on their ports other than inputs. */
  private drivenBy({ type, instances }: Instantiation): Name[] {
    const { tokens } = this;
    return instances.flatMap(({ name, at, end }) => {
      const connections = splitAtCommas(tokens.slice(afterDimensions(tokens, at + 1) + 1, end - 1));
      const driven = connections.flatMap((connection, index) => {
        const { name: port, value } = argumentOf(connection, index);
        if (this.directionOf(type, port) === 'input') return [];
        const isShort = connection.length === 2 && connection[0].text === '.';
        return isShort ? [port] : targetsIn(value).map(({ text }) => plainName(text));
      });
      return [name, ...driven].map((text) => this.named(text));
    });
  }
}
