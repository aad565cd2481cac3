// Finds all that Yosys would misread in a module, and corrects it.
import type { CellLibrary } from '../../../netlist/netlist.js';
import { Edits } from '../edits.js';
import { instantiations } from '../instances.js';
import type { VerilogDesign, VerilogModule } from '../modules.js';
import type { Correction } from './correction.js';
import { drivenArrays } from './driven-arrays.js';
import { instanceArrays } from './instance-arrays.js';
import { parameterValues } from './parameter-values.js';

/** It refuses what it cannot correct. */
export function correctionsOf(
  module: VerilogModule,
  design: VerilogDesign,
  library: CellLibrary,
): Correction[] {
  const uses = instantiations(module, (type) => design.modules.has(type) || library.has(type));
  return [
    ...parameterValues(module, uses, design),
    ...instanceArrays(module, uses),
    ...drivenArrays(module, uses, design, library),
  ];
}

export function corrected(module: VerilogModule, design: VerilogDesign, library: CellLibrary): VerilogModule {
  const corrections = correctionsOf(module, design, library);
  if (corrections.length === 0) return module;
  const edits = new Edits(module.tokens);
  for (const { tokens, before, after, isReplacement } of corrections) {
    const start = module.tokens.indexOf(tokens[0]);
    if (isReplacement) tokens.forEach((_, index) => edits.replace(start + index, ''));
    edits.before(start, before);
    if (after) edits.after(start + tokens.length - 1, after);
  }
  return { ...module, tokens: edits.apply() };
}
