// Lets wires stand in for the LUTs that only choose among signals: TPaR's tunable connections. A pin is then routed
// from all of them, and a value of the live inputs turns one of those routes on. Each alternative is routed in a layer
// of its own, so that in a stored layout every wire still has one driver.
import { groupsOf, members } from '../../../base/columns.js';
import { checkLimit } from '../../../base/limits.js';
import { getOrMake } from '../../../base/maps.js';
import {
  connectionAt,
  type Design,
  type Layout,
  type PinChoice,
  portOf,
  type Routes,
} from '../../../design/design.js';
import { buildSites } from '../../../fabric/build-sites.js';
import { DELAY_STRIDE, findSwitch, switchPosition } from '../../../fabric/fabric.js';
import type { Bit } from '../../../netlist/netlist.js';
import { LAYERS, SHARING_RULES } from '../../route/tunable/wire-usage.js';
import { GraphBuilder } from '../build-graph.js';
import {
  type Architecture,
  type DeviceModel,
  type PackedLogic,
  FIRST_INPUT_PORT,
  type Unpacked,
} from './architecture.js';
import type { Logic, LogicBlock } from './logic.js';
import { depthOf, type Feed, packLogic } from './pack.js';

interface Layered extends DeviceModel {
  readonly physical: DeviceModel;
}

/**
 * Repeats the routing graph in layers. An output drives every layer. A site's inputs are repeated, layer after layer.
 */
function inLayers(physical: DeviceModel): Layered {
  const { fabric, classes, numbers } = physical;
  const { wires, switches, sites } = fabric;
  checkLimit('switches in a fabric', LAYERS * switches.count);
  const builder = new GraphBuilder(classes);
  const outputs = new Set(sites.firstPin.subarray(0, sites.count).map((pin) => sites.pinWire[pin]));
  const offsets = Array.from({ length: LAYERS }, (_, layer) => layer * wires.count);
  for (const offset of offsets) {
    for (let wire = 0; wire < wires.count; wire++)
      builder.addWire(wires.class[wire], wires.box[wire], numbers[wire]);
    for (let id = 0; id < switches.count; id++) {
      const [source, info] = [switches.source[id], switches.info[id]];
      builder.addSwitch(
        outputs.has(source) ? source : source + offset,
        switches.target[id] + offset,
        switchPosition(info),
        info >> 16,
        switches.pattern[id],
      );
    }
  }
  const graph = builder.finish((kind) => switches.delay[kind * DELAY_STRIDE]);
  const specs = Array.from(sites.type, (type, site) => {
    const [output, ...inputs] = sites.pinWire.subarray(sites.firstPin[site], sites.firstPin[site + 1]);
    return {
      type,
      x: sites.x[site],
      y: sites.y[site],
      pins: [output, ...offsets.flatMap((offset) => inputs.map((wire) => wire + offset))],
    };
  });
  const types = sites.types.map(({ ports: [output, ...inputs], ...type }) => ({
    ...type,
    ports: [output, ...offsets.flatMap(() => inputs)],
    inputLimit: Infinity,
  }));
  return {
    ...graph,
    physical,
    fabric: {
      ...fabric,
      wires: graph.wires,
      switches: graph.switches,
      sites: buildSites(fabric, types, specs),
    },
  };
}

/** The input that a LUT passes on, or a negative number. */
const passedBy = ({ lut: { inputs, table } }: LogicBlock): number =>
  inputs.findIndex((_, pin) => [...table].every((value, row) => Number(value) === ((row >> pin) & 1)));

/** The choosing LUTs that wires replace. One stays a LUT if it is a clock, or if another such LUT reads it. */
function choicesIn({ blocks }: Logic): Map<Bit, LogicBlock> {
  const choices = blocks.filter(
    (block) =>
      block.role === 'choice' && !block.register && block.lut.inputs.length <= LAYERS && passedBy(block) >= 0,
  );
  const needed = new Set([
    ...blocks.flatMap(({ register }) => register?.clock ?? []),
    ...choices.flatMap(({ lut }) => lut.inputs),
  ]);
  return new Map(choices.flatMap((block) => (needed.has(block.output) ? [] : [[block.output, block]])));
}

/**
 * All alternatives for an input must end on one pin, so choices take a cell's first pins, and the other inputs any of
 * the rest.
 */
function feedWith(choices: Map<Bit, LogicBlock>): Feed {
  const known = new Map<string, PinChoice>();
  const choiceOf = (ports: readonly number[], delays: readonly number[]): PinChoice =>
    getOrMake(known, `${ports} ${delays}`, () => ({ ports, delays }));
  return (inputs, { ports, delays }) => {
    const taken = inputs.filter((bit) => choices.has(bit));
    const rest = choiceOf(ports.slice(taken.length), delays.slice(taken.length));
    return inputs.flatMap((bit) => {
      const pin = taken.indexOf(bit);
      const wayIn = (way: Bit, layer: number): [Bit, PinChoice] => [
        way,
        choiceOf([ports[pin] + layer * ports.length], [delays[pin]]),
      ];
      return choices.get(bit)?.lut.inputs.map(wayIn) ?? [[bit, rest]];
    });
  };
}

/** The paths of some connections, on the chip's own wires. */
function pathsOnChip(
  { fabric, physical }: Layered,
  { paths }: Routes,
  connections: number[],
): Routes['paths'] {
  const { source, target, info } = fabric.switches;
  const { count } = physical.fabric.wires;
  const realSwitch = (id: number): number =>
    findSwitch(physical.fabric, source[id] % count, target[id] % count, switchPosition(info[id]));
  return groupsOf(connections.map((connection) => Array.from(members(paths, connection), realSwitch)));
}

function fillWithChoices(architecture: Architecture, given: Unpacked): PackedLogic {
  const choices = choicesIn(given.logic);
  const open = { ...given.logic, blocks: given.logic.blocks.filter(({ output }) => !choices.has(output)) };
  const design = packLogic({ ...given, logic: open }, architecture, feedWith(choices));
  const chosen = (bit: Bit): Bit => choices.get(bit)?.lut.inputs[passedBy(choices.get(bit)!)] ?? bit;
  const logic = {
    ...open,
    blocks: open.blocks.map((block) => ({
      ...block,
      lut: { ...block.lut, inputs: block.lut.inputs.map(chosen) },
    })),
    pads: open.pads.map((pad) => ({ ...pad, bit: chosen(pad.bit) })),
  };
  const inputsOf = (cell: number): readonly Bit[] =>
    open.blocks[cell]?.lut.inputs ?? [open.pads[cell - open.blocks.length].bit];

  function turnedOn(deviceModel: Layered, { sites, routes }: Layout): { design: Design; layout: Layout } {
    const plain = packLogic({ ...given, logic, warnings: [] }, architecture);
    const { cell: cellOf, input: inputOf, pins } = plain.connections;
    const active = Array.from(cellOf, (cell, connection) => {
      const inputs = inputsOf(cell).slice(0, inputOf[connection] + 1);
      const own = choices.get(inputs.pop()!);
      return connectionAt(
        design,
        cell,
        inputs.reduce(
          (count, bit) => count + (choices.get(bit)?.lut.inputs.length ?? 1),
          own ? passedBy(own) : 0,
        ),
      );
    });
    const choice = Uint8Array.from(active, (connection, at) => {
      const port = portOf(design, routes, connection);
      const { ports } = plain.pinChoices[pins[at]];
      return ports.indexOf(FIRST_INPUT_PORT + ((port - FIRST_INPUT_PORT) % ports.length));
    });
    const delay = Float32Array.from(active, (connection) => routes.delay[connection]);
    return {
      design: plain,
      layout: { sites, routes: { paths: pathsOnChip(deviceModel, routes, active), choice, delay } },
    };
  }

  return {
    design: { ...design, rules: SHARING_RULES },
    depth: () => depthOf(design, open),
    onChip(given, layout, isForAnyValue) {
      const deviceModel = given as Layered;
      if (!isForAnyValue)
        return { deviceModel: deviceModel.physical, logic, ...turnedOn(deviceModel, layout) };
      const paths = pathsOnChip(deviceModel, layout.routes, [...layout.routes.choice.keys()]);
      return {
        deviceModel: deviceModel.physical,
        logic,
        design,
        layout: { ...layout, routes: { ...layout.routes, paths } },
      };
    },
  };
}

/** Adds tunable connections to an architecture with one LUT in a tile. */
export const withChoices = (architecture: Architecture): Architecture => ({
  ...architecture,
  traits: { hasChoices: true },
  placers: { usual: 'tplace', tight: 'tplace' },
  router: 'troute',
  fill: (given) => fillWithChoices(architecture, given),
  build: (size, name) => inLayers(architecture.build(size, name)),
});
