// Cuts the special arcs down to those that the router has a choice of. A pin that only one path reaches is moved to the
// start of that path, so that most pins become the interconnect tiles' own.
import { getOrMake } from '../../../src/base/maps.js';
import type { PlacedArc } from '../../../src/families/ecp5/database.js';
import { SITE_TYPES } from '../../../src/families/ecp5/site-types.js';
import type { SpecialArc } from './arcs.js';
import type { FoundSite } from './sites.js';
import type { Wire } from './wire-names.js';

export interface TracedSite extends FoundSite {
  pinArcs: Record<number, PlacedArc[]>;
  entries: Record<number, number[]>;
}

type End = 'source' | 'sink';

function arcsBy(arcs: SpecialArc[], end: End): Map<Wire, SpecialArc[]> {
  const byWire = new Map<Wire, SpecialArc[]>();
  for (const arc of arcs) getOrMake(byWire, arc[end], () => []).push(arc);
  return byWire;
}

const pinsOf = (sites: FoundSite[], areOutputs: boolean): Set<Wire | undefined> =>
  new Set(
    sites.flatMap(({ type, pins }) =>
      pins.filter((_, port) => port < SITE_TYPES[type].outputCount === areOutputs),
    ),
  );

/** The arcs on some way from a place's wire or an output, to a place's wire or an input. */
function useful(arcs: SpecialArc[], sites: FoundSite[]): SpecialArc[] {
  function reached(from: End, to: End, pins: Set<Wire | undefined>): Set<SpecialArc> {
    const leaving = arcsBy(arcs, from);
    const found = new Set(arcs.filter((arc) => typeof arc[from] === 'number' || pins.has(arc[from])));
    for (const arc of found)
      if (typeof arc[to] === 'string') for (const next of leaving.get(arc[to]) ?? []) found.add(next);
    return found;
  }
  const [forwards, backwards] = [
    reached('source', 'sink', pinsOf(sites, true)),
    reached('sink', 'source', pinsOf(sites, false)),
  ];
  return arcs.filter((arc) => forwards.has(arc) && backwards.has(arc));
}

export function prune(all: SpecialArc[], found: FoundSite[]): { arcs: SpecialArc[]; sites: TracedSite[] } {
  const [outputs, inputs] = [pinsOf(found, true), pinsOf(found, false)];
  // The database also has arcs through the blocks, from pin to pin.
  const arcs = useful(
    all.filter(({ source, sink }) => !inputs.has(source) && !outputs.has(sink)),
    found,
  );
  const [leaving, entering] = [arcsBy(arcs, 'source'), arcsBy(arcs, 'sink')];
  function entriesOf(pin: Wire): number[] {
    const wires = new Set([pin]);
    for (const wire of wires)
      if (typeof wire === 'string') for (const { source } of entering.get(wire) ?? []) wires.add(source);
    return [...wires].filter((wire) => typeof wire === 'number');
  }
  const sites = found.map((site): TracedSite => {
    const pinArcs: TracedSite['pinArcs'] = {};
    const pins = site.pins.map((pin, port) => {
      const isOutput = port < SITE_TYPES[site.type].outputCount;
      let wire = pin;
      while (typeof wire === 'string') {
        const [only, other] = (isOutput ? leaving : entering).get(wire) ?? [];
        if (!only) return undefined;
        const next = isOutput ? only.sink : only.source;
        // A link straight from one block to another stays, for the router to take.
        if (wire === pin && (isOutput ? inputs : outputs).has(next)) break;
        // A wire that also leads elsewhere stays apart from an input, which must end a route.
        if (other || (!isOutput && typeof next === 'string' && leaving.get(next)!.length > 1)) break;
        if (only.pattern) (pinArcs[port] ??= []).push([only.x, only.y, only.pattern]);
        wire = next;
      }
      return wire;
    });
    const special = pins.flatMap((wire, port) =>
      typeof wire === 'string' && entering.has(wire) ? [[port, entriesOf(wire)]] : [],
    );
    return { ...site, pins, pinArcs, entries: Object.fromEntries(special) };
  });
  return { arcs: useful(arcs, sites), sites };
}
