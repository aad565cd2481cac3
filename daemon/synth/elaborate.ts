// Elaborates a design from the top down, one module and set of parameters at a time. A module is elaborated
// against its children's interfaces, so an edit costs only the modules whose own text changed.
import { getOrMake } from '../../src/base/columns.js';
import { DesignError, fail } from '../../src/base/diagnostic.js';
import { checkLimit } from '../../src/base/limits.js';
import { type Definition, flatten } from '../../src/netlist/flatten.js';
import type { Netlist } from '../../src/netlist/netlist.js';
import { NotLowerable } from '../../src/synth/circuit.js';
import {
  type Instantiation,
  instantiations,
  type VerilogDesign,
  type VerilogModule,
} from '../../src/synth/verilog/modules.js';
import { interfaceOf, readsMemoryUnclocked } from '../../src/synth/verilog/outline.js';
import { list, type Listing, type Token } from '../../src/synth/verilog/tokens.js';
import {
  elaborationScript,
  HOLDER,
  HOLDER_FILE,
  holderOf,
  MEMORY_FILE,
  RESOLVED_FILE,
  UNRESOLVED_FILE,
} from './scripts.js';
import type { Session } from './session.js';
import { locate } from './yosys-log.js';
import { runStep, type Step, type StepResult, trimRemembered } from './yosys-step.js';

/** A module with its parameters as lines of RTLIL. */
interface Variant {
  module: string;
  parameters: string;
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
    const isOwn = (name: string): boolean =>
      this.design.modules.has(name) && !this.session.technology.primitiveName.test(name);
    return getOrMake(this.uses, module, () => instantiations(module, isOwn));
  }

  /** The module and the children that must be elaborated with it. Yosys needs an array's module to split its ports. */
  private family(root: VerilogModule): { bodies: VerilogModule[]; children: VerilogModule[] } {
    const bodies = new Set([root]);
    const children = new Set<VerilogModule>();
    for (const module of bodies) {
      for (const { type, isArray } of this.usesOf(module)) {
        const child = this.design.modules.get(type)!;
        const joins = isArray || getOrMake(this.isMemory, child, () => readsMemoryUnclocked(child));
        (joins ? bodies : children).add(child);
      }
    }
    return { bodies: [...bodies], children: [...children].filter((child) => !bodies.has(child)) };
  }

  private stepFor(variant: Variant, { bodies, children }: ReturnType<Elaborator['family']>): Step {
    const { technology } = this.session;
    const { shared, sharedIsSystemVerilog } = this.design;
    const listings: Record<string, Listing> = {};
    const add = (stem: string, tokens: readonly Token[], isSystemVerilog: boolean): string => {
      const file = `${stem}.${isSystemVerilog ? 'sv' : 'v'}`;
      listings[file] = list(tokens);
      return file;
    };
    const mentions = (pattern: RegExp): boolean =>
      bodies.some(({ tokens }) => tokens.some(({ text }) => pattern.test(text)));
    const script = elaborationScript(technology, {
      bodies: [
        ...(shared.length > 0 ? [add('shared', shared, sharedIsSystemVerilog)] : []),
        ...bodies.map((module, index) => add(`body${index}`, module.tokens, module.isSystemVerilog)),
      ],
      interfaces: children.map((module, index) =>
        add(`interface${index}`, interfaceOf(module), module.isSystemVerilog),
      ),
      usesLibrary: mentions(technology.primitiveName),
      hasInitFiles: mentions(/^INIT_FILE$/),
    });
    const extras = {
      [HOLDER_FILE]: holderOf(variant.module, variant.parameters),
      [MEMORY_FILE]: technology.memoryLibrary,
    };
    return { name: variant.module, script, listings, extras, notes: [UNRESOLVED_FILE, RESOLVED_FILE] };
  }

  /** A fault inside an interface is the child's, which may have more to say, or else ours in cutting it out. */
  private async run(step: Step): Promise<StepResult> {
    try {
      return await runStep(this.session, step);
    } catch (thrown) {
      if (!(thrown instanceof DesignError) || thrown.code === 'syntax') throw thrown;
      const [{ file, line }] = thrown.diagnostics;
      const isInInterface = Object.entries(step.listings).some(
        ([name, { lines }]) =>
          name.startsWith('interface') && lines.some((place) => place.file === file && place.line === line),
      );
      throw isInInterface
        ? new NotLowerable(`it cannot separate a module's ports from its body (${file}:${line})`)
        : thrown;
    }
  }

  private async elaborate(variant: Variant, ancestors: string[]): Promise<Definition> {
    const family = this.family(this.design.modules.get(variant.module)!);
    const step = this.stepFor(variant, family);
    const { modules, notes } = await this.run(step);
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
      if (!child && modules.has(type))
        throw new NotLowerable(`${variant.module} keeps hierarchy that it must flatten`);
    }
    return {
      name: variant.module,
      module,
      child: ({ type }) => children.get(type),
      locate: (source) => locate(step.listings, source),
    };
  }
}

/** The design as one word-level netlist. */
export async function elaborate(session: Session, design: VerilogDesign, top: string): Promise<Netlist> {
  if (
    design.sharedIsSystemVerilog &&
    design.shared.some(({ text }) => text === 'interface' || text === 'bind')
  ) {
    throw new NotLowerable('the design uses SystemVerilog interfaces or bind');
  }
  const elaborator = new Elaborator(session, design);
  const definition = await elaborator.define({ module: top, parameters: '' }, []);
  trimRemembered(session, elaborator.started.size);
  return flatten(definition);
}
