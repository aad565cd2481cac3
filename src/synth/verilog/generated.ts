// Reads Verilog that Yosys wrote from other sources. Each token gets the line that its `src` attribute names, so that
// messages and reports speak of what the user wrote.
import type { SourceLocation } from '../../base/diagnostic.js';
import { checkLimit } from '../../base/limits.js';
import { plainName, type Token, tokenize } from './tokens.js';

const SOURCE_ATTRIBUTE = /\(\* src = "((?:[^"\\]|\\.)*)" \*\)/g;
const NOTE = /\(\* (src|hdlname) = "(?:[^"\\]|\\.)*" \*\)/g;

export interface Origins {
  /** The user's place for one that an attribute names. Undefined for a file that is not the user's. */
  locate(source: SourceLocation): SourceLocation | undefined;
  /** Where a module is, if no attribute says. */
  ofModule(name: string): SourceLocation;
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

/** A line without a place of its own takes that of the attributes above it, or else that of the line before. */
export function generatedTokens(text: string, origins: Origins): Token[] {
  const tokens: Token[] = [];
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
    for (const token of attributes.concat(own)) tokens.push({ ...token, ...place, offset: tokens.length });
    checkLimit('words of Verilog', tokens.length, place);
    [attributes, named] = [[], undefined];
  }
  return tokens;
}
