// Finds all that Yosys would misread in a design's text, and corrects it.
import type { Diagnostic } from '../../../base/diagnostic.js';
import { memoized } from '../../../base/maps.js';
import { Recent } from '../../../base/memo.js';
import { Edits } from '../edits.js';
import { instantiations, modulesNamedIn } from '../instances.js';
import { sharedIn, type VerilogDesign, type VerilogModule } from '../modules.js';
import type { Token } from '../tokens.js';
import { wordsIn } from '../words.js';
import type { Correction, ModuleScope } from './correction.js';
import { drivenArrays } from './driven-arrays.js';
import { fills } from './fills.js';
import { instanceArrays } from './instance-arrays.js';
import { interfacePorts } from './interface-ports.js';
import { operands } from './operands.js';
import { overridingAssignments } from './overriding.js';
import { parameterValues } from './parameter-values.js';
import { routinesIn } from './routines.js';
import { typeCasts } from './type-casts.js';
import { wildcardItems } from './wildcard-items.js';

/** `shared` is the text outside the modules, which may declare functions. */
function expressionsIn(
  tokens: readonly Token[],
  shared: readonly Token[],
  warnings?: Diagnostic[],
): Correction[] {
  const routines = routinesIn(shared, tokens);
  const { corrections, unsized } = operands(tokens, routines);
  return [
    ...corrections,
    ...typeCasts(tokens, shared),
    ...wildcardItems(tokens),
    ...fills(tokens, routines, unsized, warnings),
  ];
}

/** `expressionsIn` for a module and then the shared text. It is remembered, since a save leaves most modules alone. */
const expressionsOf = memoized((module: VerilogModule) =>
  memoized((shared: readonly Token[]) => {
    const warnings: Diagnostic[] = [];
    return { corrections: expressionsIn(module.tokens, shared, warnings), warnings };
  }),
);

/**
 * A module's corrections. A correction within another comes after it. What cannot be corrected is refused or warned of.
 */
export function correctionsOf(module: VerilogModule, scope: ModuleScope): Correction[] {
  const { design, technology } = scope;
  const uses = instantiations(module, (type) => design.modules.has(type) || technology.library.has(type));
  const structural = [
    ...parameterValues(module, uses, scope),
    ...interfacePorts(module, uses, design),
    ...instanceArrays(module, uses),
    ...drivenArrays(module, uses, design, technology.library),
  ];
  const { corrections, warnings } = expressionsOf(module)(design.shared);
  scope.warnings?.push(...warnings);
  const repeated = scope.misordersAssignments ? overridingAssignments(module.tokens, scope.warnings) : [];
  return [...structural, ...repeated, ...corrections];
}

/** The corrections for text outside the modules. */
export const sharedCorrectionsOf = (tokens: readonly Token[], { shared }: VerilogDesign): Correction[] =>
  expressionsIn(tokens, shared);

function applied(tokens: readonly Token[], corrections: Correction[]): readonly Token[] {
  if (corrections.length === 0) return tokens;
  const indices = new Map(tokens.map((token, at) => [token, at]));
  const edits = new Edits(tokens);
  for (const { tokens: run, before, after, isReplacement } of corrections) {
    const start = indices.get(run[0])!;
    if (isReplacement) run.forEach((_, index) => edits.replace(start + index, ''));
    edits.before(start, before);
    if (after) edits.after(start + run.length - 1, after);
  }
  return edits.apply();
}

const correctedOf = memoized(
  (_: VerilogModule) => new Recent<{ module: VerilogModule; warnings: Diagnostic[] }>(),
);

/** It is remembered until the module or one that it names changes. A defparam can reach further down. */
export function corrected(module: VerilogModule, scope: ModuleScope): VerilogModule {
  const { design, technology, misordersAssignments } = scope;
  const others = wordsIn(module.tokens).has('defparam')
    ? [...design.modules.values()]
    : modulesNamedIn(module.tokens, design);
  const known = correctedOf(module).recall(
    [[design.shared, technology, misordersAssignments], others],
    () => {
      const warnings: Diagnostic[] = [];
      const tokens = applied(module.tokens, correctionsOf(module, { ...scope, warnings }));
      return { module: tokens === module.tokens ? module : { ...module, tokens }, warnings };
    },
  );
  scope.warnings?.push(...known.warnings);
  return known.module;
}

/** Corrects what stands outside the modules. */
export function withSharedCorrected(design: VerilogDesign): VerilogDesign {
  const sections = design.sections.map(({ content, ...rest }) => ({
    ...rest,
    content: typeof content === 'string' ? content : applied(content, sharedCorrectionsOf(content, design)),
  }));
  return { ...design, sections, shared: sharedIn(sections) };
}
