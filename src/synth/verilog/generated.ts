// Reads Verilog that Yosys wrote from other sources. Each token gets the line that its `src` attribute names, so that
// messages and reports speak of what the user wrote.
import type { SourceLocation } from '../../base/diagnostic.js';
import { checkLimit } from '../../base/limits.js';
import { afterDimensions, plainName, type Token, tokenize, wordsAt } from './tokens.js';

const SOURCE_ATTRIBUTE = /\(\* src = "((?:[^"\\]|\\.)*)" \*\)/g;
const NOTE = /\(\* (src|hdlname) = "(?:[^"\\]|\\.)*" \*\)/g;

export interface Origins {
  /** The user's place for one that an attribute names. Undefined for a file that is not the user's. */
  locate(source: SourceLocation): SourceLocation | undefined;
  /** Where a module is, if no attribute says. */
  ofModule(name: string): SourceLocation;
  /** Whether the RTLIL declares an output as signed, which older versions of Yosys do not write out. */
  isSignedOutput(module: string, port: string): boolean;
}

function sourceIn(line: string, origins: Origins): SourceLocation | undefined {
  for (const [, sources] of line.matchAll(SOURCE_ATTRIBUTE)) {
    for (const source of sources.replace(/\\(.)/g, '$1').split('|')) {
      const [, file, number] = /^(.*):(\d+)(?:\.[\d.-]+)?$/s.exec(source) ?? [];
      const place = Number(number) > 0 ? origins.locate({ file, line: Number(number) }) : undefined;
      if (place) return place;
    }
  }
  return undefined;
}

/**
 * Corrects the signs in one module after another. In RTLIL each operation has signs of its own, and Yosys writes
 * `$signed` for those alone. So no wire may be signed, but for an output, which a parent may widen.
 */
class Signs {
  private module = '';
  private readonly outputs = new Set<string>();

  constructor(private readonly origins: Origins) {}

  /** `isInFunction` says that a declaration there is not the module's. */
  corrected(line: Token[], isInFunction: boolean): Token[] {
    const [first, second] = line;
    if (first.text === 'module') {
      this.module = plainName(second.text);
      this.outputs.clear();
    }
    if (first.text === 'assign') return this.withUnsignedOperands(line);
    if (isInFunction || !/^(input|output|inout|wire|reg)$/.test(first.text)) return line;
    const rest = line.slice(second.text === 'signed' ? 2 : 1);
    const name = plainName(rest[afterDimensions(rest, 0)].text);
    if (
      first.text === 'output' &&
      (second.text === 'signed' || this.origins.isSignedOutput(this.module, name))
    )
      this.outputs.add(name);
    return [first, ...(this.outputs.has(name) ? wordsAt(first, 'signed') : []), ...rest];
  }

  /** A concatenation has no sign. */
  private withUnsignedOperands(line: Token[]): Token[] {
    const equals = line.findIndex(({ text }) => text === '=');
    return line.flatMap((token, at) => {
      const isWhole = at > equals && line[at - 1].text !== "'" && line[at + 1]?.text !== '[';
      return isWhole && this.outputs.has(plainName(token.text))
        ? [...wordsAt(token, '{'), token, ...wordsAt(token, '}')]
        : token;
    });
  }
}

/** A line without a place of its own takes that of the attributes above it, or else that of the line before. */
export function generatedTokens(text: string, origins: Origins): Token[] {
  const tokens: Token[] = [];
  const signs = new Signs(origins);
  let attributes: Token[] = [];
  let [named, place]: (SourceLocation | undefined)[] = [];
  for (const line of text.split('\n')) {
    named = sourceIn(line, origins) ?? named;
    const own = tokenize(line.replace(NOTE, ' '), '');
    if (own.length === 0 || (own[0].text === '(' && own[1]?.text === '*' && own.at(-1)!.text === ')')) {
      attributes.push(...own);
      continue;
    }
    place = named ?? (own[0].text === 'module' ? origins.ofModule(plainName(own[1].text)) : place);
    for (const token of attributes.concat(signs.corrected(own, line.startsWith('    '))))
      tokens.push({ ...token, ...place });
    checkLimit('words of Verilog', tokens.length, place);
    [attributes, named] = [[], undefined];
  }
  return tokens;
}
