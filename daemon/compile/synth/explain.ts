// Rewords the errors for which Yosys gives no line, or a reason in its own terms.
import { DesignError, type Diagnostic, error, isFault } from '../../../src/base/diagnostic.js';
import { arrayIn, attributeText } from '../../../src/synth/verilog/attributes.js';
import { instantiations, modulesUnder, argumentOf } from '../../../src/synth/verilog/instances.js';
import type { VerilogDesign, VerilogModule } from '../../../src/synth/verilog/modules.js';
import { settableParameters } from '../../../src/synth/verilog/outline.js';
import { placeOf } from '../../../src/synth/verilog/tokens.js';

const UNKNOWN_PARAMETER =
  /^Can't find object for defparam (\S+)\.$|^Module \S+ .*does not have a parameter named '(\S+)'/;
export const UNMAPPED_MEMORY = /^No valid mapping found for memory \S*?([^.\s]+)\.$/;
/** Verilog's keywords for what only a simulator has. Yosys takes them for syntax errors. */
const UNREAD =
  /^(tri[01]|trireg|pullup|pulldown|force|release|deassign|fork|wait|event|r?[npc]mos|r?tran(if[01])?)$/;
const GATE = /^(n?and|x?n?or|not|buf|(buf|not)if[01])$/;

function unknownParameter(
  { modules }: VerilogDesign,
  used: VerilogModule[],
  wanted: string,
): Diagnostic | undefined {
  for (const module of used) {
    for (const { type, parameters } of instantiations(module, (name) => modules.has(name))) {
      const declared = [...settableParameters(modules.get(type)!).keys()];
      for (const [index, tokens] of parameters.entries()) {
        const { name } = argumentOf(tokens, index);
        if (name !== wanted || (name[0] === '$' ? index < declared.length : declared.includes(name)))
          continue;
        return error(
          'yosys',
          `Module ${type} has no parameter ${name.replace('$', 'number ')}.`,
          placeOf(tokens[0]),
        );
      }
    }
  }
  return undefined;
}

function unmappedMemory(used: VerilogModule[], memory: string): Diagnostic | undefined {
  const declarations = used.flatMap((module) => arrayIn(module, memory) ?? []);
  const { token, style } = declarations.find((each) => each.style) ?? declarations[0] ?? {};
  if (!token) return undefined;
  if (!style) {
    const hint = 'A memory can be written on only one clock.';
    return error('unsupported', `The chip has no memory with the ports of ${memory}.`, {
      ...placeOf(token),
      hint,
    });
  }
  return error('unsupported', `Memory ${memory} cannot be built as ${attributeText(style)} asks.`, {
    ...placeOf(style.name),
    hint: 'Remove the attribute, ask for "logic", or use --set ignoreRamStyle=true. A "block" memory needs clocked reads and one write port.',
  });
}

function gateArray(used: VerilogModule[]): Diagnostic | undefined {
  const [place] = used.flatMap((module) =>
    instantiations(module, (type) => GATE.test(type))
      .filter(({ instances }) => instances.some(({ isArray }) => isArray))
      .map(({ at }) => placeOf(module.tokens[at])),
  );
  const hint = 'Write it as an assignment, or in a generate loop.';
  return place && error('unsupported', 'Yosys cannot read an array of gates.', { ...place, hint });
}

function unreadKeyword(used: VerilogModule[], { file, line }: Diagnostic): Diagnostic | undefined {
  const keyword = used
    .flatMap(({ tokens }) => tokens.filter((token) => token.line === line && token.file === file))
    .find(({ text }) => UNREAD.test(text));
  const hint = /^(pull|tri)/.test(keyword?.text ?? '')
    ? "Ask for a pin's pull-up in the pin file."
    : undefined;
  return keyword && error('unsupported', `Yosys cannot synthesise ${keyword.text}.`, { file, line, hint });
}

/** A clearer error with its source line, or else `thrown` itself. */
export function explainFault(design: VerilogDesign, top: string, thrown: unknown): unknown {
  if (!isFault(thrown, 'yosys', 'syntax')) return thrown;
  const used = modulesUnder(design, top);
  const [fault] = thrown.diagnostics;
  const unread = fault.code === 'syntax' && unreadKeyword(used, fault);
  if (unread) return new DesignError([unread]);
  const parameter = UNKNOWN_PARAMETER.exec(thrown.message)?.slice(1).find(Boolean);
  const memory = UNMAPPED_MEMORY.exec(thrown.message)?.[1];
  const plainer = parameter
    ? unknownParameter(design, used, parameter)
    : memory
      ? unmappedMemory(used, memory)
      : thrown.message.includes('AST_CELLTYPE') && gateArray(used);
  return plainer ? new DesignError([plainer]) : thrown;
}
