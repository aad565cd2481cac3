// Finds the statements that instantiate modules.
import { memoized } from '../../base/maps.js';
import type { VerilogDesign, VerilogModule } from './modules.js';
import {
  afterBracket,
  declaresArray,
  fillAt,
  isName,
  plainName,
  splitAtCommas,
  type Token,
} from './tokens.js';
import { placesOf, wordsIn } from './words.js';

export interface VerilogInstance {
  readonly name: string;
  readonly isArray: boolean;
  /** The indices of its name, and of the token after its connections. */
  readonly at: number;
  readonly end: number;
}

/** One statement, which may make several instances of its type. */
export interface Instantiation {
  readonly type: string;
  /** The index of the type's token. */
  readonly at: number;
  /** Each value that it gives a parameter: `.NAME(value)`, or only the value. */
  readonly parameters: Token[][];
  readonly instances: VerilogInstance[];
}

/** Words that start a declaration or a statement, or are gates, and that look like a module's name in front of `name (`. */
export const KEYWORD = new RegExp(
  `^(${`function task automatic static void integer int bit logic reg real time byte shortint longint string signed unsigned
  else begin end endcase endgenerate generate endfunction endtask fork join initial final always\\w* default unique0? priority
  assert assume cover restrict property sequence modport return assign forever do new import export input output inout wire
  if for case[xz]? while repeat foreach disable posedge negedge iff wait n?(and|or) xn?or not buf (buf|not)if[01] pull(up|down) r?[npc]mos r?tran(if[01])?`
    .split(/\s+/)
    .join('|')})$`,
);

const isMemberOrLabel = (tokens: readonly Token[], at: number): boolean =>
  tokens[at - 1].text === '.' || (tokens[at - 1].text === ':' && /^(begin|end)$/.test(tokens[at - 2].text));

function instancesFrom(tokens: readonly Token[], start: number): VerilogInstance[] {
  const instances: VerilogInstance[] = [];
  for (let at = start; isName(tokens[at]?.text ?? '');) {
    const isArray = tokens[at + 1]?.text === '[';
    const open = isArray ? afterBracket(tokens, at + 1) : at + 1;
    if (tokens[open]?.text !== '(') break;
    const end = afterBracket(tokens, open);
    instances.push({ name: plainName(tokens[at].text), isArray, at, end });
    if (tokens[end]?.text !== ',') break;
    at = end + 1;
  }
  return instances;
}

/** All that has the form of an instantiation in a module, whatever the type's name stands for. */
const candidatesIn = memoized(({ tokens, nameAt }: VerilogModule): Instantiation[] => {
  const found: Instantiation[] = [];
  for (let at = nameAt + 1; at < tokens.length - 1; at++) {
    let next = at + 1;
    const isFollowed = tokens[next].text === '#' || isName(tokens[next].text);
    if (!isFollowed || !isName(tokens[at].text) || isMemberOrLabel(tokens, at)) continue;
    if (tokens[next].text === '#')
      next = tokens[next + 1]?.text === '(' ? afterBracket(tokens, next + 1) : next + 2;
    const instances = instancesFrom(tokens, next);
    if (instances.length === 0) continue;
    const parameters = splitAtCommas(tokens.slice(at + 3, next - 1)).filter((part) => part.length > 0);
    found.push({ type: plainName(tokens[at].text), at, parameters, instances });
  }
  return found;
});

/** Where a module instantiates any of the types that `isKnown` accepts. */
export const instantiations = (module: VerilogModule, isKnown: (name: string) => boolean): Instantiation[] =>
  candidatesIn(module).filter(({ type }) => isKnown(type));

/** The index of the dot in an instance's `.*`, if it has one. */
export function wildcardOf(tokens: readonly Token[], { at, end }: VerilogInstance): number | undefined {
  for (let dot = at; dot < end; dot++)
    if (tokens[dot].text === '.' && tokens[dot + 1]?.text === '*') return dot;
  return undefined;
}

/** A parameter's or a port's name as Yosys gives it, and its value. Positional ones are named `$1`, `$2` and so on. */
export function argumentOf(tokens: Token[], index: number): { name: string; value: Token[] } {
  const isNamed = tokens[0]?.text === '.' && tokens.length > 1;
  return isNamed
    ? { name: plainName(tokens[1].text), value: tokens.slice(3, -1) }
    : { name: `$${index + 1}`, value: tokens };
}

/** What each port of an instance is connected to. */
export function connectionsOf(
  tokens: readonly Token[],
  { at, end, isArray }: VerilogInstance,
): { name: string; value: Token[] }[] {
  const open = isArray ? afterBracket(tokens, at + 1) : at + 1;
  return splitAtCommas(tokens.slice(open + 1, end - 1))
    .map(argumentOf)
    .filter(({ value }) => value.length > 0);
}

/** The names on the paths of a module's defparam statements. */
export function defparamNames({ tokens }: VerilogModule): Set<string> {
  const names = new Set<string>();
  for (const start of placesOf(tokens, 'defparam'))
    for (let at = start; at < tokens.length && tokens[at].text !== ';'; at++)
      if (tokens[at + 1]?.text === '.') names.add(plainName(tokens[at].text));
  return names;
}

/** The interfaces that a module names. */
export function interfacesIn({ tokens }: VerilogModule, { shared }: VerilogDesign): string[] {
  if (!wordsIn(shared).has('interface')) return [];
  const names = shared.flatMap(({ text }, at) =>
    shared[at - 1]?.text === 'interface' ? plainName(text) : [],
  );
  return names.filter((name) => isName(name) && wordsIn(tokens).has(name));
}

const positionsOf = memoized(
  (modules: VerilogDesign['modules']) => new Map([...modules.keys()].map((name, at) => [name, at])),
);

/** The modules whose names are among some words, in the order of the sources. */
export function modulesNamedIn(tokens: readonly Token[], { modules }: VerilogDesign): VerilogModule[] {
  const [words, positions] = [wordsIn(tokens), positionsOf(modules)];
  const [fewer, more] = words.size < positions.size ? [words, positions] : [positions, words];
  const names: string[] = [];
  for (const name of fewer.keys()) if (more.has(name)) names.push(name);
  return names.sort((a, b) => positions.get(a)! - positions.get(b)!).map((name) => modules.get(name)!);
}

/**
 * The top, and then each module that it or the shared text names, directly or through others. This matches words only,
 * so it needs no parsing.
 */
export function modulesUnder(design: VerilogDesign, top: string): VerilogModule[] {
  const found = new Set([design.modules.get(top)!]);
  const addNamedIn = (tokens: readonly Token[]): void =>
    modulesNamedIn(tokens, design).forEach((module) => found.add(module));
  addNamedIn(design.shared);
  for (const { tokens } of found) addNamedIn(tokens);
  return [...found];
}

/** Whether a module under `top` instantiates itself, perhaps by way of others. */
export function isRecursive({ modules }: VerilogDesign, top: string): boolean {
  const isOpen = new Map<string, boolean>();
  const returnsFrom = (name: string): boolean => {
    if (isOpen.has(name)) return isOpen.get(name)!;
    isOpen.set(name, true);
    const uses = instantiations(modules.get(name)!, (type) => modules.has(type));
    const returns = uses.some(({ type }) => returnsFrom(type));
    isOpen.set(name, false);
    return returns;
  };
  return returnsFrom(top);
}

/**
 * The instances whose ports Yosys sizes before it has applied their defparam statements: those that are connected to
 * an element of an array, or to a fill such as `'0`.
 */
export function sizedTooEarly(module: VerilogModule): VerilogInstance[] {
  const { tokens } = module;
  const names = defparamNames(module);
  if (names.size === 0) return [];
  const firstUses = new Map(tokens.map(({ text }, at) => [text, at] as const).reverse());
  const isArray = (name: string): boolean => isName(name) && declaresArray(tokens, firstUses.get(name)!);
  return instantiations(module, isName)
    .flatMap(({ instances }) => instances)
    .filter(
      ({ name, at, end }) =>
        names.has(name) &&
        tokens
          .slice(at + 1, end)
          .some(({ text }, index, own) => fillAt(own, index) !== undefined || isArray(text)),
    );
}
