// Finds the statements that instantiate modules.
import type { VerilogDesign, VerilogModule } from './modules.js';
import { afterBracket, isName, plainName, splitAtCommas, type Token } from './tokens.js';

export interface Instantiation {
  readonly type: string;
  /** The index of the type's token. */
  readonly at: number;
  /** Each value that it gives a parameter: `.NAME(value)`, or only the value. */
  readonly parameters: Token[][];
  /** It makes an array or a list of instances. */
  readonly isSeveral: boolean;
  /** The index of the dot in its `.*`, if it has one. */
  readonly wildcardAt?: number;
}

const isMemberOrLabel = (tokens: readonly Token[], at: number): boolean =>
  tokens[at - 1].text === '.' || (tokens[at - 1].text === ':' && /^(begin|end)$/.test(tokens[at - 2].text));

/** Where a module instantiates any of the types that `isKnown` accepts. */
export function instantiations(
  { tokens, nameAt }: VerilogModule,
  isKnown: (name: string) => boolean,
): Instantiation[] {
  const found: Instantiation[] = [];
  for (let at = nameAt + 1; at < tokens.length - 1; at++) {
    const type = plainName(tokens[at].text);
    if (!isKnown(type) || isMemberOrLabel(tokens, at)) continue;
    let next = at + 1;
    if (tokens[next].text === '#')
      next = tokens[next + 1]?.text === '(' ? afterBracket(tokens, next + 1) : next + 2;
    if (!isName(tokens[next]?.text ?? '') || !['(', '['].includes(tokens[next + 1]?.text)) continue;
    const end = afterBracket(tokens, next + 1);
    const star = tokens
      .slice(next, end)
      .findIndex(({ text }, index) => text === '*' && tokens[next + index - 1].text === '.');
    found.push({
      type,
      at,
      parameters: splitAtCommas(tokens.slice(at + 3, next - 1)).filter((part) => part.length > 0),
      isSeveral: tokens[next + 1].text === '[' || tokens[end]?.text === ',',
      wildcardAt: star < 0 ? undefined : next + star - 1,
    });
  }
  return found;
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
