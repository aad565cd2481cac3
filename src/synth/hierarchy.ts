// Synthesises a design, with each out-of-context module mapped once and spliced into all its instances.
import { getOrMake } from '../base/maps.js';
import { type Monitor, quiet } from '../base/monitor.js';
import { type Definition, flatten, type Flattened } from '../netlist/flatten.js';
import { type Cell, isSet, type Netlist } from '../netlist/netlist.js';
import { chooseOutOfContext, type OutOfContextPolicy } from './out-of-context.js';
import { type SplicedModule, Splicer } from './splice.js';
import { finished, type SynthesisOptions, synthesize } from './synthesize.js';
import type { Technology } from './technology.js';

class Hierarchy {
  /** The cell type of each out-of-context module, which the logic around it sees as a library cell. */
  private readonly typeOf = new Map<Definition, string>();
  private readonly definitionOf = new Map<string, Definition>();
  private readonly technology: Technology;
  private readonly views = new Map<Definition, Definition>();
  private readonly hasKeepByModule = new Map<Definition, boolean>();
  private readonly parts = new Map<Definition, SplicedModule>();

  constructor(
    outOfContext: Set<Definition>,
    private readonly options: SynthesisOptions,
    private readonly isIsolated: boolean,
  ) {
    const library = new Map(options.technology.library);
    for (const definition of outOfContext) {
      const type = `out of context ${this.typeOf.size}`;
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
    this.technology = { ...options.technology, library };
  }

  /** Maps a module down to its out-of-context children, ready for them to be spliced in. */
  map(definition: Definition, monitor: Monitor): Splicer {
    const mapped = synthesize(flatten(this.viewOf(definition)), {
      ...this.options,
      technology: this.technology,
      monitor,
    });
    return new Splicer(mapped, this.technology, ({ type }) =>
      this.definitionOf.has(type) ? this.partOf(this.definitionOf.get(type)!) : undefined,
    );
  }

  private partOf(definition: Definition): SplicedModule {
    return getOrMake(this.parts, definition, () => {
      const splicer = this.map(definition, quiet(this.options.monitor));
      const clocks = splicer.clocks();
      splicer.bufferOwnPorts(this.isIsolated);
      splicer.spliceParts(this.isIsolated);
      return { netlist: splicer.finish(), clocks };
    });
  }

  /** Whether a module, or anything in or below it, is marked `keep`. */
  private hasKeep(definition: Definition): boolean {
    return getOrMake(this.hasKeepByModule, definition, () => {
      const { cells, signals } = definition.module;
      return (
        [definition.module, ...signals, ...cells].some(({ attributes }) => isSet(attributes, 'keep')) ||
        cells.some((cell) => definition.child(cell) && this.hasKeep(definition.child(cell)!))
      );
    });
  }

  /** A definition in which each instance of an out-of-context module is a library cell, so flattening stops there. */
  private viewOf(definition: Definition): Definition {
    return getOrMake(this.views, definition, () => {
      const retyped = (cell: Cell): Cell => {
        const type = this.typeOf.get(definition.child(cell)!);
        if (type === undefined) return cell;
        return {
          ...cell,
          type,
          attributes: this.hasKeep(definition.child(cell)!) ? { keep: '1' } : cell.attributes,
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

/** Synthesises the whole design. Under isolation, the out-of-context modules also get port buffers. */
export function synthesizeHierarchy(
  { netlist, scopes }: Flattened,
  policy: OutOfContextPolicy,
  options: SynthesisOptions,
): Netlist {
  const top = scopes[0].definition;
  const outOfContext = chooseOutOfContext(top, options.technology, policy);
  if (outOfContext.size === 0) return finished(synthesize(netlist, options), options);
  const splicer = new Hierarchy(outOfContext, options, typeof policy === 'object').map(top, options.monitor);
  splicer.spliceParts(false);
  return finished(splicer.finish(), options);
}
