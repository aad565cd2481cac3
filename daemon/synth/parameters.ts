// Finds the instance that sets a parameter which its module lacks. Yosys names only the parameter.
import { DesignError, error, isFault } from '../../src/base/diagnostic.js';
import { instantiations } from '../../src/synth/verilog/instances.js';
import type { VerilogDesign } from '../../src/synth/verilog/modules.js';
import { settableParameters } from '../../src/synth/verilog/outline.js';
import { plainName } from '../../src/synth/verilog/tokens.js';

const UNKNOWN_PARAMETER = /^Can't find object for defparam (\S+)\.$/;

/** A plainer fault with the instance's line, or else `thrown` itself. */
export function explainParameter({ modules }: VerilogDesign, thrown: unknown): unknown {
  const wanted = isFault(thrown, 'yosys') && UNKNOWN_PARAMETER.exec(thrown.message)?.[1];
  for (const module of wanted ? modules.values() : []) {
    for (const { type, parameters } of instantiations(module, (name) => modules.has(name))) {
      const declared = [...settableParameters(modules.get(type)!).keys()];
      for (const [index, [first, second]] of parameters.entries()) {
        const isNamed = first.text === '.';
        const name = isNamed ? plainName(second.text) : `$${index + 1}`;
        if (name !== wanted || (isNamed ? declared.includes(name) : index < declared.length)) continue;
        const message = `Module ${type} has no parameter ${isNamed ? name : `number ${index + 1}`}.`;
        return new DesignError([error('yosys', message, { file: first.file, line: first.line })]);
      }
    }
  }
  return thrown;
}
