// Placement constraints as placers see them: a rectangle for each constrained cell, and groups that share a tile.
import { range } from '../base/arrays.js';
import { type Groups, members } from '../base/columns.js';
import { type Diagnostic, listSome } from '../base/diagnostic.js';
import { type CellId, NONE } from '../base/ids.js';
import type { PlacementConstraint } from '../constraints/placement.js';
import { type Region, regionText } from '../fabric/region.js';

/** A constraint, and the tiles that it allows. With no "region" or "near", they are the whole chip. */
export interface RuleOnChip {
  readonly constraint: PlacementConstraint;
  readonly region: Region;
}

/** The same, with the packed cells that it names. */
export interface PlacementRule extends RuleOnChip {
  readonly cells: Int32Array;
}

/** The tiles that some rules all allow. */
export interface Area {
  readonly region: Region;
  readonly rules: readonly PlacementRule[];
}

export interface Areas {
  readonly rules: readonly PlacementRule[];
  readonly list: readonly Area[];
  /** Each cell's area, or NONE for a cell that no constraint names. */
  readonly areaOf: Int32Array;
  /** A tile group is a set of cells that must share a cluster. They are in one area. */
  readonly tileGroups: Groups;
  readonly tileGroupOf: Int32Array;
}

export const regionOfCell = (areas: Areas | undefined, cell: CellId): Region | undefined =>
  areas === undefined || areas.areaOf[cell] === NONE ? undefined : areas.list[areas.areaOf[cell]].region;

export const tileGroupOfCell = (areas: Areas | undefined, cell: CellId): number =>
  areas === undefined ? NONE : areas.tileGroupOf[cell];

export const tileGroupsOf = (areas: Areas | undefined): Int32Array[] =>
  areas ? range(areas.tileGroups.first.length - 1).map((group) => members(areas.tileGroups, group)) : [];

/** All that the legality of a placement depends on. There is none without constraints, so no key changes. */
export function columnsOf(areas: Areas | undefined): Int32Array[] {
  if (!areas) return [];
  const edges = areas.list.flatMap(({ region: { left, bottom, right, top } }) => [left, bottom, right, top]);
  return [areas.areaOf, areas.tileGroupOf, Int32Array.from(edges)];
}

/** A constraint in the user's own names, such as `that keeps uart in one tile within 2 tiles of tx`. */
export function describeRule({ constraint: { cells, region, near, isOneTile } }: RuleOnChip): string {
  const places = [
    isOneTile && 'in one tile',
    region && `in the region ${regionText(region)}`,
    near && `within ${near.within} tile${near.within === 1 ? '' : 's'} of ${listSome(near.ports, 3)}`,
  ];
  return `that keeps ${listSome(cells, 3)} ${places.filter(Boolean).join(' ')}`;
}

/** A diagnostic's line, which is the first rule's, and the lines of the others. */
export function linesOf([first, ...others]: readonly RuleOnChip[]): Partial<Diagnostic> {
  const related = others.flatMap((rule) =>
    rule.constraint.source
      ? { ...rule.constraint.source, message: `The constraint ${describeRule(rule)}.` }
      : [],
  );
  return { ...first.constraint.source, ...(related.length > 0 && { related: related.slice(0, 8) }) };
}
