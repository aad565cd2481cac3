// Finds the modules' names in an editor's text, and formats their figures.
import { Range } from 'vscode-languageserver/node';
import type { ModuleFigures } from '../../protocol/messages.js';
import { isFault } from '../../src/base/diagnostic.js';
import { plainName, tokenize } from '../../src/synth/verilog/tokens.js';

/** A module's figures, with the build that they are of unless that is the latest and a good one. */
export type ShownFigures = ModuleFigures & { build?: string };

export interface Mention {
  range: Range;
  figures: ShownFigures;
  isDefinition: boolean;
}

const KEYWORDS = ['module', 'macromodule'];
const LIFETIMES = ['automatic', 'static'];

export function mentionsIn(source: string, modules: ReadonlyMap<string, ShownFigures>): Mention[] {
  try {
    const tokens = tokenize(source, '').filter(({ text }) => !LIFETIMES.includes(text));
    return tokens.flatMap(({ text, line, column }, index) => {
      const figures = modules.get(plainName(text));
      if (!figures) return [];
      const range = Range.create(line - 1, column, line - 1, column + text.length);
      return { range, figures, isDefinition: KEYWORDS.includes(tokens[index - 1]?.text) };
    });
  } catch (thrown) {
    // The text may not tokenise while it is being typed, as with an unclosed comment.
    if (isFault(thrown, 'syntax')) return [];
    throw thrown;
  }
}

export function describe({ instances, cells, ownCells, slackNs, build }: ShownFigures): string {
  const copies = instances > 1 ? ` in ${instances} instances` : '';
  const own = ownCells < cells ? ` (${ownCells} its own)` : '';
  const slack = slackNs === null ? 'no timed path' : `worst slack ${slackNs.toFixed(2)} ns`;
  return `${cells} logic cell${cells === 1 ? '' : 's'}${copies}${own} · ${slack}${build ? ` · ${build}` : ''}`;
}
