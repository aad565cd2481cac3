// Finds the names that reach into another module, such as `u.count`. Yosys makes a new wire of each.
import type { Diagnostic, SourceLocation } from '../../../src/base/diagnostic.js';
import type { VerilogDesign } from '../../../src/synth/verilog/modules.js';
import { wordsIn } from '../../../src/synth/verilog/words.js';

const IMPLICIT = /^Identifier (\S+\.(\S+)) is implicitly declared/;
const ASSIGNED = /^Wire '(\S+\.(\S+))' is assigned in a block/;

/** The references by name, from Yosys's warnings. It also removes the false warnings about interface members. */
export function takeReferences(
  warnings: Diagnostic[],
  { shared }: VerilogDesign,
): Map<string, Partial<SourceLocation>> {
  const words = wordsIn(shared);
  const references = new Map<string, Partial<SourceLocation>>();
  const kept = warnings.filter(({ message, file, line }) => {
    const [, name, member] = IMPLICIT.exec(message) ?? ASSIGNED.exec(message) ?? [];
    const isMember = words.has('interface') && words.has(member);
    if (name && !isMember) references.set(name, { file, line });
    return !isMember;
  });
  warnings.splice(0, Infinity, ...kept);
  return references;
}
