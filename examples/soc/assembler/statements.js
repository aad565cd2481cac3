// Splits a program into labels and statements, and expands its macros.
import { SourceError } from './expressions.js';
import { expectOperands } from './instructions.js';

const QUOTED = String.raw`"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'`;
const BEFORE_COMMENT = new RegExp(`^(?:${QUOTED}|[^#])*`);
const OPERAND = new RegExp(`(?:${QUOTED}|[^,])+`, 'g');
const LABEL = /^([a-z_.][\w.]*|\d+):\s*/i;

/** Only a macro that uses itself nests deeper than this. */
const MACRO_DEPTH_LIMIT = 32;

function split(code) {
  const [, name, rest] = /^(\S+)(.*)$/.exec(code);
  return { name, operands: (rest.match(OPERAND) ?? []).map((operand) => operand.trim()) };
}

/**
 * Gives `{line, label}` and `{line, name, operands}` in order; a macro's statements take the line of its use.
 * `atLine(line, action)` runs the action and places its errors.
 */
export function readStatements(source, atLine) {
  const statements = [];
  const macros = new Map();
  let unfinished;

  function add(code, line, depth) {
    const label = LABEL.exec(code);
    if (label) {
      statements.push({ line, label: label[1] });
      return add(code.slice(label[0].length), line, depth);
    }
    if (code === '') return;
    const { name, operands } = split(code);
    const macro = macros.get(name);
    if (!macro) return statements.push({ line, name, operands });
    if (depth === MACRO_DEPTH_LIMIT) throw new SourceError(`macro "${name}" never stops expanding`);
    expectOperands(name, operands, macro.parameters.length);
    const substitute = (use, parameter) => operands[macro.parameters.indexOf(parameter)] ?? use;
    for (const template of macro.body) add(template.replace(/\\(\w+)/g, substitute), line, depth + 1);
  }

  source.split(/\r?\n/).forEach((text, index) => {
    const line = index + 1;
    const code = BEFORE_COMMENT.exec(text)[0].trim();
    const heading = /^\.macro\s+(\w.*)/.exec(code);
    if (unfinished && code === '.endm') {
      unfinished = undefined;
    } else if (unfinished) {
      unfinished.body.push(code);
    } else if (heading) {
      const { name, operands } = split(heading[1]);
      unfinished = { line, parameters: operands, body: [] };
      macros.set(name, unfinished);
    } else {
      atLine(line, () => add(code, line, 0));
    }
  });
  if (unfinished) {
    atLine(unfinished.line, () => {
      throw new SourceError('.macro has no .endm');
    });
  }
  return statements;
}
