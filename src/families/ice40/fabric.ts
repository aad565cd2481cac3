// Expands a die's tile shapes into the flat routing graph.
import { checkRange, MOST_IN_TWO_BYTES } from '../../base/columns.js';
import { getOrMake } from '../../base/maps.js';
import { type Fabric, packBox, packSwitch, type Remedies, type FabricTuning } from '../../fabric/fabric.js';
import { gridMetric } from '../../fabric/grid-metric.js';
import type { Switches } from '../../fabric/switches.js';
import type { TileShape } from './database.js';
import { type Delays, SWITCH_KINDS, type SwitchKind } from './delays.js';
import type { Die, Tile } from './die.js';
import { sitesOf } from './sites.js';

/** A switch's pattern is the address of its multiplexer's first bit times this, plus the value of the bits. */
export const PATTERN_STRIDE = 32;

/** Wire classes, by the first pattern that one of a wire's names matches. Costs follow scarcity. A pin costs as
 * much as a local track, or two nets would sooner share a pin than look for another track. */
const WIRE_CLASSES = [
  { pattern: /^span4_(horz_[lr]|vert_[tb])/, cost: 0.3, isEntry: false },
  { pattern: /^(sp4_h|span4_horz)/, cost: 0.3, isEntry: false },
  { pattern: /^(sp4_|span4_vert)/, cost: 0.3, isEntry: false },
  { pattern: /^(sp12_h|span12_horz)/, cost: 0.5, isEntry: false },
  { pattern: /^(sp12_v|span12_vert)/, cost: 0.5, isEntry: false },
  { pattern: /^(local_|glb2local)/, cost: 0.3, isEntry: true },
  { pattern: /./, cost: 0.3, isEntry: true },
];

function switchKind(tileType: string, source: string, target: string): SwitchKind {
  if (/^(sp|span)(4|12)_/.test(target)) {
    const isLong = target.includes('12_h') || target.includes('12_v');
    const isAcross = /^[a-z0-9]+_h/.test(target);
    if (!source.startsWith('sp')) return isLong ? 'output12' : 'output4';
    if (isLong) return isAcross ? 'across12' : 'along12';
    if (source.startsWith('sp12')) return 'from12to4';
    if (tileType === 'io') return 'edge4';
    return isAcross ? 'across4' : 'along4';
  }
  if (target.startsWith('local_')) return 'local';
  if (target.startsWith('glb2local')) return 'globalToLocal';
  if (target === 'carry_in_mux') return 'carry';
  if (/clk$/i.test(target)) return 'clock';
  if (/(cen|CLKE)$/.test(target)) return 'enable';
  if (/(s_r|\/[RW]E)$/.test(target)) return 'reset';
  return tileType === 'io' ? 'padInput' : 'input';
}

/** A shape's switches as columns, so that stamping them on a tile is one tight loop. */
interface Template {
  nameClass: Uint8Array;
  source: Uint16Array;
  target: Uint16Array;
  kind: Uint8Array;
  pattern: Uint16Array;
  isEntry: Uint8Array;
  /** For each name, how many onward switches and how many entries leave it. */
  runLength: Uint16Array;
}

/** A cache of each wire name's class. Most names are in every shape. */
const knownClasses = new Map<string, number>();
const classOf = (name: string): number => WIRE_CLASSES.findIndex(({ pattern }) => pattern.test(name));

function templateOf({ type, names, multiplexers }: TileShape): Template {
  const nameClass = Uint8Array.from(names, (name) => getOrMake(knownClasses, name, classOf));
  const count = multiplexers.reduce((sum, { sources }) => sum + sources.length, 0);
  const source = new Uint16Array(count);
  const target = new Uint16Array(count);
  const pattern = new Uint16Array(count);
  const kind = new Uint8Array(count);
  const isEntry = new Uint8Array(count);
  let next = 0;
  multiplexers.forEach((multiplexer) => {
    // All sources of one multiplexer are of one kind.
    const kindName = switchKind(type, names[multiplexer.sources[0]], names[multiplexer.target]);
    checkRange("A switch's pattern", (multiplexer.bits[0] + 1) * PATTERN_STRIDE - 1, MOST_IN_TWO_BYTES);
    const end = next + multiplexer.sources.length;
    source.set(multiplexer.sources, next);
    target.fill(multiplexer.target, next, end);
    kind.fill(SWITCH_KINDS.indexOf(kindName), next, end);
    isEntry.fill(Number(WIRE_CLASSES[nameClass[multiplexer.target]].isEntry), next, end);
    for (const value of multiplexer.patterns) pattern[next++] = multiplexer.bits[0] * PATTERN_STRIDE + value;
  });
  const runLength = new Uint16Array(names.length * 2);
  for (let index = 0; index < count; index++) runLength[source[index] * 2 + isEntry[index]]++;
  return { nameClass, source, target, kind, pattern, isEntry, runLength };
}

interface Extents {
  minX: Uint8Array;
  minY: Uint8Array;
  maxX: Uint8Array;
  maxY: Uint8Array;
  wireClass: Uint8Array;
}

// Each tile's work is a function of its own, which the JIT compiles far sooner than one long loop.
function extendWires(
  { minX, minY, maxX, maxY, wireClass }: Extents,
  { x, y, wires }: Tile,
  { nameClass }: Template,
): void {
  for (let name = 0; name < wires.length; name++) {
    const wire = wires[name];
    if (x < minX[wire]) minX[wire] = x;
    if (y < minY[wire]) minY[wire] = y;
    if (x > maxX[wire]) maxX[wire] = x;
    if (y > maxY[wire]) maxY[wire] = y;
    if (nameClass[name] < wireClass[wire]) wireClass[wire] = nameClass[name];
  }
}

function countSwitches(next: Int32Array, { wires }: Tile, { runLength }: Template): void {
  for (let run = 0; run < runLength.length; run++)
    next[wires[run >> 1] * 2 + (run & 1) + 1] += runLength[run];
}

function stampSwitches(
  switches: Omit<Switches, 'count' | 'delay'>,
  next: Int32Array,
  { x, y, wires }: Tile,
  template: Template,
): void {
  const { source, target, info, pattern } = switches;
  const position = packSwitch(x, y, 0);
  for (let index = 0; index < template.source.length; index++) {
    const wire = wires[template.source[index]];
    const id = next[wire * 2 + template.isEntry[index]]++;
    source[id] = wire;
    target[id] = wires[template.target[index]];
    info[id] = position | packSwitch(0, 0, template.kind[index]);
    pattern[id] = template.pattern[index];
  }
}

function describeWires(
  die: Die,
  templates: Map<TileShape, Template>,
): { box: Int32Array; class: Uint8Array } {
  const { wireCount } = die.database;
  const minX = new Uint8Array(wireCount).fill(255);
  const minY = new Uint8Array(wireCount).fill(255);
  const wireClass = new Uint8Array(wireCount).fill(255);
  const maxX = new Uint8Array(wireCount);
  const maxY = new Uint8Array(wireCount);
  for (const tile of die.tiles)
    extendWires({ minX, minY, maxX, maxY, wireClass }, tile, templates.get(tile.shape)!);
  const box = new Int32Array(wireCount);
  for (let wire = 0; wire < wireCount; wire++) {
    box[wire] = packBox(minX[wire], minY[wire], maxX[wire], maxY[wire]);
    wireClass[wire] = Math.min(wireClass[wire], WIRE_CLASSES.length - 1);
  }
  // A latch wire is named along a whole edge, but a route has to end in the one tile that drives it.
  for (const [x, y] of die.database.latchInputs)
    box[die.wire(die.tile(x, y), 'fabout')] = packBox(x, y, x, y);
  return { box, class: wireClass };
}

const TUNING: FabricTuning = {
  tilesPerNs: () => 60,
  criticalityExponent: 26,
  // Tessier has 0.0075 and 0.03. Our first iteration lets nets share wires cheaply, and tile inputs are contested too.
  routability: [0.1, 0.16],
  macroMargin: 0,
};

const REMEDIES: Remedies = {
  forSites: ({ key }) =>
    key === 'pads'
      ? "Use a larger package, or --set pads=none for a module's area and clock alone."
      : 'Trim the design or use a larger part.',
  forWires: 'Try another --seed or a larger part.',
};

export function buildFabric(die: Die, delays: Delays, name: string, storedLookahead?: Float32Array): Fabric {
  const { width, height, wireCount, shapes } = die.database;
  const templates = new Map(shapes.map((shape) => [shape, templateOf(shape)]));

  // Each wire has two runs of switches: onward ones, then entries.
  const next = new Int32Array(wireCount * 2 + 1);
  for (const tile of die.tiles) countSwitches(next, tile, templates.get(tile.shape)!);
  const firstSwitch = new Int32Array(wireCount + 1);
  const firstEntry = new Int32Array(wireCount);
  for (let wire = 0; wire < wireCount; wire++) {
    firstEntry[wire] = next[wire * 2 + 1] += next[wire * 2];
    firstSwitch[wire + 1] = next[wire * 2 + 2] += next[wire * 2 + 1];
  }

  const count = firstSwitch[wireCount];
  const source = new Int32Array(count);
  const target = new Int32Array(count);
  const info = new Int32Array(count);
  const pattern = new Uint16Array(count);
  for (const tile of die.tiles)
    stampSwitches({ source, target, info, pattern }, next, tile, templates.get(tile.shape)!);

  const classCost = Float32Array.from(WIRE_CLASSES, ({ cost }) => cost);
  return {
    name,
    width,
    height,
    size: { columns: width, rows: height },
    metric: gridMetric({ width, height }),
    tuning: TUNING,
    remedies: REMEDIES,
    storedLookahead,
    sites: sitesOf(die),
    wires: { count: wireCount, ...describeWires(die, templates), classCost, firstSwitch, firstEntry },
    switches: { count, source, target, info, pattern, delay: delays.switchDelays() },
  };
}
