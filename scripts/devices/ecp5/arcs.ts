// Gathers a die's arcs: those between the places' own wires by tile type, and the others one by one.
import { getOrMake } from '../../../src/base/maps.js';
import { GLOBAL_NETS, PLACE_WIRES, WIRE_INDEX } from '../../../src/families/ecp5/wires.js';
import { FREE, type SwitchKinds, UNFITTED } from './timing.js';
import type { Trellis } from './trellis.js';
import { parseName, type RelativeName, type Wire, type WireNames } from './wire-names.js';

/** An arc of a tile type. `pattern` is its index in the die's list of names, or 0 for a fixed link. */
export interface TypeArc {
  source: RelativeName;
  sink: RelativeName;
  pattern: number;
  kind: number;
}

/** An arc with a special wire at one end or both. The place is that of its tile. */
export interface SpecialArc {
  source: Wire;
  sink: Wire;
  x: number;
  y: number;
  pattern: number;
  kind: number;
}

export const isRegular = ({ source, sink }: TypeArc): boolean =>
  source.index !== undefined && sink.index !== undefined;

/** The clock network's tables have no delays. */
export const GLOBAL_WIRE = /G_([HV]PF[NESW]|[UL][LR]C?PCLK(CIB0|\d+)$|VPTX|CLKO_|DCS\d$)|[LR]_HPBX/;

/** Nor have they any for an edge clock, from its source's multiplexer on. */
const EDGE_WIRE = /ECLK/;

/**
 * nextpnr feeds a PLL back through the fabric's clock pin, never through an edge clock. And general routing is too slow
 * and uneven to carry an edge clock.
 */
const UNUSED_SINK = /^JCLKFB[12]$|^G_J..QECLKCIB[01]$/;

export class Arcs {
  readonly names: [sink: string, source: string][] = [['', '']];
  private readonly patterns = new Map<string, number>();
  private readonly ofType = new Map<string, TypeArc[]>();

  constructor(
    private readonly trellis: Trellis,
    private readonly kinds: SwitchKinds,
  ) {}

  of(type: string): TypeArc[] {
    return getOrMake(this.ofType, type, () => {
      const { muxes, links } = this.trellis.type(type);
      const arcOf = (sinkName: string, sourceName: string, isSwitch: boolean): TypeArc[] => {
        const [sink, source] = [sinkName, sourceName].map(parseName);
        const arc = { source, sink, pattern: 0, kind: UNFITTED };
        // A logic tile's other arcs are inside its slices, where the packer sets them.
        if (UNUSED_SINK.test(sink.name) || (type === 'PLC2' && !(isSwitch && isRegular(arc)))) return [];
        if (isSwitch)
          arc.pattern = getOrMake(
            this.patterns,
            `${sinkName} ${sourceName}`,
            () => this.names.push([sinkName, sourceName]) - 1,
          );
        if (isRegular(arc)) arc.kind = this.kinds.between(source, sink);
        return [arc];
      };
      return [
        ...Object.entries(muxes).flatMap(([sink, sources]) =>
          Object.keys(sources).flatMap((source) => arcOf(sink, source, true)),
        ),
        ...links.flatMap(([sink, source]) => arcOf(sink, source, false)),
      ];
    });
  }

  /** Where a link and a switch join the same two wires, the switch is taken. */
  special(names: WireNames): SpecialArc[] {
    const found = new Map<string, SpecialArc>();
    const add = (
      source: Wire | undefined,
      sink: Wire | undefined,
      x: number,
      y: number,
      pattern: number,
    ): void => {
      if (source === undefined || sink === undefined) return;
      const isFree =
        GLOBAL_WIRE.test(`${sink}`) || GLOBAL_WIRE.test(`${source}`) || EDGE_WIRE.test(`${source}`);
      const kind = isFree ? FREE : UNFITTED;
      const earlier = found.get(`${source} ${sink}`);
      if (earlier?.pattern && pattern) throw new Error(`Two tiles switch ${source} to ${sink}`);
      if (!earlier?.pattern) found.set(`${source} ${sink}`, { source, sink, x, y, pattern, kind });
    };
    const ofType = new Map<string, TypeArc[]>();
    for (const { type, x, y } of names.grid.tiles) {
      for (const { source, sink, pattern } of getOrMake(ofType, type, () =>
        this.of(type).filter((arc) => !isRegular(arc)),
      ))
        add(names.resolve(x, y, source), names.resolve(x, y, sink), x, y, pattern);
      if (!/^(PLC2|V?CIB)/.test(type)) continue;
      const first = WIRE_INDEX.get('G_HPBX0000')!;
      for (let index = first; index < first + GLOBAL_NETS; index++)
        add(names.tapOf(x, y, PLACE_WIRES[index]), names.numberOf(x, y, index), x, y, 0);
    }
    return [...found.values()];
  }
}
