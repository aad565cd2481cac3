// From the user's files to a mapped netlist, by whichever way suits them.
import path from 'node:path';
import { DesignError, fail, isFault, listSome } from '../../src/base/diagnostic.js';
import { Cancelled } from '../../src/base/monitor.js';
import { inCanonicalOrder } from '../../src/netlist/canonical.js';
import { asNetlist } from '../../src/netlist/dataflow.js';
import { flatten, flattenFile } from '../../src/netlist/flatten.js';
import type { Cell, Netlist } from '../../src/netlist/netlist.js';
import { readBlif } from '../../src/netlist/read-blif.js';
import { type Module, readModules } from '../../src/netlist/read-json.js';
import { readPla } from '../../src/netlist/read-pla.js';
import { NotLowerable } from '../../src/synth/circuit.js';
import { synthesizeHierarchy } from '../../src/synth/hierarchy.js';
import { type Mapper, mapperFor } from '../../src/synth/map/mappers.js';
import type { Sealing } from '../../src/synth/sealing.js';
import { synthesize, synthesizeLive, type Tools, type Tunable } from '../../src/synth/synthesize.js';
import { instantiations, isRecursive } from '../../src/synth/verilog/instances.js';
import {
  type PreprocessedFile,
  splitModules,
  type VerilogDesign,
  type VerilogModule,
} from '../../src/synth/verilog/modules.js';
import { definitionsOf, withParameters } from '../../src/synth/verilog/overrides.js';
import { preprocess } from '../../src/synth/verilog/preprocess.js';
import { areAlike, type Token, tokenize } from '../../src/synth/verilog/tokens.js';
import { parseDot } from '../dot.js';
import type { Settings } from '../settings.js';
import { hasLive } from '../suits.js';
import { elaborate } from './elaborate.js';
import { synthesizeFlat } from './flat.js';
import { explainParameter } from './parameters.js';
import type { Memos, Session } from './session.js';

const toolsOf = ({ technology, monitor, memos }: Session, mapper: Mapper): Tools => ({
  technology,
  mapper,
  monitor,
  pieces: memos.pieces,
});

const stemOf = (file: string): string => path.basename(file).replace(/\.\w+(\.gz)?$/i, '');

/** A BLIF file's LUTs stay as they are, unless the settings ask for others. */
function modulesIn({ files, technology }: Session, settings: Settings): Map<string, Module> {
  const {
    files: [file],
    top,
    mapper,
    set,
  } = settings;
  const text = files.read(file);
  if (/\.pla(\.gz)?$/i.test(file)) return readPla(text, file, top ?? stemOf(file));
  if (!/\.e?blif(\.gz)?$/i.test(file)) return readModules(text, file);
  const { isGeneric, lutSize, productTerms, andChain } = technology;
  const isKept =
    isGeneric && !productTerms && !andChain && !set.remap && mapper === 'auto' && !hasLive(settings);
  return readBlif(text, file, isKept ? lutSize : 0);
}

/** A netlist that still has logic to map, as BLIF and unmapped JSON do, goes through quick synthesis. */
export function readNetlist(
  session: Session,
  settings: Settings,
): { netlist: Netlist | Tunable; synth: string } {
  const { technology } = session;
  const {
    files: [file],
    top,
    mapper,
    live,
  } = settings;
  const isPrimitive = (type: string): boolean => technology.primitiveName.test(type);
  const flat = flattenFile(modulesIn(session, settings), { file, top, isPrimitive });
  if (technology.isWordLevel) return { netlist: flat, synth: 'none' };
  const netlist = inCanonicalOrder(flat);
  const isUnmapped = ({ type }: Cell): boolean => /^\$[a-z]/.test(type) && !technology.library.has(type);
  if (!netlist.cells.some(isUnmapped) && !hasLive(settings)) return { netlist, synth: 'none' };
  try {
    const tools = toolsOf(session, mapperFor(mapper, technology));
    return {
      netlist: hasLive(settings)
        ? synthesizeLive(netlist, Object.keys(live), tools)
        : synthesize(netlist, tools),
      synth: 'quick',
    };
  } catch (thrown) {
    if (thrown instanceof DesignError || thrown instanceof Cancelled) throw thrown;
    // Word-level cells from a file may also lack the ports that lowering takes for granted.
    const reason =
      thrown instanceof NotLowerable ? thrown.message : 'a cell is malformed or its logic too deep';
    return fail('unsupported', `Quick synthesis cannot map this netlist: ${reason}.`, {
      file,
      line: 1,
      hint: `Map it with Yosys's ${technology.flatSynthesis}.`,
    });
  }
}

/** Most graphs are called G, so the file gives the name. */
export async function readGraph({ files }: Session, { files: [file], top, set }: Settings): Promise<Netlist> {
  const graph = await parseDot(files.read(file), file);
  return asNetlist(top ?? stemOf(file), {
    ...graph,
    carriesBackEdges: set.carryBackEdges,
  });
}

function chooseTop({ modules }: VerilogDesign, wanted: string | undefined, file: string): string {
  if (wanted !== undefined && modules.has(wanted)) return wanted;
  const used = [...modules.values()].flatMap((module) =>
    instantiations(module, (name) => modules.has(name) && name !== module.name),
  );
  const roots = [...modules.keys()].filter((name) => !used.some(({ type }) => type === name));
  if (wanted === undefined && roots.length === 1) return roots[0];
  const message =
    wanted === undefined ? 'Cannot tell which module is the top.' : `There is no module ${wanted}.`;
  const hint =
    roots.length > 0 ? `Give --top one of: ${listSome(roots)}.` : 'The sources define no top-level module.';
  return fail('missing-module', message, { file, line: 1, hint });
}

/** Puts each module's earlier self in its place if nothing has changed, so that what is known of it still holds. */
function withKnownModules(design: VerilogDesign, memos: Memos): VerilogDesign {
  const known = (module: VerilogModule): VerilogModule =>
    memos.modules.recall(
      module.name,
      () => module,
      ({ tokens, isSystemVerilog }) =>
        isSystemVerilog === module.isSystemVerilog && areAlike(tokens, module.tokens),
    );
  return { ...design, modules: new Map([...design.modules].map(([name, module]) => [name, known(module)])) };
}

export class VerilogSources {
  private readonly preprocessed: PreprocessedFile[];
  private readonly design: VerilogDesign;
  private readonly top: string;

  constructor(
    private readonly session: Session,
    { files: names, top, define, parameters }: Settings,
  ) {
    const { files, memos } = session;
    // Asking for all of them first has every one watched, even if one is missing.
    for (const name of names) files.find(name);
    const texts = names.map((file) => ({ file, text: files.read(file) }));
    const definitions = { file: 'define', text: definitionsOf(define) };
    const tokensOf = (text: string, file: string): Token[] =>
      memos.tokens.recall(
        file,
        () => ({ text, tokens: tokenize(text, file) }),
        (known) => known.text === text,
      ).tokens;
    const [, ...read] = preprocess(
      [definitions, ...texts],
      (name, from) => files.findNear(name, from),
      tokensOf,
    );
    const plain = read.map((tokens, index) => ({ tokens, isSystemVerilog: /\.svh?$/i.test(names[index]) }));
    const design = splitModules(plain);
    this.top = chooseTop(design, top, names[0]);
    this.preprocessed = withParameters(plain, design.modules.get(this.top)!, parameters);
    this.design = withKnownModules(
      this.preprocessed === plain ? design : splitModules(this.preprocessed),
      memos,
    );
  }

  async quick(mapper: Mapper, sealing: Sealing, live: string[] = []): Promise<Netlist | Tunable> {
    const definition = await this.explained(elaborate(this.session, this.design, this.top));
    if (this.session.technology.isWordLevel) return flatten(definition);
    this.session.monitor.progress('map', 0);
    try {
      const tools = toolsOf(this.session, mapper);
      return live.length > 0
        ? synthesizeLive(flatten(definition), live, tools)
        : synthesizeHierarchy(definition, sealing, tools);
    } catch (thrown) {
      const isOverflow = thrown instanceof RangeError && thrown.message.includes('call stack');
      throw isOverflow ? new NotLowerable('the logic is too deep for it') : thrown;
    }
  }

  async flat(): Promise<Netlist> {
    // Yosys would follow an endless recursion for ever, where elaboration by modules stops at a limit.
    if (isRecursive(this.design, this.top)) {
      await elaborate(this.session, this.design, this.top).catch((thrown: unknown) => {
        if (thrown instanceof Cancelled || isFault(thrown, 'syntax', 'limit')) throw thrown;
      });
    }
    return this.explained(synthesizeFlat(this.session, this.preprocessed, this.top));
  }

  private explained<Result>(result: Promise<Result>): Promise<Result> {
    return result.catch((thrown: unknown) => Promise.reject(explainParameter(this.design, thrown)));
  }
}
