// Elaborates a design from the top down, one module and set of parameters at a time. A module is elaborated
// against its children's interfaces, so an edit costs only the modules whose own text changed.
import { getOrMake } from '../../src/base/columns.js';
import { DesignError, fail } from '../../src/base/diagnostic.js';
import { checkLimit } from '../../src/base/limits.js';
import type { Definition } from '../../src/netlist/flatten.js';
import { NotLowerable } from '../../src/synth/circuit.js';
import { type Instantiation, instantiations } from '../../src/synth/verilog/instances.js';
import type { VerilogDesign, VerilogModule } from '../../src/synth/verilog/modules.js';
import { readsMemoryUnclocked } from '../../src/synth/verilog/outline.js';
import { list, type Listing, type Token } from '../../src/synth/verilog/tokens.js';
import { bodyOf, OUTERMOST, standInFor } from './listings.js';
import {
  elaborationScript,
  HOLDER,
  HOLDER_FILE,
  holderOf,
  MEMORY_FILE,
  readCommands,
  RESOLVED_FILE,
  UNRESOLVED_FILE,
} from './scripts.js';
import type { Session } from './session.js';
import { locate } from './yosys-log.js';
import { RESULT_FILE, runStep, type Step, type StepResult, trimRemembered } from './yosys-step.js';

/** A module with its parameters as lines of RTLIL. */
interface Variant {
  module: string;
  parameters: string;
}

interface Family {
  /** The module itself comes first. */
  bodies: VerilogModule[];
  children: VerilogModule[];
}

/** Each dumped cell by its module and name. */
function cellsIn(dump = ''): Map<string, Variant> {
  const cells = new Map<string, Variant>();
  // A dump names no module if the holder is the only one with instances.
  let owner = `\\${HOLDER}`;
  let cell: Variant | undefined;
  for (const line of dump.split('\n')) {
    const [word, first, second] = line.trim().split(' ');
    if (word === 'module') owner = first;
    if (word === 'cell')
      cells.set(`${owner} ${second}`, (cell = { module: first.replace(/^\\/, ''), parameters: '' }));
    if (word === 'parameter' && cell) cell.parameters += `${line}\n`;
    if (word === 'end') cell = undefined;
  }
  return cells;
}

class Elaborator {
  readonly started = new Map<string, Promise<Definition>>();
  private readonly uses = new Map<VerilogModule, Instantiation[]>();
  private readonly isMemory = new Map<VerilogModule, boolean>();
  private finished = 0;

  constructor(
    private readonly session: Session,
    private readonly design: VerilogDesign,
  ) {}

  define(variant: Variant, ancestors: string[]): Promise<Definition> {
    const key = `${variant.module}\n${variant.parameters}`;
    const { file, line } = this.design.modules.get(variant.module)!.tokens[0];
    if (ancestors.includes(key))
      fail('syntax', `Module ${variant.module} instantiates itself without end.`, { file, line });
    checkLimit('levels of module hierarchy', ancestors.length, { file, line });
    return getOrMake(this.started, key, () => this.elaborate(variant, [...ancestors, key]));
  }

  private usesOf(module: VerilogModule): Instantiation[] {
    const { library } = this.session.technology;
    const isOwn = (name: string): boolean => this.design.modules.has(name) && !library.has(name);
    return getOrMake(this.uses, module, () => instantiations(module, isOwn));
  }

  /** The module and the children that must be elaborated with it. Yosys needs an array's module to split its ports. */
  private family(root: VerilogModule): Family {
    const bodies = new Set([root]);
    const children = new Set<VerilogModule>();
    let joinsItself = false;
    for (const module of bodies) {
      for (const { type, isSeveral } of this.usesOf(module)) {
        // Only Yosys knows whether this is the user's own module or a stand-in for one of the chip's.
        if (this.session.technology.primitiveName.test(type))
          throw new NotLowerable(`module ${type} is named like one of the chip's cells`);
        const child = this.design.modules.get(type)!;
        const joins = isSeveral || getOrMake(this.isMemory, child, () => readsMemoryUnclocked(child));
        (joins ? bodies : children).add(child);
        joinsItself ||= joins && child === root;
      }
    }
    const isApart = (child: VerilogModule): boolean => (child === root ? !joinsItself : !bodies.has(child));
    return { bodies: [...bodies], children: [...children].filter(isApart) };
  }

  /** Listings that start with what all modules share, and the way to add one. */
  private startListings(): {
    listings: Record<string, Listing>;
    add(stem: string, tokens: readonly Token[], isSystemVerilog: boolean): string;
  } {
    const { shared, sharedIsSystemVerilog } = this.design;
    const listings: Record<string, Listing> = {};
    const add = (stem: string, tokens: readonly Token[], isSystemVerilog: boolean): string => {
      const file = `${stem}.${isSystemVerilog ? 'sv' : 'v'}`;
      listings[file] = list(tokens);
      return file;
    };
    if (shared.length > 0) add('shared', shared, sharedIsSystemVerilog);
    return { listings, add };
  }

  private stepFor(variant: Variant, { bodies, children }: Family): Step {
    const { technology } = this.session;
    const { listings, add } = this.startListings();
    const nameOf = (module: VerilogModule): string =>
      (children.includes(module) ? OUTERMOST : '') + module.name;
    bodies.forEach((module, index) => {
      const apart = this.usesOf(module).filter(({ type }) => children.some(({ name }) => name === type));
      add(`body${index}`, bodyOf(module, apart, nameOf(module)), module.isSystemVerilog);
    });
    const mentions = (pattern: RegExp): boolean =>
      bodies.some(({ tokens }) => tokens.some(({ text }) => pattern.test(text)));
    const multiplies = technology.multiplierPasses.length > 0 && mentions(/^\*/);
    const script = elaborationScript(technology, {
      bodies: Object.keys(listings),
      interfaces: children.map((module, index) =>
        add(`interface${index}`, standInFor(module), module.isSystemVerilog),
      ),
      usesLibrary: multiplies || mentions(technology.primitiveName),
      multiplies,
      hasInitFiles: mentions(/^INIT_FILE$/),
    });
    const extras = {
      [HOLDER_FILE]: holderOf(nameOf(bodies[0]), variant.parameters),
      [MEMORY_FILE]: technology.memoryLibrary,
    };
    return { name: variant.module, script, listings, extras, notes: [UNRESOLVED_FILE, RESOLVED_FILE] };
  }

  /** Throws the module's syntax error, if it has one. */
  private async parse({ name, tokens, isSystemVerilog }: VerilogModule): Promise<void> {
    const { listings, add } = this.startListings();
    add('body', tokens, isSystemVerilog);
    const commands = [
      ...readCommands(Object.keys(listings), '-defer'),
      'design -reset',
      `write_json ${RESULT_FILE}`,
    ];
    await runStep(this.session, { name, script: commands.join('\n'), listings, extras: {}, notes: [] });
  }

  /** A fault inside an interface is the child's, which may have more to say, or else ours in cutting it out. */
  private async run(step: Step, { bodies, children }: Family): Promise<StepResult> {
    try {
      return await runStep(this.session, step);
    } catch (thrown) {
      if (!(thrown instanceof DesignError)) throw thrown;
      const [diagnostic] = thrown.diagnostics;
      const { tokens, nameAt } = bodies[0];
      const { file = tokens[nameAt].file, line = tokens[nameAt].line } = diagnostic;
      if (/defparam \S+\.\S+\.$/.test(diagnostic.message))
        throw new NotLowerable(`a defparam reaches through several modules (${file}:${line})`);
      const isThere = (token: Token): boolean => token.file === file && token.line === line;
      const child = children.find((module) => module.tokens.some(isThere));
      if (!child || bodies.some((module) => module.tokens.some(isThere)))
        throw new DesignError([{ ...diagnostic, file, line }]);
      await this.parse(child);
      throw new NotLowerable(`it cannot separate the ports of ${child.name} from its body (${file}:${line})`);
    }
  }

  private async elaborate(variant: Variant, ancestors: string[]): Promise<Definition> {
    const family = this.family(this.design.modules.get(variant.module)!);
    const step = this.stepFor(variant, family);
    const { modules, notes } = await this.run(step, family);
    this.session.monitor.progress('elaborate', ++this.finished / (this.started.size + 1));
    const [unresolved, resolved] = [cellsIn(notes[UNRESOLVED_FILE]), cellsIn(notes[RESOLVED_FILE])];
    const module = modules.get(resolved.get(`\\${HOLDER} \\held`)!.module);
    if (!module) throw new NotLowerable(`module ${variant.module} is a black box`);

    const types = new Set(module.cells.map(({ type }) => type));
    const variants = new Map<string, Variant>();
    for (const [cell, child] of unresolved) {
      const type = resolved.get(cell)?.module ?? '';
      if (types.has(type) && family.children.some(({ name }) => name === child.module))
        variants.set(type, child);
    }
    const defined = await Promise.all(
      [...variants.values()].map(async (child) => this.define(child, ancestors)),
    );
    const children = new Map([...variants.keys()].map((type, index) => [type, defined[index]]));
    for (const { type, ports } of module.cells) {
      const child = children.get(type);
      const misfit = child?.module.ports.find(
        ({ name, bits }) => (ports[name]?.length || bits.length) !== bits.length,
      );
      if (misfit)
        throw new NotLowerable(
          `it cannot tell the width of port ${misfit.name} of ${child!.name} from outside`,
        );
    }
    return {
      name: variant.module,
      module,
      child: ({ type }) => children.get(type),
      locate: (source) => locate(step.listings, source),
    };
  }
}

/** The top module, and through it all below, as word-level cells. */
export async function elaborate(session: Session, design: VerilogDesign, top: string): Promise<Definition> {
  if (
    design.sharedIsSystemVerilog &&
    design.shared.some(({ text }) => text === 'interface' || text === 'bind')
  ) {
    throw new NotLowerable('the design uses SystemVerilog interfaces or bind');
  }
  const elaborator = new Elaborator(session, design);
  const definition = await elaborator.define({ module: top, parameters: '' }, []);
  trimRemembered(session, elaborator.started.size);
  return definition;
}
