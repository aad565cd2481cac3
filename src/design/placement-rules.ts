// Looks up the names in placement constraints. It is done before packing, so that a packer can keep apart the cells
// that are wanted in different places.
import { type Diagnostic, fail, warning } from '../base/diagnostic.js';
import type { CellId, SiteId } from '../base/ids.js';
import { getOrMake } from '../base/maps.js';
import { nearestWord } from '../base/spelling.js';
import { wildcardMatcher } from '../base/wildcards.js';
import type { PlacementConstraint } from '../constraints/placement.js';
import type { Fabric } from '../fabric/fabric.js';
import {
  grown,
  intersection,
  type Region,
  regionAround,
  regionText,
  tilesIn,
  wholeChip,
} from '../fabric/region.js';
import type { Cell, CellLibrary, Netlist } from '../netlist/netlist.js';
import { describeRule, type PlacementRule, type RuleOnChip } from './areas.js';
import { NamedCells } from './named-cells.js';

/** What a family's packer knows before it packs logic. */
export interface PlacementContext {
  readonly fabric: Fabric;
  readonly netlist: Netlist;
  readonly library: CellLibrary;
  readonly autoName?: RegExp;
  /** Each bit of the top's ports, with its pad if it is given a pin. */
  readonly ports: readonly { name: string; site?: SiteId }[];
  /** False for a cell whose site follows from the pins or from the chip, such as a pad or a PLL. */
  isPlaceable(cell: Cell): boolean;
  readonly warnings: Diagnostic[];
}

function padsNamed({ ports, netlist }: PlacementContext, name: string, rule: PlacementConstraint): SiteId[] {
  const matches = wildcardMatcher(name);
  const found = ports.filter((port) => matches(port.name) || matches(port.name.replace(/\[\d+\]$/, '')));
  if (found.length === 0) {
    const nearest = nearestWord(
      name.slice(0, 200),
      ports.map((port) => port.name),
    );
    const hint = nearest && `Did you mean ${nearest}?`;
    fail('bad-constraint', `${netlist.top} has no pad for a port ${name}.`, { ...rule.source, hint });
  }
  return found.map(
    (port) =>
      port.site ??
      fail('bad-constraint', `Port ${port.name} has no pin, so nothing can be kept near it.`, {
        ...rule.source,
        hint: 'Give it one in the pin file.',
      }),
  );
}

function regionOf(context: PlacementContext, constraint: PlacementConstraint): Region {
  const { fabric } = context;
  const chip = wholeChip(fabric);
  const { region = chip, near, source } = constraint;
  if (tilesIn(intersection(region, chip)) < tilesIn(region)) {
    const message = `The region ${regionText(region)} is not all on the chip, which is ${regionText(chip)}.`;
    fail('bad-constraint', message, source);
  }
  if (!near) return region;
  const pads = Int32Array.from(near.ports.flatMap((name) => padsNamed(context, name, constraint)));
  const around = intersection(chip, grown(regionAround(fabric, pads), near.within));
  if (tilesIn(intersection(region, around)) === 0) {
    const message = `No tile meets the constraint ${describeRule({ constraint, region })}.`;
    fail('bad-constraint', message, {
      ...source,
      hint: `The tiles that are near are ${regionText(around)}.`,
    });
  }
  return intersection(region, around);
}

function cellsOf(context: PlacementContext, named: NamedCells, constraint: PlacementConstraint): Set<Cell> {
  const { source } = constraint;
  const find = (name: string): Cell[] => {
    const found = named.find(name, source);
    if (found.length > 0) return found;
    const nearest = named.nearest(name);
    const removed =
      'Synthesis may have removed it, or merged its logic into another module. (* keep *) keeps it.';
    return fail(
      'bad-constraint',
      `No cell, register or instance of ${context.netlist.top} matches ${name}.`,
      {
        ...source,
        hint: nearest ? `Did you mean ${nearest}?` : removed,
      },
    );
  };
  const placeable = (name: string): Cell[] => {
    const found = find(name).filter(context.isPlaceable);
    if (found.length > 0) return found;
    const message = `${name} matches only cells whose sites the pins or the chip decide, such as pads.`;
    return fail('bad-constraint', message, source);
  };
  const cells = new Set(constraint.cells.flatMap(placeable));
  // A tile is too small to be filled on a guess.
  for (const name of constraint.isOneTile ? [] : constraint.cells) {
    const logic = named
      .findLogic(name, source)
      .filter((cell) => context.isPlaceable(cell) && !cells.has(cell));
    for (const cell of logic) cells.add(cell);
    if (logic.length === 0) continue;
    const message = `Synthesis flattened ${name}, so it stands for its registers, its blocks and the logic that feeds only those.`;
    context.warnings.push(warning('bad-constraint', message, source));
  }
  for (const name of constraint.except)
    for (const cell of [...find(name), ...named.findLogic(name, source)]) cells.delete(cell);
  if (cells.size === 0)
    fail('bad-constraint', `"except" leaves no cell of ${constraint.cells.join(', ')}.`, source);
  return cells;
}

type NamedRule = RuleOnChip & { named: Set<Cell> };

export class PlacementRules {
  private readonly rules: NamedRule[];
  private readonly rulesOf = new Map<Cell, NamedRule[]>();

  constructor(constraints: readonly PlacementConstraint[], context: PlacementContext) {
    const named = new NamedCells(context.netlist, context.library, context.autoName);
    this.rules = constraints.map((constraint) => ({
      constraint,
      region: regionOf(context, constraint),
      named: cellsOf(context, named, constraint),
    }));
    for (const rule of this.rules)
      for (const cell of rule.named) getOrMake(this.rulesOf, cell, () => []).push(rule);
  }

  /** Whether two cells may be packed together. They may not if that would join two tile groups, or leave no tile. */
  mayShare(a: Cell, b: Cell): boolean {
    const [own, others] = [this.rulesOf.get(a), this.rulesOf.get(b)];
    if (!own || !others) return true;
    const hasOwnTile = (rules: RuleOnChip[], beside: RuleOnChip[]): boolean =>
      rules.some((rule) => rule.constraint.isOneTile && !beside.includes(rule));
    if (hasOwnTile(own, others) && hasOwnTile(others, own)) return false;
    return tilesIn([...own, ...others].map(({ region }) => region).reduce(intersection)) > 0;
  }

  /** Whether `cell` is in no tile group but those that `beside` is in. */
  hasNoOtherTile(cell: Cell, beside: Cell): boolean {
    return (this.rulesOf.get(cell) ?? []).every(
      (rule) => !rule.constraint.isOneTile || rule.named.has(beside),
    );
  }

  /**
   * The cells to leave out of a rigid group that runs up a column, since they could not meet their constraints in it.
   * `tiles` has the group's cells for each tile, and `starts` is where its lowest tile could be without constraints.
   * Leaving out helps only if all of a rule's cells there are optional, so the other rules narrow `starts` first.
   */
  misfits(
    tiles: readonly (readonly Cell[])[],
    starts: Region,
    isOptional: (cell: Cell) => boolean,
  ): Set<Cell> {
    const rules = new Set(tiles.flat().flatMap((cell) => this.rulesOf.get(cell) ?? []));
    const demands = [...rules].map(({ constraint, region, named }) => {
      const own = tiles.map((cells) => cells.filter((cell) => named.has(cell)));
      const bottom = region.bottom - own.findIndex(({ length }) => length > 0);
      const top = region.top - own.findLastIndex(({ length }) => length > 0);
      return {
        cells: own.flat(),
        starts: { ...region, bottom, top },
        isSplit: constraint.isOneTile && !own.some(({ length }) => length === named.size),
        mayLeave: own.flat().every(isOptional),
      };
    });
    const misfits = new Set<Cell>();
    for (const demand of demands.sort((a, b) => Number(a.mayLeave) - Number(b.mayLeave))) {
      const left = intersection(starts, demand.starts);
      if (demand.mayLeave && (demand.isSplit || tilesIn(left) === 0))
        for (const cell of demand.cells) misfits.add(cell);
      else starts = left;
    }
    return misfits;
  }

  /** The rules, each with the packed cells that hold what it names. */
  packed(homeOf: (cell: Cell) => CellId | undefined): PlacementRule[] {
    return this.rules.map(({ constraint, region, named }) => {
      const cells = Int32Array.from(new Set([...named].flatMap((cell) => homeOf(cell) ?? []))).sort();
      if (cells.length === 0)
        fail('bad-constraint', `Packing left no cell of ${constraint.cells.join(', ')}.`, constraint.source);
      return { constraint, region, cells };
    });
  }
}
