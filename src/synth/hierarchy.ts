// Synthesises a design, with each sealed module mapped once and spliced into all its instances.
import { getOrMake } from '../base/maps.js';
import { type Monitor, quiet } from '../base/monitor.js';
import { type Definition, flatten, type Flattened } from '../netlist/flatten.js';
import { type Cell, isSet, type Netlist } from '../netlist/netlist.js';
import { chooseOutOfContext, type OutOfContextPolicy } from './out-of-context.js';
import { type SplicedModule, Splicer } from './splice.js';
import { finished, type SynthesisOptions, synthesize } from './synthesize.js';
import type { Technology } from './technology.js';

class Hierarchy {
  /** To the logic around it, a sealed module is a library cell. */
  private readonly typeOf = new Map<Definition, string>();
  private readonly definitionOf = new Map<string, Definition>();
  private readonly technology: Technology;
  private readonly views = new Map<Definition, Definition>();
  private readonly keepers = new Map<Definition, boolean>();
  private readonly parts = new Map<Definition, SplicedModule>();

  constructor(
    outOfContext: Set<Definition>,
    private readonly tools: SynthesisOptions,
    private readonly isIsolated: boolean,
  ) {
    const library = new Map(tools.technology.library);
    for (const definition of outOfContext) {
      const type = `sealed ${this.typeOf.size}`;
      this.typeOf.set(definition, type);
      this.definitionOf.set(type, definition);
      library.set(
        type,
        new Map(
          definition.module.ports.map(({ name, direction, bits }) => [
            name,
            { direction, width: bits.length },
          ]),
        ),
      );
    }
    this.technology = { ...tools.technology, library };
  }

  /** Maps a module down to its sealed children, ready for them to be spliced in. */
  map(definition: Definition, monitor: Monitor): Splicer {
    const mapped = synthesize(flatten(this.viewOf(definition)), {
      ...this.tools,
      technology: this.technology,
      monitor,
    });
    return new Splicer(mapped, this.technology, ({ type }) =>
      this.definitionOf.has(type) ? this.partOf(this.definitionOf.get(type)!) : undefined,
    );
  }

  private partOf(definition: Definition): SplicedModule {
    return getOrMake(this.parts, definition, () => {
      const splicer = this.map(definition, quiet(this.tools.monitor));
      const clocks = splicer.clocks();
      splicer.bufferOwnPorts(this.isIsolated);
      splicer.spliceParts(this.isIsolated);
      return { netlist: splicer.finish(), clocks };
    });
  }

  /** Whether a module has anything in it that stays although nothing reads it. */
  private keeps(definition: Definition): boolean {
    return getOrMake(this.keepers, definition, () => {
      const { cells, signals } = definition.module;
      return (
        [definition.module, ...signals, ...cells].some(({ attributes }) => isSet(attributes, 'keep')) ||
        cells.some((cell) => definition.child(cell) && this.keeps(definition.child(cell)!))
      );
    });
  }

  private viewOf(definition: Definition): Definition {
    return getOrMake(this.views, definition, () => {
      const retyped = (cell: Cell): Cell => {
        const type = this.typeOf.get(definition.child(cell)!);
        if (type === undefined) return cell;
        return {
          ...cell,
          type,
          attributes: this.keeps(definition.child(cell)!) ? { keep: '1' } : cell.attributes,
        };
      };
      const child = (cell: Cell): Definition | undefined => {
        const own = this.definitionOf.has(cell.type) ? undefined : definition.child(cell);
        return own && this.viewOf(own);
      };
      return {
        ...definition,
        module: { ...definition.module, cells: definition.module.cells.map(retyped) },
        child,
      };
    });
  }
}

/** Under isolation, the sealed modules get port buffers too. */
export function synthesizeHierarchy(
  { netlist, scopes }: Flattened,
  policy: OutOfContextPolicy,
  tools: SynthesisOptions,
): Netlist {
  const top = scopes[0].definition;
  const outOfContext = chooseOutOfContext(top, tools.technology, policy);
  if (outOfContext.size === 0) return finished(synthesize(netlist, tools), tools);
  const splicer = new Hierarchy(outOfContext, tools, typeof policy === 'object').map(top, tools.monitor);
  splicer.spliceParts(false);
  return finished(splicer.finish(), tools);
}
