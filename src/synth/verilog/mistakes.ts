// Finds the common mistakes that Yosys passes over, though a simulator would refuse them or behave in another way.
import { type Diagnostic, fail, listSome, warning } from '../../base/diagnostic.js';
import { getOrMake, memoized } from '../../base/maps.js';
import { assignmentsIn } from './assignments.js';
import { argumentOf, instantiations } from './instances.js';
import type { VerilogModule } from './modules.js';
import { type DeclaredSignal, signalsOf } from './outline.js';
import {
  afterBracket,
  afterDimensions,
  afterStatement,
  placeOf,
  splitAtCommas,
  textOf,
  type Token,
} from './tokens.js';
import { placesOf } from './words.js';

type Signals = ReadonlyMap<string, DeclaredSignal>;

function refuseRepeatedNames(module: VerilogModule): void {
  const refuseIn = (list: Token[][], kind: string, owner: string): void => {
    const seen = new Map<string, string>();
    for (const tokens of list.filter(([first]) => first?.text === '.')) {
      const { name, value } = argumentOf(tokens, 0);
      if (getOrMake(seen, name, () => textOf(value)) !== textOf(value))
        fail('syntax', `${kind} ${name} of ${owner} is given twice.`, placeOf(tokens[0]));
    }
  };
  for (const { parameters, instances } of instantiations(module, () => true)) {
    refuseIn(parameters, 'Parameter', `instance ${instances[0].name}`);
    for (const { name, at, end } of instances) {
      const open = afterDimensions(module.tokens, at + 1);
      refuseIn(splitAtCommas(module.tokens.slice(open + 1, end - 1)), 'Port', `instance ${name}`);
    }
  }
}

/** 1 for a range that plainly falls, as `7:0` and `N-1:0` do, -1 for one that rises, and otherwise 0. */
function directionOf(range: Token[]): number {
  const [, left, right] = /^([^:?]*[^:+-]):([^:]+)$/.exec(textOf(range).replaceAll(' ', '')) ?? [];
  const isNumber = (text = ''): boolean => /^\d+$/.test(text);
  if (isNumber(left) && isNumber(right)) return Math.sign(Number(left) - Number(right));
  return Number(right === '0') - Number(left === '0');
}

/** Whether the token at an index is a use of a signal that has its name, and not of a port, a member or a local. */
function usesIn({ tokens }: VerilogModule, signals: Signals): (at: number) => boolean {
  const declared = new Map<string, number>();
  const isInRoutine = new Uint8Array(tokens.length);
  for (const word of ['function', 'task'])
    for (const start of placesOf(tokens, word))
      for (let at = start; at < tokens.length && !/^end(function|task)$/.test(tokens[at].text); at++)
        isInRoutine[at] = 1;
  for (const at of placesOf(tokens, ']')) {
    const text = tokens[at + 1]?.text;
    if (!isInRoutine[at] && signals.has(text)) declared.set(text, (declared.get(text) ?? 0) + 1);
  }
  return (at) =>
    !isInRoutine[at] &&
    signals.has(tokens[at].text) &&
    !/^[.\]]$/.test(tokens[at - 1].text) &&
    // A name with several declarations may have another range in a block of its own.
    (declared.get(tokens[at].text) ?? 0) <= 1;
}

function reversedSelects(
  { tokens }: VerilogModule,
  signals: Signals,
  isUse: (at: number) => boolean,
): Diagnostic[] {
  return placesOf(tokens, '[').flatMap((open) => {
    const [token, at] = [tokens[open - 1], open - 1];
    if (tokens[at + 5]?.text !== ']' || !isUse(at)) return [];
    const { dimensions, isArray } = signals.get(token.text)!;
    const select = tokens.slice(at + 2, at + 5);
    const isPlain = !isArray && dimensions.length === 1 && /^\d+ ?: ?\d+/.test(textOf(select));
    if (!isPlain || directionOf(select) * directionOf(dimensions[0]) >= 0) return [];
    const [used, declared] = [select, dimensions[0]].map((range) => `[${textOf(range).trim()}]`);
    return warning(
      'simulation-mismatch',
      `${token.text}${used} runs against its declaration, ${declared}. It does not reverse the bits.`,
      placeOf(token),
    );
  });
}

function initialDelays({ tokens }: VerilogModule): Diagnostic[] {
  return placesOf(tokens, 'initial').flatMap((at) => {
    const block = tokens.slice(at + 1, afterStatement(tokens, at + 1));
    const delay = block.findIndex((token) => token.text === '#');
    if (delay < 0 || !block.slice(delay).some((token) => token.text === '=')) return [];
    const message = 'This delay is ignored, so the values that are assigned after it hold from power-up.';
    return warning('simulation-mismatch', message, placeOf(block[delay]));
  });
}

function shortSensitivityLists(
  { tokens }: VerilogModule,
  signals: Signals,
  isUse: (at: number) => boolean,
): Diagnostic[] {
  return placesOf(tokens, 'always').flatMap((at) => {
    if (tokens[at + 1]?.text !== '@' || tokens[at + 2]?.text !== '(') return [];
    const start = afterBracket(tokens, at + 2);
    const covered = new Set(tokens.slice(at + 3, start).map(({ text }) => text));
    if (['*', 'posedge', 'negedge', 'edge'].some((word) => covered.has(word))) return [];
    const read = new Set<string>();
    const end = afterStatement(tokens, start);
    const assigned = new Set(assignmentsIn(tokens, start, end).flatMap(({ targets }) => targets));
    for (let use = start; use < Math.min(end, tokens.length); use++) {
      if (!isUse(use) || signals.get(tokens[use].text)!.isArray) continue;
      (assigned.has(use) ? covered : read).add(tokens[use].text);
    }
    const missing = [...read].filter((name) => !covered.has(name));
    if (missing.length === 0) return [];
    return warning(
      'simulation-mismatch',
      `This block reads ${listSome(missing)}, which its sensitivity list lacks. It is built as if the list were complete.`,
      { ...placeOf(tokens[at]), hint: 'Write always @*.' },
    );
  });
}

/** A module's warnings. It throws if it finds an error. */
export const mistakesIn = memoized((module: VerilogModule): Diagnostic[] => {
  refuseRepeatedNames(module);
  const signals = signalsOf(module);
  const isUse = usesIn(module, signals);
  return [
    ...reversedSelects(module, signals, isUse),
    ...initialDelays(module),
    ...shortSensitivityLists(module, signals, isUse),
  ];
});
