// The Yosys commands that elaborate a module.
import { fail } from '../../../src/base/diagnostic.js';
import { JOIN_CELL } from '../../../src/netlist/flatten.js';
import type { CellLibrary } from '../../../src/netlist/netlist.js';
import { SOFT_MEMORY } from '../../../src/synth/lower/memories.js';
import type { Technology } from '../../../src/synth/technology.js';
import { SHARED } from '../../../src/synth/verilog/fragments/fragments.js';
import { EARLY } from '../../../src/synth/verilog/initial-data.js';
import { STAND_IN, WILDCARD } from './listings.js';
import type { Listings } from './yosys-log.js';

export const RESULT_FILE = 'result.json';
export const HOLDER_FILE = 'holder.il';
export const BLOCK_FILE = 'block.json';
export const MEMORY_FILE = 'refit-memories.lib';
/** The module's instances before and after Yosys has given each set of parameters a type of its own. */
export const UNRESOLVED_FILE = 'unresolved.il';
export const RESOLVED_FILE = 'resolved.il';
/** The module's registers, memories and write ports, before any is optimised away. */
export const REGISTERS_FILE = 'registers.il';
/** The wires that were declared as registers, each as `MODULE/NAME`, where Yosys flattens modules together. */
export const DECLARED_FILE = 'declared.txt';
/** It must run before any pass has merged a register's wire with those that are only joined to it. */
export const WRITE_DECLARED = `select -write ${DECLARED_FILE} t:$*dff* t:*DFF* %u %x:+[Q] w:* %i m:* %u`;
/** What the initial blocks print, in a file for each `hierarchy` pass, since the built-in Yosys cannot append. */
export const PRINTED_FILES = [0, 1, 2].map((pass) => `printed${pass}.txt`);
export const NOTES = [UNRESOLVED_FILE, RESOLVED_FILE, REGISTERS_FILE, DECLARED_FILE, ...PRINTED_FILES];
export const HOLDER = 'refit$holder';
export const WRITE_RESULT = `json -o ${RESULT_FILE} * A:blackbox A:whitebox %u %d`;
/** Cells that only a simulator or a prover has a use for. */
export const NOT_HARDWARE =
  't:$print t:$check t:$assert t:$assume t:$cover t:$live t:$fair t:$specify* t:$specrule';

/** Checks that the top module's name is a plain identifier. It is the only text of the user's in a script. */
export function scriptWord(name: string): string {
  if (/^[a-zA-Z_][\w$]*$/.test(name)) return name;
  return fail('unsupported', `The top module's name, ${name}, must be a plain identifier.`);
}

export function readCommands(files: string[], options: string): string[] {
  return files.map((file) => `read_verilog ${options} ${file.endsWith('.sv') ? '-sv ' : ''}${file}`);
}

/**
 * A wrapper module that instantiates the module to elaborate. Parameters go in as Yosys dumped them, signs and all. The
 * types in `defaults` are also elaborated with their default parameters. Without that form of a defparam's target Yosys
 * waits for ever, and without that form of an interface it may give a member one bit.
 */
export function holderOf(module: string, parameters: string, defaults: string[]): string {
  const others = defaults.map((type, index) => `  cell \\${type} \\default${index}\n  end\n`);
  return `module \\${HOLDER}\n  cell \\${module} \\held\n${parameters}  end\n${others.join('')}end\n`;
}

const PAD_MARK = 'refit_pad';

/**
 * Commands that keep the pads on the inputs of a flattened module. Yosys would remove one that nothing reads, and its
 * pull-up with it. `RELEASE_PADS` takes the marks off again.
 */
export const keepPads = (library: CellLibrary, ports = 'i:*'): string[] =>
  [...library].flatMap(([type, shapes]) =>
    [...shapes]
      .filter(([, { direction }]) => direction === 'inout')
      .map(
        ([pin]) =>
          `setattr -set keep 1 -set ${PAD_MARK} 1 A:top ${ports} %i %a %x:+${type}[${pin}] t:${type} %i a:keep %d`,
      ),
  );
export const RELEASE_PADS = `setattr -unset keep -unset ${PAD_MARK} a:${PAD_MARK}`;

const HIDDEN_INIT = 'refit_later_value';

/**
 * Commands, to follow `proc`, that put memories' initial values in order. The assignments that run before a memory's
 * files are read are merged into one value of the lowest priority, while the other initial values are hidden under
 * another cell type.
 */
export function orderInitialValues(listings: Listings): string[] {
  const early = Object.entries(listings).flatMap(([file, { labelled }]) =>
    labelled.flatMap(({ label, line }) => (label === EARLY ? `a:src=*${file}:${line}.* %d` : [])),
  );
  if (early.length === 0) return [];
  return [
    'opt_expr',
    'opt_clean',
    `chtype -map $meminit_v2 ${HIDDEN_INIT} t:$meminit_v2 ${early.join(' ')}`,
    'memory_collect',
    'memory_unpack',
    `chtype -map ${HIDDEN_INIT} $meminit_v2`,
  ];
}

/**
 * Just enough passes to find each register's enable and reset. Refit's own AIG does the rest, and faster. `opt_muxtree`
 * is left out, since it changes the logic where a multiplexer's select is also data.
 */
const LEAN_PASSES = ['opt_expr', 'opt_clean', 'opt_dff'];

/**
 * Passes that run only on a module that has memories, and the last few only if some did not become block RAM. Those
 * memories are left for lowering, with plain unclocked read ports.
 */
const memoryPasses = ({ memoryFlags = ' -no-auto-huge' }: Technology, hasTiedPorts: boolean): string[] => [
  'select t:$mem* %m',
  ...(hasTiedPorts ? ['opt_expr', 'opt_dff', 'opt_expr', 'opt_clean', 'opt_mem'] : []),
  'opt_clean',
  'opt_merge',
  'opt_reduce',
  'wreduce',
  'opt_mem_priority',
  'opt_mem_feedback',
  'memory_dff',
  'opt_clean',
  'memory_share',
  'opt_mem_widen',
  // Until it is collected, a memory's initial value is a signal, and slows each pass down.
  'memory_collect',
  'opt_clean',
  // Yosys maps a memory with negative addresses wrongly, or crashes.
  `memory_libmap -lib ${MEMORY_FILE}${memoryFlags} t:$mem* r:OFFSET<0 %d`,
  'select t:$mem* %m',
  'memory_narrow',
  'memory_nordff',
  'opt_clean',
  'select -clear',
];

/** Passes for word-level fabrics: words are narrowed, and a write port gets one enable for all its bits. */
const WORD_PASSES = [
  'opt_expr',
  'opt_clean',
  'opt_merge',
  'opt_reduce',
  'wreduce',
  'opt_clean',
  'memory_collect',
];

/** Maps one memory or multiplier of a module that was elaborated in fragments. */
export function blockScript(technology: Technology, type: string, hasTiedPorts: boolean): string {
  const passes =
    type === SOFT_MEMORY
      ? ['memory_unpack', 'opt_expr', 'opt_dff', ...memoryPasses(technology, hasTiedPorts)]
      : ['opt_expr', 'opt_clean', ...technology.multiplierPasses];
  return [`read_json ${BLOCK_FILE}`, ...passes, WRITE_RESULT].join('\n');
}

/**
 * How far a script goes: to the instances' parameters, to cells that can be checked, or to cells for lowering. A
 * fragment's are such cells too, but for its memories and multipliers.
 */
export type Depth = 'hierarchy' | 'cells' | 'optimised' | 'fragment';

export interface Parts {
  listings: Listings;
  bodies: string[];
  interfaces: string[];
  usesLibrary: boolean;
  hasDataFiles: boolean;
  hasWildcards: boolean;
  hasJoined: boolean;
  /** Whether to list the declared registers, as is needed if any part of the module has others joined to it. */
  listsDeclared: boolean;
  /** A memory may have ports that another of the modules ties off. */
  hasTiedPorts: boolean;
  multiplies: boolean;
}

function hierarchyPasses(technology: Technology, parts: Parts): string[] {
  const instances = 't:* t:$* %d t:$paramod* %u';
  // With `tee -q`, Yosys 0.69 would keep the pass's warnings and errors from us too.
  const hierarchy = (pass: number, flags: string): string =>
    `tee -o ${PRINTED_FILES[pass]} hierarchy -top ${HOLDER} ${flags}`;
  // `hierarchy` drops the modules' text, which Yosys needs for a joined child if it elaborates the parent again.
  const keepingText = (pass: string): string[] =>
    parts.hasJoined ? ['design -copy-to text $abstract*', pass, 'design -copy-from text *'] : [pass];
  const children = [
    // The children are unknown at first, so that their parameters stay on the cells to be read off.
    ...keepingText(hierarchy(0, '-purge_lib')),
    `dump -m -o ${UNRESOLVED_FILE} ${instances}`,
    // They become black boxes only afterwards: Yosys does not give a black box a type for each set of parameters.
    ...readCommands(parts.interfaces, '-defer -noblackbox'),
    // Learning a child's ports may make Yosys elaborate the parent again, which would undo the attribute.
    ...(parts.hasWildcards
      ? [
          ...keepingText(hierarchy(1, '-check -nodefaults')),
          `setattr -set wildcard_port_conns 1 a:${WILDCARD}`,
        ]
      : []),
  ];
  return [
    ...(parts.usesLibrary ? [technology.readLibrary] : []),
    ...readCommands(parts.bodies, '-defer -noblackbox'),
    `read_rtlil ${HOLDER_FILE}`,
    ...(parts.interfaces.length > 0 ? children : []),
    hierarchy(2, '-check -purge_lib'),
    `dump -m -o ${RESOLVED_FILE} ${instances} x:*`,
  ];
}

export function elaborationScript(technology: Technology, parts: Parts, depth: Depth): string {
  const isFragment = depth === 'fragment';
  const cells = [
    // Yosys would remove an instance whose outputs nothing reads, not knowing of the pads or kept cells in it.
    `setattr -mod -set keep 1 A:${STAND_IN}`,
    `blackbox A:${STAND_IN}`,
    `setattr -mod -set top 1 ${HOLDER}/held %M`,
    `delete ${HOLDER}`,
    'proc -noopt',
    `delete ${NOT_HARDWARE}`,
    // Yosys would take `assign pad = 1'bz` to mean that the pad reads as z.
    `insbuf -buf ${JOIN_CELL} A Y i:* o:* %i`,
    'flatten',
    ...(isFragment ? [`expose a:${SHARED}`] : []),
    ...(parts.listsDeclared ? [WRITE_DECLARED] : []),
    ...(parts.usesLibrary ? keepPads(technology.library, isFragment ? 'x:*' : 'i:*') : []),
    'tribuf',
    // Only before other passes does cleaning warn of logic that drives a net tied to a constant.
    'opt_clean',
    `dump -m -o ${REGISTERS_FILE} t:$*dff* m:* t:$memwr*`,
    ...orderInitialValues(parts.listings),
  ];
  const optimised = [
    ...(technology.granularity === 'words'
      ? WORD_PASSES
      : [...LEAN_PASSES, ...memoryPasses(technology, parts.hasTiedPorts)]),
    ...(parts.multiplies ? technology.multiplierPasses : []),
  ];
  const finish = [...(parts.hasDataFiles ? technology.dataFile!.passes : []), RELEASE_PADS, WRITE_RESULT];
  const rest = {
    hierarchy: ['design -reset', `write_json ${RESULT_FILE}`],
    cells: [...cells, 'memory_collect', RELEASE_PADS, WRITE_RESULT],
    optimised: [...cells, ...optimised, ...finish],
    // A product is narrowed here, since the next multiplier is mapped without it.
    fragment: [
      ...cells,
      ...LEAN_PASSES,
      ...(parts.multiplies ? ['wreduce t:$mul'] : []),
      'memory_collect',
      ...finish,
    ],
  };
  return [...hierarchyPasses(technology, parts), ...rest[depth]].join('\n');
}
