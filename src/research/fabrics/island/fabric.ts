// Builds an island's routing graph at one size. Delays are Elmore's, as in VPR: a buffered switch charges its whole
// wire, together with every switch that hangs on it.
import { range } from '../../../base/arrays.js';
import type { WireId } from '../../../base/ids.js';
import { checkLimit } from '../../../base/limits.js';
import type { SiteSpec } from '../../../fabric/build-sites.js';
import { LOGIC, packBox, packPosition } from '../../../fabric/fabric.js';
import { GraphBuilder, type WireClass } from '../build-graph.js';
import { type DeviceModel, deviceModelOf, PAD, REGISTER } from '../lut/architecture.js';
import type { FabricSize } from '../sized.js';
import { ACROSS, Channels, type Spot, UPRIGHT } from './channels.js';
import {
  type BlockType,
  BOTTOM,
  type Flexibility,
  type Island,
  LEFT,
  RIGHT,
  spreadPins,
  type SwitchModel,
  TOP,
} from './model.js';
import { joinChannels } from './switch-boxes.js';

// Classes of wire. The last two exist only behind a crossbar.
const [TILE_OUTPUT, TILE_INPUT, CELL_OUTPUT, CELL_INPUT, FIRST_TRACK] = [0, 1, 2, 3, 4];
// Models of switch. Then each segment has one from a wire and one from a pin.
const [TO_INPUT, CROSSBAR, FEEDBACK, TO_OUTPUT, FIRST_DRIVER] = [0, 1, 2, 3, 4];
/**
 * A switch's pattern is its track's number times this, plus the side. Switches at pins use the values above the sides.
 */
const PATTERN_STRIDE = 16;
const NS = 1e9;

const elmore = ({ delay, resistance }: SwitchModel, ohms = 0, farads = 0): number =>
  NS * (delay + (resistance + ohms / 2) * farads);

/** A wire costs the square root of its length, in units of about a short one's delay. */
function classesOf({ segments }: Island, { columns, rows }: FabricSize): WireClass[] {
  const lengthOf = (length: number): number => (length === Infinity ? Math.max(columns, rows) : length);
  const { wireSwitch, capacitance, length } = segments.reduce((a, b) => (b.length < a.length ? b : a));
  const typical = elmore(wireSwitch, 0, (capacitance + 2 * wireSwitch.outputCapacitance) * lengthOf(length));
  const unit = Math.max(0.01, typical) / Math.sqrt(lengthOf(length));
  return [
    { name: 'OPIN', cost: unit },
    { name: 'IPIN', cost: unit, isEntry: true },
    { name: '', cost: 0 },
    { name: '', cost: unit / 4, isEntry: true },
    ...segments.flatMap((segment) =>
      ['CHANX', 'CHANY'].map((name) => ({
        name,
        cost: unit * Math.sqrt(lengthOf(segment.length)),
        length: segment.length,
      })),
    ),
  ];
}

/** `count` of the tracks, evenly spaced. Each pin has its own `phase`, from 0 to 1, so that together they reach all. */
function spaced(tracks: number[], count: number, phase: number): number[] {
  const taken = Math.min(tracks.length, Math.max(1, count));
  return Array.from({ length: taken }, (_, at) => tracks[Math.floor(((at + phase) * tracks.length) / taken)]);
}

function tileOf({ logic, hasFreeRegisters }: Island): BlockType {
  const { length: cells } = logic.outputs;
  return hasFreeRegisters ? { ...logic, ...spreadPins(logic.inputs.length + cells, 2 * cells) } : logic;
}

class IslandBuilder {
  readonly specs: SiteSpec[] = [];
  readonly graph: GraphBuilder;
  private readonly channels: Channels;
  /** The wires and places whose buffer towards the pins has been counted. */
  private readonly tapped = new Set<number>();

  constructor(
    private readonly island: Island,
    size: FabricSize,
  ) {
    this.graph = new GraphBuilder(classesOf(island, size));
    this.channels = new Channels(island, size, this.graph, FIRST_TRACK);
  }

  addSwitchBox(x: number, y: number): void {
    const { island, channels, graph } = this;
    const loaded = new Set<WireId>();
    joinChannels(island, channels, x, y, (source, target, side, track) => {
      const { inputCapacitance, outputCapacitance } = channels.segmentOf(track).wireSwitch;
      graph.addSwitch(
        source,
        target,
        packPosition(x, y),
        FIRST_DRIVER + 2 * channels.kindOf(track),
        track * PATTERN_STRIDE + side,
      );
      // Two-way switches that leave one wire at one box share a buffer.
      if (island.isOneWay || !loaded.has(source)) channels.capacitance[source] += inputCapacitance;
      if (!island.isOneWay) channels.capacitance[target] += outputCapacitance;
      loaded.add(source);
    });
  }

  addPads(x: number, y: number): void {
    const { pad, padsPerTile } = this.island;
    for (let slot = 0; slot < padsPerTile; slot++) {
      const { inputs, outputs } = this.addPins(pad, x, y, slot, padsPerTile);
      this.specs.push({ type: PAD, x, y, pins: [...outputs, ...inputs] });
    }
  }

  addLogic(x: number, y: number): void {
    const { graph, island } = this;
    const { inputs, outputs } = this.addPins(tileOf(island), x, y, 0, 1);
    if (!island.crossbar || island.andChain)
      return void this.specs.push({ type: LOGIC, x, y, pins: [...outputs, ...inputs] });
    const [box, position] = [packBox(x, y, x, y), packPosition(x, y)];
    const results = outputs.map((_, slot) => graph.addWire(CELL_OUTPUT, box, slot));
    let lutPin = 0;
    const { length: luts } = island.logic.outputs;
    for (const [slot, result] of results.entries()) {
      (slot < luts ? outputs.slice(0, luts) : outputs.slice(luts)).forEach((output, at) =>
        graph.addSwitch(result, output, position, TO_OUTPUT, at * PATTERN_STRIDE + 10),
      );
      const pins = (slot < luts ? island.delays.lut : [0]).map((_, pin) =>
        graph.addWire(CELL_INPUT, box, pin),
      );
      for (const pin of pins) {
        const pattern = lutPin++ * PATTERN_STRIDE + 9;
        for (const input of inputs) graph.addSwitch(input, pin, position, CROSSBAR, pattern);
        for (const other of results) graph.addSwitch(other, pin, position, FEEDBACK, pattern);
      }
      this.specs.push({ type: slot < luts ? LOGIC : REGISTER, x, y, pins: [result, ...pins] });
    }
  }

  delayOf(model: number, target: WireId): number {
    const { segments, inputSwitch, crossbar } = this.island;
    if (model === TO_INPUT) return elmore(inputSwitch);
    if (model < FIRST_DRIVER)
      return model === CROSSBAR
        ? crossbar!.input
        : model === FEEDBACK
          ? crossbar!.feedback
          : crossbar!.output;
    const { wireSwitch, pinSwitch } = segments[(model - FIRST_DRIVER) >> 1];
    return elmore(
      model % 2 === 0 ? wireSwitch : pinSwitch,
      this.channels.resistance[target],
      this.channels.capacitance[target],
    );
  }

  /** Adds the pins of one of a tile's `copies` of a block. */
  private addPins(
    block: BlockType,
    x: number,
    y: number,
    copy: number,
    copies: number,
  ): Record<'inputs' | 'outputs', WireId[]> {
    const { graph, channels, island } = this;
    const spots: [number, Spot][] = [
      [TOP, { axis: ACROSS, line: y, place: x }],
      [RIGHT, { axis: UPRIGHT, line: x, place: y }],
      [BOTTOM, { axis: ACROSS, line: y - 1, place: x }],
      [LEFT, { axis: UPRIGHT, line: x - 1, place: y }],
    ];
    const position = packPosition(x, y);
    /** Adds one pin. A `half` of an input reaches every other one of that input's tracks. */
    const add = (
      sides: number,
      pin: number,
      pins: readonly number[],
      isInput: boolean,
      half?: number,
    ): WireId => {
      const number =
        copy * (block.inputs.length + block.outputs.length) + pin + (isInput ? 0 : block.inputs.length);
      const wire = graph.addWire(isInput ? TILE_INPUT : TILE_OUTPUT, packBox(x, y, x, y), number);
      // Inputs on one side cover each other's gaps. Outputs do so all round the tile.
      const peers = [...pins.keys()].filter((other) => !isInput || pins[other] === sides);
      const phase = (copy * peers.length + peers.indexOf(pin)) / (copies * peers.length);
      spots.forEach(([side, spot], index) => {
        if (!(sides & side) || !channels.has(spot)) return;
        const tracks = this.tracksFor(spot, isInput ? block.fcIn : block.fcOut, phase, isInput);
        for (const track of half === undefined ? tracks : tracks.filter((_, at) => at % 2 === half)) {
          const own = channels.wireAt(spot, track);
          if (isInput) {
            graph.addSwitch(own, wire, position, TO_INPUT, number * PATTERN_STRIDE + 8);
            const tap = own * 128 + spot.place;
            if (!this.tapped.has(tap)) channels.capacitance[own] += island.inputSwitch.inputCapacitance;
            this.tapped.add(tap);
          } else {
            graph.addSwitch(
              wire,
              own,
              position,
              FIRST_DRIVER + 2 * channels.kindOf(track) + 1,
              track * PATTERN_STRIDE + 4 + index,
            );
            if (!island.isOneWay)
              channels.capacitance[own] += channels.segmentOf(track).pinSwitch.outputCapacitance;
          }
        }
      });
      return wire;
    };
    const parts = island.andChain && block === island.logic ? [undefined, 0, 1] : [undefined];
    return {
      inputs: parts.flatMap((half) =>
        block.inputs.map((sides, pin, pins) => add(sides, pin, pins, true, half)),
      ),
      outputs: block.outputs.map((sides, pin, pins) => add(sides, pin, pins, false)),
    };
  }

  /** One-way tracks count half in each direction, and an output drives only those that start beside it. */
  private tracksFor(
    spot: Spot,
    { value, isAbsolute }: Flexibility,
    phase: number,
    isInput: boolean,
  ): number[] {
    const { channels } = this;
    const count = isAbsolute ? value : value * channels.width;
    const all = range(channels.width);
    if (!this.island.isOneWay)
      return spaced(
        all.filter((track) => channels.hasTap(spot, track)),
        Math.round(count),
        phase,
      );
    const isOpen = (track: number): boolean =>
      isInput ? channels.hasTap(spot, track) : channels.endsAt(spot, track, track % 2 === 1);
    return [0, 1].flatMap((parity) =>
      spaced(
        all.filter((track) => track % 2 === parity && isOpen(track)),
        Math.round(count / 2),
        phase,
      ),
    );
  }
}

/** Estimates the switches in a tile, without building them. */
function switchesInTile(island: Island): { fixed: number; forEachTrack: number } {
  const [logic, { crossbar, delays }] = [tileOf(island), island];
  const [inputs, cells] = [logic.inputs.length, logic.outputs.length];
  const shareOf = ({ value, isAbsolute }: Flexibility): number => (isAbsolute ? 0 : value);
  return {
    fixed: crossbar ? (inputs + cells) * cells * delays.lut.length : 0,
    forEachTrack: 12 + inputs * shareOf(logic.fcIn) + 2 * cells * shareOf(logic.fcOut),
  };
}

export function buildIsland(island: Island, size: FabricSize, name: string): DeviceModel {
  const { columns, rows, channelWidth } = size;
  const { fixed, forEachTrack } = switchesInTile(island);
  checkLimit('switches in a fabric', columns * rows * (fixed + forEachTrack * channelWidth));
  const builder = new IslandBuilder(island, size);
  for (let y = 0; y <= rows + 1; y++) {
    for (let x = 0; x <= columns + 1; x++) {
      const rims = Number(x === 0 || x > columns) + Number(y === 0 || y > rows);
      if (rims === 0) builder.addLogic(x, y);
      if (rims === 1) builder.addPads(x, y);
      if (x <= columns && y <= rows) builder.addSwitchBox(x, y);
    }
  }
  const graph = builder.graph.finish((model, target) => builder.delayOf(model, target));
  const { logic, delays, andChain } = island;
  const hasCrossbar = island.crossbar !== undefined && !andChain;
  const ports = [
    ...logic.outputs.map((_, pin) => `o${pin}`),
    ...[...'iab'].flatMap((part) => logic.inputs.map((_, pin) => part + pin)),
  ];
  return deviceModelOf({
    name,
    size,
    grid: { width: columns + 2, height: rows + 2 },
    graph: { ...graph, wires: { ...graph.wires, singleExitClass: hasCrossbar ? CELL_OUTPUT : undefined } },
    specs: builder.specs,
    logic: {
      lutSize: delays.lut.length,
      hasCrossbar,
      ...(andChain ? { ports, inputLimit: Infinity } : { inputLimit: logic.inputs.length }),
    },
  });
}
