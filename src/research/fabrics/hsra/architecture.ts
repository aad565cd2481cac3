// HSRA (Tsu, DeHon and others): a binary tree with a LUT at each leaf, whose channels double in width at some levels.
// The papers do not say where its pads are, or how slow it is. Here each leaf has a pad, and delays are round figures.
import { range } from '../../../base/arrays.js';
import { fail } from '../../../base/diagnostic.js';
import { checkLimit } from '../../../base/limits.js';
import type { SiteSpec } from '../../../fabric/build-sites.js';
import { LOGIC, packBox, packPosition } from '../../../fabric/fabric.js';
import { GraphBuilder, type WireClass } from '../build-graph.js';
import { type Architecture, type DeviceModel, deviceModelOf, PAD } from '../lut/architecture.js';
import type { FabricSize } from '../sized.js';
import { columnOf, FIRST_LEVEL_CLASS, MOST_LEVELS, rowOf, treeMetric } from './tree.js';

const LUT_SIZE = 4;
const [OUTPUT, INPUT] = [0, 1];
const BASE_WIDTH = 8;
const MOST_BASE_WIDTH = 128;
/** Nanoseconds through a switch, and along each tile of wire. */
const SWITCH_DELAY = 0.2;
const TILE_DELAY = 0.05;

const lengthAt = (level: number): number => 2 ** (level >> 1);

/** The tracks above a subtree. With a growth of a half, every other box doubles them, from the first on. */
const widthAt = (level: number, base: number, growth: number): number =>
  base * 2 ** Math.ceil(level * growth - 0.05);

function build(growth: number, size: FabricSize, name: string): DeviceModel {
  const { columns, rows, channelWidth } = size;
  const leaves = columns * rows;
  const levels = Math.log2(leaves);
  const all = range(levels);
  checkLimit(
    'switches in a fabric',
    all.reduce((sum, level) => sum + 6 * (leaves >> level) * widthAt(level, channelWidth, growth), 0),
  );
  const classes: WireClass[] = [
    { name: 'OPIN', cost: SWITCH_DELAY },
    { name: 'IPIN', cost: SWITCH_DELAY, isEntry: true },
    ...all.map((level) => ({ name: `LEVEL${level}`, cost: SWITCH_DELAY, length: lengthAt(level) })),
  ];
  const graph = new GraphBuilder(classes);
  const firstTrack = all.map((level) => {
    const first = graph.wireCount;
    for (let low = 0, high = 2 ** level - 1; low < leaves; low += 2 ** level, high += 2 ** level)
      for (let track = 0; track < widthAt(level, channelWidth, growth); track++)
        graph.addWire(
          FIRST_LEVEL_CLASS + level,
          packBox(columnOf(low), rowOf(low), columnOf(high), rowOf(high)),
          track,
        );
    return first;
  });
  for (const level of all) {
    const [width, above] = [level, level + 1].map((each) => widthAt(each, channelWidth, growth));
    for (let subtree = 0; subtree < leaves >> level; subtree++) {
      const corner = ((subtree | 1) << level) - 1;
      const position = packPosition(columnOf(corner), rowOf(corner));
      for (let track = 0; track < width; track++) {
        const own = firstTrack[level] + subtree * width + track;
        graph.addSwitch(own, firstTrack[level] + (subtree ^ 1) * width + track, position, level + 1);
        if (level + 1 === levels) continue;
        const parent =
          firstTrack[level + 1] + (subtree >> 1) * above + track + (subtree & 1) * (above - width);
        graph.addSwitch(own, parent, position, level + 2, 1);
        graph.addSwitch(parent, own, position, level + 1, 2 + (subtree & 1));
      }
    }
  }
  const specs: SiteSpec[] = [];
  for (let leaf = 0; leaf < leaves; leaf++) {
    const [x, y] = [columnOf(leaf), rowOf(leaf)];
    const pin = (wireClass: number, number: number, from = 0, count = channelWidth): number => {
      const wire = graph.addWire(wireClass, packBox(x, y, x, y), number);
      for (let track = from; track < from + count; track++) {
        const own = firstTrack[0] + leaf * channelWidth + track;
        if (wireClass === INPUT) graph.addSwitch(own, wire, packPosition(x, y), 0, 4 + number);
        else graph.addSwitch(wire, own, packPosition(x, y), 1, track);
      }
      return wire;
    };
    // Any four tracks can reach the four inputs, in some order.
    const reach = Math.max(1, channelWidth - LUT_SIZE + 1);
    const inputs = Array.from({ length: LUT_SIZE }, (_, input) =>
      pin(INPUT, input, input % (channelWidth - reach + 1), reach),
    );
    specs.push({ type: LOGIC, x, y, pins: [pin(OUTPUT, LUT_SIZE), ...inputs] });
    specs.push({ type: PAD, x, y, pins: [pin(OUTPUT, LUT_SIZE + 2), pin(INPUT, LUT_SIZE + 1)] });
  }
  const deviceModel = deviceModelOf({
    name,
    size,
    grid: { width: columns, height: rows },
    graph: graph.finish((model) => SWITCH_DELAY + (model > 0 ? TILE_DELAY * lengthAt(model - 1) : 0)),
    specs,
    logic: { lutSize: LUT_SIZE, inputLimit: LUT_SIZE },
  });
  return { ...deviceModel, fabric: { ...deviceModel.fabric, metric: treeMetric(levels) } };
}

export function hsraArchitecture(growth = 0.5): Architecture {
  const arrays = Array.from({ length: MOST_LEVELS }, (_, at) => ({
    columns: 2 ** ((at + 2) >> 1),
    rows: 2 ** ((at + 1) >> 1),
  }));
  return {
    delays: {
      lut: new Array(LUT_SIZE).fill(0.5),
      lutToOutput: 0,
      clockToOutput: 0.3,
      setup: 0.2,
      inputPad: 0.3,
      outputPad: 0.3,
    },
    clusterSize: 1,
    hasCrossbar: false,
    placers: { usual: 'tree', tight: 'tree' },
    widths: { step: 1, sample: BASE_WIDTH, most: MOST_BASE_WIDTH },
    utilization: 1,
    arrays,
    arrayOf: ({ columns, rows }) =>
      arrays.findLast(
        (array) => (columns ?? array.columns) === array.columns && (rows ?? array.rows) === array.rows,
      ) ?? fail('usage', "A tree's columns are a power of two, and its rows as many or half as many."),
    padsOf: ({ columns, rows }) => columns * rows,
    estimateWidth: () => BASE_WIDTH,
    build: (size, name) => build(growth, size, name),
  };
}
