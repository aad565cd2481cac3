// Expands a die's tile shapes into the flat routing graph.
import { type Fabric, packBox, packSwitch } from '../../fabric/fabric.js';
import type { TileShape } from './database.js';
import { type Delays, SWITCH_KINDS, type SwitchKind } from './delays.js';
import type { Die } from './die.js';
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
}

function templateOf({ type, names, multiplexers }: TileShape): Template {
  const nameClass = Uint8Array.from(names, (name) =>
    WIRE_CLASSES.findIndex(({ pattern }) => pattern.test(name)),
  );
  const count = multiplexers.reduce((sum, { sources }) => sum + sources.length, 0);
  const [source, target, pattern] = [0, 1, 2].map(() => new Uint16Array(count));
  const [kind, isEntry] = [0, 1].map(() => new Uint8Array(count));
  let next = 0;
  multiplexers.forEach((multiplexer) => {
    // All sources of one multiplexer are of one kind.
    const kindName = switchKind(type, names[multiplexer.sources[0]], names[multiplexer.target]);
    const end = next + multiplexer.sources.length;
    source.set(multiplexer.sources, next);
    target.fill(multiplexer.target, next, end);
    kind.fill(SWITCH_KINDS.indexOf(kindName), next, end);
    isEntry.fill(Number(WIRE_CLASSES[nameClass[multiplexer.target]].isEntry), next, end);
    for (const value of multiplexer.patterns) pattern[next++] = multiplexer.bits[0] * PATTERN_STRIDE + value;
  });
  return { nameClass, source, target, kind, pattern, isEntry };
}

function describeWires(
  die: Die,
  templates: Map<TileShape, Template>,
): { box: Int32Array; class: Uint8Array } {
  const { wireCount } = die.database;
  const [minX, minY, wireClass] = [0, 1, 2].map(() => new Uint8Array(wireCount).fill(255));
  const [maxX, maxY] = [0, 1].map(() => new Uint8Array(wireCount));
  for (const { x, y, shape, wires } of die.tiles) {
    const { nameClass } = templates.get(shape)!;
    for (let name = 0; name < wires.length; name++) {
      const wire = wires[name];
      minX[wire] = Math.min(minX[wire], x);
      minY[wire] = Math.min(minY[wire], y);
      maxX[wire] = Math.max(maxX[wire], x);
      maxY[wire] = Math.max(maxY[wire], y);
      wireClass[wire] = Math.min(wireClass[wire], nameClass[name]);
    }
  }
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

export function buildFabric(die: Die, delays: Delays, name: string): Fabric {
  const { width, height, wireCount, shapes } = die.database;
  const templates = new Map(shapes.map((shape) => [shape, templateOf(shape)]));

  // Each wire has two runs of switches: onward ones, then entries.
  const next = new Int32Array(wireCount * 2 + 1);
  for (const { shape, wires } of die.tiles) {
    const { source, isEntry } = templates.get(shape)!;
    for (let index = 0; index < source.length; index++) next[wires[source[index]] * 2 + isEntry[index] + 1]++;
  }
  for (let run = 1; run < next.length; run++) next[run] += next[run - 1];
  const firstSwitch = new Int32Array(wireCount + 1).map((_, wire) => next[wire * 2]);
  const firstEntry = new Int32Array(wireCount).map((_, wire) => next[wire * 2 + 1]);

  const count = firstSwitch[wireCount];
  const [source, target, info] = [0, 1, 2].map(() => new Int32Array(count));
  const pattern = new Uint16Array(count);
  for (const { x, y, shape, wires } of die.tiles) {
    const template = templates.get(shape)!;
    for (let index = 0; index < template.source.length; index++) {
      const wire = wires[template.source[index]];
      const id = next[wire * 2 + template.isEntry[index]]++;
      source[id] = wire;
      target[id] = wires[template.target[index]];
      info[id] = packSwitch(x, y, template.kind[index]);
      pattern[id] = template.pattern[index];
    }
  }

  const classCost = Float32Array.from(WIRE_CLASSES, ({ cost }) => cost);
  return {
    name,
    width,
    height,
    sites: sitesOf(die),
    wires: { count: wireCount, ...describeWires(die, templates), classCost, firstSwitch, firstEntry },
    switches: { count, source, target, info, pattern, delay: delays.switchDelays() },
  };
}
