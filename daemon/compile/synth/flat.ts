// `--synth yosys`: the whole design through Yosys's own flat synthesis.
import { isFault } from '../../../src/base/diagnostic.js';
import { flattenFile } from '../../../src/netlist/flatten.js';
import { type Netlist, portBit } from '../../../src/netlist/netlist.js';
import type { Module } from '../../../src/netlist/read-json.js';
import { withMergedRegisters } from '../../../src/netlist/register-names.js';
import { modulesUnder } from '../../../src/synth/verilog/instances.js';
import type { VerilogDesign } from '../../../src/synth/verilog/modules.js';
import { mentions, placeOf } from '../../../src/synth/verilog/tokens.js';
import type { Compilation } from '../compilation.js';
import { MAP_RAM, type MemoryPass, memoryPassFor } from './flat-memories.js';
import {
  FINISH_NOTES,
  fromLabel,
  NOTE_DECLARED,
  REGISTER_NOTES,
  withDeclaredRegisters,
} from './flat-registers.js';
import { Lister, startBody } from './listings.js';
import { Planner } from './plan.js';
import {
  HOLDER,
  HOLDER_FILE,
  holderOf,
  keepPads,
  NOT_HARDWARE,
  orderInitialValues,
  readCommands,
  RELEASE_PADS,
  scriptWord,
  WRITE_RESULT,
} from './scripts.js';
import type { YosysStep } from './steps.js';
import { locate } from './yosys-log.js';
import { runStep } from './yosys-step.js';

/** Passes that propagate constants and narrow the operands, which must happen before multipliers map to DSP blocks. */
const BEFORE_MULTIPLIERS = ['opt -nodffe -nosdff', 'wreduce', 'opt_clean', 'share', 'opt_expr', 'opt_clean'];

/** Gives a cell without a source line that of the signal which it drives, since mapping loses most LUTs' lines. */
function withSources(module: Module): Module {
  const declared = new Map(
    module.signals.flatMap(({ bits, source }) => (source ? bits.map((bit) => [bit, source] as const) : [])),
  );
  const cells = module.cells.map((cell) => ({
    ...cell,
    source: cell.source ?? declared.get(portBit(cell, cell.ports.O ? 'O' : 'Y')),
  }));
  return { ...module, cells };
}

/** Newer versions of Yosys refuse a latch unless they are given this flag, which older ones do not know. */
const ALLOW_LATCHES = ' -latches info';
const REFUSED_LATCH = /problems in 'check -assert'/;

/**
 * When Yosys re-encodes a state machine, it assumes that the items of any parallel case always exclude each other, not
 * only when that case runs. So a design with a parallel case keeps its encodings, unless it asks for others.
 */
const PARALLEL_CASE = /parallel_case|^unique0?$/;
const KEEP_ENCODINGS = 'setattr -set fsm_encoding "none" w:* a:fsm_encoding %d';

function stepFor(
  compilation: Compilation,
  design: VerilogDesign,
  top: string,
  flags: string,
  memories?: MemoryPass,
): YosysStep {
  const { technology } = compilation;
  const { flatMultiplierPasses = [] } = technology;
  const bodies = modulesUnder(design, top).filter(
    ({ name }) => name === top || !technology.library.has(name),
  );
  const lister = new Lister(design);
  const files = lister.addAll(
    'source',
    new Map(bodies.map((module, id) => [module.name, startBody(module, id).apply()])),
  );
  const defaults = new Planner(design, compilation).earlyTypes(bodies);
  const synthesis = `${technology.flatSynthesis}${flags} -top ${scriptWord(top)}`;
  const commands = [
    ...readCommands(files, '-defer'),
    ...(defaults.length > 0 ? [`read_rtlil ${HOLDER_FILE}`, `hierarchy -top ${HOLDER}`] : []),
    `${synthesis} -run :coarse`,
    'proc',
    `delete ${NOT_HARDWARE}`,
    ...keepPads(technology.library),
    ...(technology.flatLabels ? [NOTE_DECLARED] : []),
    ...orderInitialValues(lister.listings),
    ...(mentions(bodies, PARALLEL_CASE) ? [KEEP_ENCODINGS] : []),
    ...(flatMultiplierPasses.length > 0 ? [...BEFORE_MULTIPLIERS, ...flatMultiplierPasses] : []),
    ...(memories ? [`${synthesis} -run coarse:${MAP_RAM}`, memories.command] : []),
    ...fromLabel(synthesis, memories ? MAP_RAM : 'coarse', technology.flatLabels),
    ...(technology.afterFlatSynthesis ?? []),
    RELEASE_PADS,
    WRITE_RESULT,
    ...(technology.flatLabels ? FINISH_NOTES : []),
  ];
  return {
    name: top,
    place: placeOf(bodies[0].tokens[bodies[0].nameAt]),
    script: commands.join('\n'),
    listings: lister.listings,
    extras: { [HOLDER_FILE]: holderOf(top, '', defaults), ...memories?.files },
    notes: technology.flatLabels ? REGISTER_NOTES : [],
    dataNames: [...compilation.dataNames],
    isWholeDesign: true,
  };
}

/** Runs flat synthesis. The caller has already checked the sources, and has their warnings. */
export async function synthesizeFlat(
  compilation: Compilation,
  design: VerilogDesign,
  top: string,
): Promise<Netlist> {
  const { technology } = compilation;
  const memories = await memoryPassFor(compilation);
  const step = stepFor(compilation, design, top, '', memories);
  const { modules, notes } = await runStep(compilation, step).catch((thrown: unknown) => {
    if (!isFault(thrown, 'yosys') || !REFUSED_LATCH.test(thrown.message)) throw thrown;
    return runStep(compilation, stepFor(compilation, design, top, ALLOW_LATCHES, memories));
  });
  const isPrimitive = (type: string): boolean => technology.primitiveName.test(type);
  const marked = technology.flatLabels ? withDeclaredRegisters(modules, notes) : modules;
  const located = new Map([...marked].map(([name, module]) => [name, withSources(module)]));
  const flat = flattenFile(located, {
    file: top,
    isPrimitive,
    autoName: technology.autoName,
    locate: (source) => locate(step.listings, source),
  });
  const netlist = technology.flatLabels ? withMergedRegisters(flat) : flat;
  return technology.finishFlat?.(netlist) ?? netlist;
}
