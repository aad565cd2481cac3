// Reads a VTR architecture as an island. docs/research/fabrics.md says what is supported.
import { MOST_COLUMNS } from '../../lut/architecture.js';
import {
  type BlockType,
  BOTTOM,
  type Flexibility,
  type Island,
  LEFT,
  RIGHT,
  type Segment,
  type SwitchModel,
  TOP,
} from '../model.js';
import { MOST_SEGMENTS } from '../presets.js';
import { readCluster, readPad } from './blocks.js';
import type { Element } from './element.js';
import { MOST_PINS, portsOf, resolve } from './pins.js';

const SIDES = { top: TOP, right: RIGHT, bottom: BOTTOM, left: LEFT };
const MOST_PADS = 64;

/** The child that another element names. */
const named = (list: Element, user: Element, name: string): Element =>
  list.children.find((child) => child.word('name', '') === name) ??
  user.refuse(`names ${name}, which <${list.name}> does not have`);

function readSwitch(root: Element, user: Element, attribute = 'name'): SwitchModel {
  const element = named(root.one('switchlist'), user, user.word(attribute));
  element.choice('type', ['mux', 'tristate', 'buffer']);
  const [resistance, inputCapacitance, outputCapacitance] = ['R', 'Cin', 'Cout'].map((name) =>
    element.number(name, 0),
  );
  return { resistance, inputCapacitance, outputCapacitance, delay: element.delay('Tdel') / 1e9 };
}

function readPattern(element: Element | undefined, length: number): boolean[] | undefined {
  if (!element || length === Infinity) return undefined;
  const { words } = element;
  if (words.length !== length || !words.every((word) => /^[01TF]$/.test(word)))
    element.refuse(`needs ${length} of 0 or 1`);
  return words.map((word) => word === '1' || word === 'T');
}

function readSegment(root: Element, segment: Element, isOneWay: boolean): Segment {
  if (segment.has('axis')) segment.unsupported('<segment axis>');
  const length = segment.word('length') === 'longline' ? Infinity : segment.count('length', MOST_COLUMNS);
  const [wireSwitch, pinSwitch] = (isOneWay ? ['mux', 'mux'] : ['wire_switch', 'opin_switch']).map((name) =>
    readSwitch(root, segment.one(name)),
  );
  const boxes = readPattern(segment.find('sb'), length + 1);
  if (isOneWay && boxes && !(boxes[0] && boxes[length]))
    segment.one('sb').refuse('needs a 1 at both ends of a one-way wire');
  const [share, resistance, capacitance] = [
    segment.number('freq', 1),
    segment.number('Rmetal', 0),
    segment.number('Cmetal', 0),
  ];
  return {
    share,
    length,
    resistance,
    capacitance,
    wireSwitch,
    pinSwitch,
    boxes,
    taps: readPattern(segment.find('cb'), length),
  };
}

function readFlexibility(fc: Element, way: string): Flexibility {
  const isAbsolute = fc.choice(`${way}_type`, ['frac', 'abs']) === 'abs';
  const value = fc.number(`${way}_val`);
  return value > 0 && (isAbsolute || value <= 1)
    ? { value, isAbsolute }
    : fc.refuse(`needs an ${way}_val above 0, and no fraction above 1`);
}

/** `holder` is whichever of the sub-tile, the tile and the block has the pins' places. */
function readBlock(root: Element, holder: Element, names: string[]): BlockType {
  const all = portsOf(holder).flatMap((port) =>
    Array.from({ length: port.count('num_pins', MOST_PINS) }, () => ({ port, sides: 0 })),
  );
  const locations = holder.find('pinlocations');
  if (locations?.choice('pattern', ['spread', 'custom']) === 'custom') {
    const ports = new Map(
      portsOf(holder).map((port) => [port.word('name'), all.filter((pin) => pin.port === port)]),
    );
    for (const location of locations.all('loc')) {
      const side = SIDES[location.choice('side', ['top', 'right', 'bottom', 'left'])];
      for (const pin of resolve(location, location.words, new Map(names.map((name) => [name, [ports]]))))
        pin.sides |= side;
    }
  } else {
    all.forEach((pin, index) => (pin.sides = 1 << (index % 4)));
  }
  const sidesOf = (kind: string): number[] =>
    all.filter(({ port }) => port.name === kind).map(({ sides }) => sides);
  const [inputs, outputs] = [sidesOf('input'), sidesOf('output')];
  if ([...inputs, ...outputs].includes(0)) locations!.refuse('leaves a pin on no side');
  const fc = holder.find('fc') ?? root.one('device').find('default_fc') ?? holder.one('fc');
  return { inputs, outputs, fcIn: readFlexibility(fc, 'in'), fcOut: readFlexibility(fc, 'out') };
}

/** Files from before VTR 8.1 have no tiles, and say it all in the block. */
function readTile(root: Element, use: Element): { block: BlockType; type: Element; holder: Element } {
  const [tiles, blocks] = [root.find('tiles'), root.one('complexblocklist')];
  const tile = named(tiles ?? blocks, use, use.word('type'));
  for (const extent of ['width', 'height']) tile.choice(extent, ['1'], '1');
  if (tile.all('sub_tile').length > 1) tile.all('sub_tile')[1].unsupported('A second <sub_tile>');
  const holder = tile.find('sub_tile') ?? tile;
  const site = tiles && holder.one('equivalent_sites').one('site');
  site?.choice('pin_mapping', ['direct'], 'direct');
  const type = site ? named(blocks, site, site.word('pb_type')) : tile;
  const pinsOf = (owner: Element): string =>
    portsOf(owner)
      .map((port) => `${port.name} ${port.word('num_pins')}`)
      .join();
  if (pinsOf(holder) !== pinsOf(type)) holder.refuse(`has other pins than its block ${type.word('name')}`);
  return { block: readBlock(root, holder, [tile.word('name'), holder.word('name')]), type, holder };
}

function readExtent(layout: Element): Pick<Island, 'aspect' | 'array'> {
  if (layout.name === 'auto_layout')
    return { aspect: layout.number('aspect_ratio', 1) || layout.refuse('needs an aspect_ratio above 0') };
  const [columns, rows] = ['width', 'height'].map((extent) => layout.count(extent, MOST_COLUMNS + 2) - 2);
  return Math.min(columns, rows) > 0
    ? { aspect: columns / rows, array: { columns, rows } }
    : layout.refuse('has no room within its pads');
}

export function readVtr(root: Element): Island {
  if (root.name !== 'architecture') root.refuse('is not <architecture>');
  root.checkGrammar();
  const [device, layouts] = [root.one('device'), root.one('layout')];
  const layout = layouts.find('auto_layout') ?? layouts.children[0] ?? layouts.one('auto_layout');
  layout.find('corners')?.choice('type', ['EMPTY']);
  const [pad, logic] = ['perimeter', 'fill'].map((name) => readTile(root, layout.one(name)));
  logic.holder.choice('capacity', ['1'], '1');
  const { crossbar, delays } = readCluster(logic.type);
  for (const port of crossbar ? portsOf(logic.holder) : []) {
    if (port.name === 'input') port.choice('equivalent', ['full'], 'none');
    if (port.name === 'output' && logic.block.outputs.length > 1)
      port.choice('equivalent', ['instance', 'full'], 'none');
  }
  for (const axis of device.find('chan_width_distr')?.children ?? []) {
    axis.choice('distr', ['uniform']);
    if (axis.number('peak', 1) !== 1) axis.unsupported(`<${axis.name} peak> other than 1`);
  }
  device.one('switch_block').choice('fs', ['3'], '3');
  const list = root.one('segmentlist');
  const used = list.all('segment').filter((segment) => segment.number('freq', 1) > 0);
  if (used.length === 0 || used.length > MOST_SEGMENTS)
    list.refuse(`needs 1 to ${MOST_SEGMENTS} segments with a freq above 0`);
  const direction = used[0].choice('type', ['unidir', 'bidir']);
  for (const segment of used) segment.choice('type', [direction]);
  return {
    logic: logic.block,
    crossbar,
    pad: pad.block,
    padsPerTile: pad.holder.count('capacity', MOST_PADS, 1),
    delays: { ...delays, ...readPad(pad.type) },
    switchBox: device.one('switch_block').choice('type', ['subset', 'wilton', 'universal']),
    isOneWay: direction === 'unidir',
    segments: used.map((segment) => readSegment(root, segment, direction === 'unidir')),
    inputSwitch: readSwitch(root, device.one('connection_block'), 'input_switch_name'),
    ...readExtent(layout),
  };
}
