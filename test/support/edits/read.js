// Reads each module as synthesis sees it, in tokens that know their place in the source.
import { lineStartsOf } from '../../../dist/src/base/text.js';
import { splitModules } from '../../../dist/src/synth/verilog/modules.js';
import { preprocess } from '../../../dist/src/synth/verilog/preprocess.js';

/** Refit's own tokens split operators and numbers, which an edit replaces whole. */
const WHOLE = new RegExp(
  [
    /\/\*.*?\*\/|\(\*(?!\s*\))[^]*?\*\)/,
    /"(?:\\.|[^"\\])*"|\\\S+/,
    /(?:\d[\d_]* ?)?'[sS]?[bodhBODH] ?[\da-fA-FxzXZ?_]+|'[01xzXZ]|\d[\d_]*(?:\.\d+)?/,
    /[`$]?[a-zA-Z_][\w$]*/,
    /<<<|>>>|[=!]==|[=!<>]=|&&|\|\||<<|>>|\*\*|~[&|^]|\^~|\S/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);
const PRAGMA_OR_ATTRIBUTE = /^[/(]\*/;

/** What a macro or an include file gave has no source, which is what keeps edits out of both. */
function wholeTokens(pieces, sources) {
  const lineStarts = new Map(sources.map(({ file, text }) => [file, lineStartsOf(text)]));
  const pieceAt = new Map();
  let joined = '';
  for (const piece of pieces) {
    joined += piece.gap ? ' ' : '';
    pieceAt.set(joined.length, piece);
    joined += piece.text;
  }
  const matches = [...joined.matchAll(WHOLE)].filter(([text]) => !PRAGMA_OR_ATTRIBUTE.test(text));
  return matches.map(({ 0: text, index }) => {
    const { file, line, column } = pieceAt.get(index) ?? {};
    const start = lineStarts.get(file)?.[line - 1] + column;
    const source = sources.find((each) => each.file === file && each.text.startsWith(text, start));
    return { text, start, end: start + text.length, line, source };
  });
}

/** Each module's tokens between its name and its end, by name. */
export function readModules(sources, includes) {
  const files = preprocess(sources, (name) => ({ file: name, text: includes[name] ?? '' }));
  const { modules } = splitModules(files.map((tokens) => ({ tokens, isSystemVerilog: false })));
  const inside = ({ tokens, nameAt }) =>
    tokens.slice(
      nameAt + 1,
      tokens.findLastIndex(({ text }) => text === 'endmodule'),
    );
  return new Map([...modules].map(([name, module]) => [name, wholeTokens(inside(module), sources)]));
}
