// Changes to a list of tokens, by the indices that they had before any change.
import { getOrMake } from '../../base/maps.js';
import { type Token, wordsAt } from './tokens.js';

interface Edit {
  before: Token[];
  self: Token[];
  after: Token[];
}

export class Edits {
  private readonly edits = new Map<number, Edit>();

  constructor(readonly tokens: readonly Token[]) {}

  before(at: number, text: string): void {
    const edit = this.editOf(at);
    edit.before.push(...wordsAt(this.tokens[at], text));
    edit.self = edit.self.map((token) => ({ ...token, gap: ' ' }));
  }

  /** A space at the end of the text keeps it apart from the next token. */
  after(at: number, text: string): void {
    this.editOf(at).after.unshift(...wordsAt(this.tokens[at], text));
    if (text.endsWith(' ') && at + 1 < this.tokens.length) this.before(at + 1, '');
  }

  replace(at: number, text: string): void {
    this.editOf(at).self = wordsAt(this.tokens[at], text);
  }

  /** Puts the tokens from `start` to before `end` on a line of their own in the listing. See `Token`. */
  label(start: number, end: number, label: string): void {
    for (let at = start; at <= end; at++) {
      const edit = this.editOf(at);
      const { file, line } = this.tokens[start];
      edit.self = edit.self.map((token) => ({
        ...token,
        ...{ file, line },
        label: at === start ? label : at === end ? '' : undefined,
      }));
    }
  }

  apply(): readonly Token[] {
    if (this.edits.size === 0) return this.tokens;
    const { tokens } = this;
    const edited: Token[] = [];
    let next = 0;
    for (const [at, { before, self, after }] of [...this.edits].sort(([a], [b]) => a - b)) {
      while (next < Math.min(at, tokens.length)) edited.push(tokens[next++]);
      if (next++ < tokens.length) for (const token of [...before, ...self, ...after]) edited.push(token);
    }
    return edited.concat(tokens.slice(next));
  }

  private editOf(at: number): Edit {
    return getOrMake(this.edits, at, () => ({ before: [], self: [this.tokens[at]], after: [] }));
  }
}
