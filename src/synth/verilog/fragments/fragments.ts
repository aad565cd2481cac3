// Divides a large module into fragments that Yosys can elaborate apart, so that an edit costs only those that it
// changes. A fragment is the module with most of its statements left out. An `always` block is divided by the
// variables that it assigns: each fragment has the conditions that lead to its own assignments.
import { largest, range } from '../../../base/arrays.js';
import { getOrMake } from '../../../base/maps.js';
import type { DirectionOf } from '../driven-inputs.js';
import type { VerilogModule } from '../modules.js';
import { afterAttributes, type Token, wordsAt } from '../tokens.js';
import { placesOf, wordsIn } from '../words.js';
import { constantSignalsIn } from './constants.js';
import { fragmentsOfLeaves } from './groups.js';
import { type Declaration, itemsOf, type ModuleItems } from './items.js';
import { NotDivisible, type Statement } from './statements.js';
import { type Name, type Use, Uses } from './uses.js';

/** The attribute of a signal that other fragments have too. It must become a port before anything is optimised. */
export const SHARED = 'refit_shared';

export interface Fragment {
  readonly module: VerilogModule;
  /** The signals that have that attribute. */
  readonly shared: readonly string[];
}

/** A module that would fill no more than this many fragments stays whole. */
const MOST_WHOLE = 4;
/** Nets whose value depends on all their drivers or on their declaration, and text with its own kind of statements. */
const UNDIVIDED_WORDS =
  `wand wor triand trior tri0 tri1 supply0 supply1 anyconst anyseq allconst allseq gclk alias
  specify final covergroup clocking endproperty endsequence`.split(/\s+/);

export const isLargeModule = ({ tokens }: VerilogModule, fragmentSize: number): boolean =>
  fragmentSize > 0 && tokens.length > MOST_WHOLE * fragmentSize;

/** `.*` uses names that it does not mention, and an `init` attribute reaches a register through any net. */
function hasHiddenLinks(tokens: readonly Token[]): boolean {
  for (const at of placesOf(tokens, '*')) {
    const before = tokens[at - 1].text;
    const attribute = before === '(' ? tokens.slice(at, afterAttributes(tokens, at - 1)) : [];
    if (before === '.' || attribute.some(({ text }) => text === 'init')) return true;
  }
  return false;
}

/** Whether a module must not be divided, and nor must one that it is elaborated with. */
export const needsWhole = ({ tokens }: VerilogModule): boolean =>
  UNDIVIDED_WORDS.some((word) => wordsIn(tokens).has(word)) || hasHiddenLinks(tokens);

class FragmentWriter {
  readonly texts: Token[][];
  readonly shared: string[][];
  private readonly all: number[];
  /** For each fragment, the index after the last token that was copied to it. */
  private readonly copiedTo: Int32Array;
  private readonly under = new Map<Use, number[]>();
  private readonly constants: ReadonlyMap<Use, Name>;
  private readonly mark: Token[];

  constructor(
    private readonly tokens: readonly Token[],
    private readonly uses: Uses,
    private readonly fragmentOf: Int32Array,
  ) {
    this.all = range(largest(fragmentOf) + 1);
    this.texts = this.all.map(() => []);
    this.shared = this.all.map(() => []);
    this.copiedTo = new Int32Array(this.all.length);
    this.constants = constantSignalsIn(uses);
    this.mark = wordsAt(tokens[0], `(* ${SHARED} *)`);
  }

  writeAll({ header, ports, items, footer }: ModuleItems): void {
    const { all } = this;
    let at = 0;
    for (const { value } of ports) {
      if (!value) continue;
      this.copy(all, at, value.start);
      this.writeStatement(value);
      at = value.end;
    }
    this.copy(all, at, header.end);
    for (const item of items) {
      if (item.kind === 'signals') this.writeDeclaration(item);
      else if (item.kind === 'constant') this.copy(all, item.start, item.end);
      else if (item.kind === 'routine')
        this.copy(this.needing(this.uses.named(item.name)), item.start, item.end);
      else this.writeStatement(item);
    }
    this.copy(all, footer.start, footer.end);
  }

  private copy(fragments: readonly number[], start: number, end: number): void {
    const { tokens, copiedTo } = this;
    for (const fragment of start < end ? fragments : []) {
      const text = this.texts[fragment];
      const isApart = tokens[start].gap !== '' || copiedTo[fragment] === start;
      text.push(isApart ? tokens[start] : { ...tokens[start], gap: ' ' });
      for (let at = start + 1; at < end; at++) text.push(tokens[at]);
      copiedTo[fragment] = end;
    }
  }

  /** Adds words of our own, on the line of the token `near`. */
  private add(fragment: number, words: readonly Pick<Token, 'text' | 'gap'>[], near: Token): void {
    for (const { text, gap } of words) this.texts[fragment].push({ ...near, text, gap });
    this.copiedTo[fragment] = -1;
  }

  private endStatement(fragment: number): void {
    this.add(fragment, [{ text: ';', gap: ' ' }], this.texts[fragment].at(-1)!);
  }

  /** The fragments that have some of the leaves under a statement. Each that reads a constant signal has its value. */
  private having(use: Use): number[] {
    const { firstLeaf, endLeaf } = use;
    const constant = this.constants.get(use);
    if (endLeaf === firstLeaf + 1 && !constant) return [this.fragmentOf[firstLeaf]];
    return getOrMake(this.under, use, () => {
      const readers = constant?.mentions.filter((other) => other !== use) ?? [];
      return [
        ...new Set([
          ...this.fragmentOf.subarray(firstLeaf, endLeaf),
          ...readers.flatMap((other) => this.having(other)),
        ]),
      ];
    });
  }

  /** The fragments that must declare a name. The first gets one that nothing uses, so that Yosys reads all the text. */
  private needing({ isPort, isEverywhere, mentions, writers }: Name): number[] {
    if (isPort || isEverywhere) return this.all;
    const fragments: number[] = [];
    for (const uses of [writers, mentions])
      for (const use of uses)
        for (const fragment of this.having(use)) if (!fragments.includes(fragment)) fragments.push(fragment);
    return fragments.length > 0 ? fragments : [0];
  }

  private writeDeclaration({ start, end, declarators }: Declaration): void {
    for (const declarator of declarators) {
      const { value } = declarator;
      const name = this.uses.named(declarator.name);
      const fragments = this.needing(name);
      if (fragments.length > 1 && name.isArray) throw new NotDivisible();
      for (const fragment of fragments.length > 1 && !name.isPort ? fragments : []) {
        this.add(fragment, this.mark, this.tokens[start]);
        this.shared[fragment].push(name.text);
      }
      if (declarator.start > start) this.copy(fragments, start, declarators[0].nameAt);
      this.copy(fragments, declarator.start, declarator.end);
      if (value) this.writeStatement(value);
      this.copy(fragments, end - 1, end);
    }
  }

  /** Gives the fragments that have it. */
  private writeStatement(statement: Statement): number[] {
    const fragments = this.having(this.uses.byStatement.get(statement)!);
    let at = statement.start;
    for (const part of statement.parts) {
      this.copy(fragments, at, part.start);
      const having = this.writeStatement(part);
      if (!statement.isSequence)
        for (const fragment of fragments) if (!having.includes(fragment)) this.endStatement(fragment);
      at = part.end;
    }
    this.copy(fragments, at, statement.end);
    return fragments;
  }
}

/** Two or more fragments, with about `fragmentSize` tokens of statements at most. Undefined if it stays whole. */
export function fragmentsOf(
  module: VerilogModule,
  fragmentSize: number,
  directionOf: DirectionOf,
): Fragment[] | undefined {
  const { tokens } = module;
  try {
    const items = itemsOf(module);
    const uses = new Uses(module, items, directionOf);
    const writer = new FragmentWriter(tokens, uses, fragmentsOfLeaves(tokens, uses, fragmentSize));
    if (writer.texts.length < 2) return undefined;
    writer.writeAll(items);
    return writer.texts.map((text, at) => ({
      module: { ...module, tokens: text },
      shared: writer.shared[at],
    }));
  } catch (thrown) {
    if (thrown instanceof NotDivisible) return undefined;
    throw thrown;
  }
}
