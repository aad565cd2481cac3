// Combines placement rules into areas and tile groups, and refuses those that no placement can meet.
import { range } from '../base/arrays.js';
import { groupBy, members } from '../base/columns.js';
import { fail, listSome } from '../base/diagnostic.js';
import { type CellId, emptyIds, NONE } from '../base/ids.js';
import { getOrMake } from '../base/maps.js';
import { clusterAt, type Fabric } from '../fabric/fabric.js';
import { contains, intersection, type Region, regionText, tilesIn } from '../fabric/region.js';
import { type Area, type Areas, describeRule, linesOf, type PlacementRule, tileGroupsOf } from './areas.js';
import { type Design, rigidKindOf } from './design.js';

function refuse(rules: readonly PlacementRule[], why: string, hint?: string): never {
  return fail('bad-constraint', `The constraint ${describeRule(rules[0])} cannot be met: ${why}.`, {
    ...linesOf(rules),
    hint,
  });
}

/** Each cell's tile group. Rules for one tile that share a cell make one group. */
function numberTileGroups({ cells }: Design, rules: readonly PlacementRule[]): [Int32Array, number] {
  const leader = emptyIds(cells.count);
  const leaderOf = (cell: CellId): CellId => {
    while (leader[cell] !== cell) cell = leader[cell] = leader[leader[cell]];
    return cell;
  };
  for (const rule of rules.filter(({ constraint }) => constraint.isOneTile)) {
    for (const cell of rule.cells) if (leader[cell] === NONE) leader[cell] = cell;
    for (const cell of rule.cells) leader[leaderOf(cell)] = leaderOf(rule.cells[0]);
  }
  const numbers = new Map<CellId, number>();
  const groupOf = leader.map((own, cell) =>
    own === NONE ? NONE : getOrMake(numbers, leaderOf(cell), () => numbers.size),
  );
  return [groupOf, numbers.size];
}

/** The area of some cells that must all meet `rules`, and that are one cell or share a tile. */
function areaOf(fabric: Fabric, { cells }: Design, own: CellId[], rules: PlacementRule[]): Area {
  let { region } = rules[0];
  for (const rule of rules) {
    region = intersection(region, rule.region);
    if (tilesIn(region) > 0) continue;
    const rival = rules.find((other) => tilesIn(intersection(other.region, rule.region)) === 0) ?? rules[0];
    const shared = own.find((cell) => rule.cells.includes(cell) && rival.cells.includes(cell));
    refuse(
      [rule, rival],
      `${cells.name[shared ?? own[0]]} is also bound by the one ${describeRule(rival)}, and no tile meets all`,
      'Narrow one with "except". If synthesis merged two equal registers, (* keep *) keeps them apart.',
    );
  }
  for (const cell of own.filter((each) => cells.fixedSite[each] !== NONE)) {
    const [x, y] = [fabric.sites.x[cells.fixedSite[cell]], fabric.sites.y[cells.fixedSite[cell]]];
    const broken = rules.filter((rule) => !contains(rule.region, x, y));
    if (!contains(region, x, y))
      refuse(broken.length > 0 ? broken : rules, `${cells.name[cell]} is fixed in the tile at ${x}, ${y}`);
    if (own.length > 1) region = { left: x, bottom: y, right: x, top: y };
  }
  // The smallest region is the likeliest cause of a fault, and so is the one that a message names.
  return { region, rules: rules.toSorted((a, b) => tilesIn(a.region) - tilesIn(b.region)) };
}

function clusterSizesIn(fabric: Fabric, type: number, { left, bottom, right, top }: Region): number[] {
  const sizes: number[] = [];
  for (let y = bottom; y <= top; y++)
    for (let x = left; x <= right; x++) sizes.push(fabric.sites.clusterSize[clusterAt(fabric, type, x, y)]);
  return sizes;
}

function checkTileGroup(fabric: Fabric, design: Design, group: Int32Array, area: Area): void {
  const { name, type, rigidGroup } = design.cells;
  const rules = area.rules.filter(({ constraint }) => constraint.isOneTile);
  const typeName = (cell: CellId): string => fabric.sites.types[type[cell]].name;
  const [first] = group;
  const other = group.find((cell) => type[cell] !== type[first]);
  if (other !== undefined) refuse(rules, `no tile has both ${typeName(first)} and ${typeName(other)}`);
  const most = clusterSizesIn(fabric, type[first], area.region).reduce((a, b) => Math.max(a, b));
  if (most > 0 && group.length > most) {
    const hint = `They are ${listSome([...group].map((cell) => name[cell]))}.`;
    refuse(rules, `there are ${group.length} ${typeName(first)}, and a tile has ${most}`, hint);
  }
  const rigid = group.filter((cell) => rigidGroup[cell] !== NONE);
  const stranger = rigid.find((cell) => rigidGroup[cell] !== rigidGroup[rigid[0]]);
  if (stranger !== undefined) {
    const kind = rigidKindOf(fabric, design, stranger).name;
    refuse(rules, `${name[rigid[0]]} and ${name[stranger]} are each in a ${kind} of its own`);
  }
}

/** Refuses a region with fewer sites than there are cells that must be somewhere in it. */
function checkRoom(fabric: Fabric, { cells }: Design, { list, areaOf: areaOfCell }: Areas): void {
  const { types } = fabric.sites;
  const counts = new Int32Array(list.length * types.length);
  areaOfCell.forEach((area, cell) => area !== NONE && counts[area * types.length + cells.type[cell]]++);
  const regions = new Map(list.map(({ region }) => [regionText(region), region]));
  for (const region of [...regions.values()].sort((a, b) => tilesIn(a) - tilesIn(b))) {
    const inside = range(list.length).filter(
      (area) =>
        contains(region, list[area].region.left, list[area].region.bottom) &&
        contains(region, list[area].region.right, list[area].region.top),
    );
    types.forEach(({ name }, type) => {
      const users = inside.filter((area) => counts[area * types.length + type] > 0);
      if (users.length === 0) return;
      const needed = users.reduce((sum, area) => sum + counts[area * types.length + type], 0);
      const room = clusterSizesIn(fabric, type, region).reduce((a, b) => a + b);
      if (needed <= room) return;
      users.sort((a, b) => tilesIn(list[b].region) - tilesIn(list[a].region));
      refuse(
        [...new Set(users.flatMap((area) => list[area].rules))],
        `${regionText(region)} has room for ${room} ${name}, and ${needed} must go there`,
        'Allow more tiles, or leave some cells out with "except".',
      );
    });
  }
}

export function withAreas(fabric: Fabric, design: Design, rules: PlacementRule[]): Design {
  const rulesOf = new Map<CellId, number[]>();
  rules.forEach(({ cells }, rule) => cells.forEach((cell) => getOrMake(rulesOf, cell, () => []).push(rule)));
  const [tileGroupOf, groupCount] = numberTileGroups(design, rules);
  const tileGroups = groupBy(tileGroupOf, groupCount);
  const list: Area[] = [];
  const areas = { rules, list, areaOf: emptyIds(design.cells.count), tileGroups, tileGroupOf };
  const numbers = new Map<string, number>();
  for (const [cell, own] of rulesOf) {
    if (areas.areaOf[cell] !== NONE) continue;
    const together = tileGroupOf[cell] === NONE ? [cell] : [...members(tileGroups, tileGroupOf[cell])];
    const all = together.length === 1 ? own : [...new Set(together.flatMap((each) => rulesOf.get(each)!))];
    const make = (): Area =>
      areaOf(
        fabric,
        design,
        together,
        all.map((rule) => rules[rule]),
      );
    // Each fixed cell is checked, though it shares its area.
    if (design.cells.fixedSite[cell] !== NONE) make();
    const area = getOrMake(numbers, all.join(), () => list.push(make()) - 1);
    for (const each of together) areas.areaOf[each] = area;
  }
  for (const group of tileGroupsOf(areas))
    checkTileGroup(fabric, design, group, list[areas.areaOf[group[0]]]);
  checkRoom(fabric, design, areas);
  return { ...design, areas };
}
