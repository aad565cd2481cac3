// Decides which modules are elaborated together. Each starts out alone, and joins its parent if it does not match the
// interface that the parent assumed, or if its memory depends on how it is connected. If elaborating the modules
// separately fails, the design is elaborated whole.
import type { Diagnostic } from '../../../src/base/diagnostic.js';
import { type Flattened, flattenHierarchy } from '../../../src/netlist/flatten.js';
import { NotLowerable } from '../../../src/synth/circuit.js';
import { memoryNeeds } from '../../../src/synth/memory-context.js';
import { drivenInputs } from '../../../src/synth/verilog/driven-inputs.js';
import { modulesUnder } from '../../../src/synth/verilog/instances.js';
import type { VerilogDesign } from '../../../src/synth/verilog/modules.js';
import { wordsIn } from '../../../src/synth/verilog/words.js';
import type { Compilation } from '../compilation.js';
import { Elaborator, UncertainFault } from './elaborator.js';
import { Planner } from './plan.js';
import type { Depth } from './scripts.js';

/** Keywords with which one module's text reaches into another. */
const CROSSES_MODULES = ['interface', 'bind', 'hierconn'];

/**
 * One round's outcome: the flattened design, or the modules that must first join their parents. It has neither if
 * separate elaboration has failed.
 */
interface Round {
  flattened?: Flattened;
  joins: string[];
  warnings: Diagnostic[];
}

async function runRound(
  compilation: Compilation,
  design: VerilogDesign,
  top: string,
  joined: Set<string>,
  depth?: Depth,
): Promise<Round> {
  const planner = new Planner(design, compilation, joined);
  const elaborator = new Elaborator(compilation, design, planner);
  const { mismatched, warnings } = elaborator;
  try {
    const definition = await elaborator.elaborateTop(top, depth && planner.planWhole(top, depth));
    if (mismatched.size > 0) return { joins: [...mismatched], warnings };
    const flattened = flattenHierarchy(definition);
    const needs = memoryNeeds(flattened, compilation.technology);
    return { flattened, joins: needs.joins, warnings: [...warnings, ...needs.warnings] };
  } catch (thrown) {
    if (thrown instanceof UncertainFault)
      return { joins: thrown.lacksParent ? [thrown.lacksParent] : [], warnings };
    compilation.warnings.push(...warnings);
    throw thrown;
  }
}

/** Elaborates the whole design in one run of Yosys. */
export async function elaborateWhole(
  compilation: Compilation,
  design: VerilogDesign,
  top: string,
  depth: Depth,
): Promise<Flattened> {
  const { flattened, warnings } = await runRound(compilation, design, top, new Set(), depth);
  compilation.warnings.push(...warnings);
  return flattened!;
}

/** Elaborates the modules separately. Undefined if that fails even after joining modules to their parents. */
async function elaborateApart(
  compilation: Compilation,
  design: VerilogDesign,
  top: string,
): Promise<Flattened | undefined> {
  for (const joined = new Set<string>(); ;) {
    const { flattened, joins, warnings } = await runRound(compilation, design, top, joined);
    const more = joins.filter((name) => name !== top && !joined.has(name));
    for (const name of more.sort()) joined.add(name);
    if (more.length > 0) continue;
    if (flattened) compilation.warnings.push(...warnings);
    return flattened;
  }
}

/** The top module and all below it, as word-level cells. */
export async function elaborate(
  compilation: Compilation,
  design: VerilogDesign,
  top: string,
): Promise<Flattened> {
  const { unsupportedCells = [] } = compilation.technology;
  const modules = modulesUnder(design, top);
  // Only Yosys knows whether this is the user's own module or a stand-in for one of the chip's.
  const lookalike = modules.slice(1).find(({ name }) => unsupportedCells.includes(name));
  if (lookalike) throw new NotLowerable(`module ${lookalike.name} has the name of one of the chip's cells`);
  const texts = [design.shared, ...modules.map(({ tokens }) => tokens)];
  const canCut =
    !texts.some((tokens) => CROSSES_MODULES.some((word) => wordsIn(tokens).has(word))) &&
    modules.every((module) => drivenInputs(module, design, compilation.technology.library).length === 0);
  const apart = canCut ? await elaborateApart(compilation, design, top) : undefined;
  return apart ?? elaborateWhole(compilation, design, top, 'optimised');
}
