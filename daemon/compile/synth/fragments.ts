// Makes one reading of a module from those of its fragments: joins them, and has Yosys map its memories and
// multipliers, each with only the logic around it.
import { memoized } from '../../../src/base/maps.js';
import { Recent } from '../../../src/base/memo.js';
import type { Module } from '../../../src/netlist/read-json.js';
import {
  type Block,
  BLOCK_MODULE,
  blocksIn,
  missesBlockRam,
  withMappedBlocks,
} from '../../../src/synth/fragments/blocks.js';
import { joinFragments, splitSource } from '../../../src/synth/fragments/join.js';
import { NotDivisible } from '../../../src/synth/verilog/fragments/statements.js';
import { wordsIn } from '../../../src/synth/verilog/words.js';
import type { Compilation } from '../compilation.js';
import { distinct } from '../explain.js';
import { withJoinedRegisters } from './flat-registers.js';
import { BLOCK_FILE, blockScript, DECLARED_FILE, MEMORY_FILE } from './scripts.js';
import type { Division, ModuleReading, StepReading, YosysStep, YosysStepResult } from './steps.js';
import { warningsIn } from './yosys-log.js';
import { runStep } from './yosys-step.js';

const IMPLICIT = /Identifier `\\(\S+)' is implicitly declared/g;
/** The value may be a constant that another fragment has. */
const NOT_CONSTANT = 'Async reset value';

interface Joined {
  module: Module;
  blocks: Block[];
  steps: YosysStep[];
  finished: Recent<Module>;
  locators: Recent<ModuleReading['locate']>;
}

/** The last join in which a result was the first fragment's. */
const joinsOf = memoized((_: YosysStepResult) => new Recent<Joined>());

/** Throws unless Yosys has understood a fragment as it would have in the whole module. */
function check({ fragments }: Division, index: number, { result, held }: StepReading): void {
  const ports = new Set(result.modules.get(held)?.ports.map(({ name }) => name));
  const isElsewhere = (name: string): boolean =>
    name.includes('.') ||
    fragments.some(({ group }, at) => at !== index && wordsIn(group.bodies[0].tokens).has(name));
  if (
    result.modules.size !== 1 ||
    !fragments[index].shared.every((name) => ports.has(name) || ports.has(`\\${name}`)) ||
    result.log.includes(NOT_CONSTANT) ||
    [...result.log.matchAll(IMPLICIT)].some(([, name]) => isElsewhere(name))
  )
    throw new NotDivisible();
}

function join({ technology }: Compilation, division: Division, readings: readonly StepReading[]): Joined {
  readings.forEach((reading, index) => check(division, index, reading));
  const module = joinFragments(
    readings.map(({ result, held }) => result.modules.get(held)!),
    technology,
  );
  const blocks = blocksIn(module, technology);
  const { name, place } = division.fragments[0].step;
  const steps = blocks.map(({ json, cells }): YosysStep => {
    const script = blockScript(technology, cells[0].type, division.hasTiedPorts);
    const extras = { [BLOCK_FILE]: json, [MEMORY_FILE]: technology.memoryLibrary };
    return { name, place, script, listings: {}, extras, notes: [], isPart: true };
  });
  return { module, blocks, steps, finished: new Recent(), locators: new Recent() };
}

/** Throws `NotDivisible`, or a fault in Yosys's words, if the module must be elaborated whole after all. */
export async function joinReadings(
  compilation: Compilation,
  division: Division,
  readings: readonly StepReading[],
): Promise<ModuleReading> {
  const results = readings.map(({ result }) => result);
  const { module, blocks, steps, finished, locators } = joinsOf(results[0]).recall([results], () =>
    join(compilation, division, readings),
  );
  const mapped = await Promise.all(steps.map((step) => runStep(compilation, step)));
  function finish(): Module {
    // Such a warning could name no line.
    if (mapped.some(({ log }) => warningsIn({}, log).length > 0)) throw new NotDivisible();
    const modules = mapped.map((result) => result.modules.get(BLOCK_MODULE)!);
    const hasBlockRam = compilation.technology.memoryLibrary.trim() !== '';
    if (hasBlockRam && blocks.some((block, at) => missesBlockRam(block, modules[at])))
      throw new NotDivisible();
    const declared = results.flatMap(({ notes }) => notes[DECLARED_FILE] ?? []);
    return withJoinedRegisters(
      withMappedBlocks(module, blocks, modules, compilation.technology),
      declared.length > 0 ? declared.join('\n') : undefined,
    );
  }
  const locates = readings.map(({ locate }) => locate);
  const [{ held }] = readings;
  return {
    held,
    modules: new Map([[held, finished.recall([mapped], finish)]]),
    locate: locators.recall([locates], () => (joined) => {
      const { fragment, source } = splitSource(joined);
      return locates[fragment](source);
    }),
    signatures: new Map(readings.toReversed().flatMap(({ signatures }) => [...signatures])),
    variants: new Map(readings.flatMap(({ variants }) => [...variants])),
    warnings: distinct(readings.flatMap(({ warnings }) => warnings)),
  };
}
