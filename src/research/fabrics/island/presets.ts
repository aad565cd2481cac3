// The papers' island fabrics, and the settings that alter any island. Where the papers give no delays, the delays here
// are round figures.
import { fail } from '../../../base/diagnostic.js';
import type { ISLAND_PRESETS } from '../../fabric-settings.js';
import type { FabricSettings } from '../../settings.js';
import {
  ALL_SIDES,
  BOTTOM,
  type Island,
  RIGHT,
  type Segment,
  spreadPins,
  type SwitchModel,
} from './model.js';

const WHOLE = { value: 1 };
const BUFFER: SwitchModel = { resistance: 500, inputCapacitance: 0, outputCapacitance: 0, delay: 0.2e-9 };
const WIRE = { resistance: 0, capacitance: 0.1e-12, wireSwitch: BUFFER, pinSwitch: BUFFER };
const CROSSBAR = { input: 0.2, feedback: 0.2, output: 0 };

const CHALLENGE: Island = {
  logic: { inputs: spreadPins(4, 0).inputs, outputs: [BOTTOM | RIGHT], fcIn: WHOLE, fcOut: WHOLE },
  pad: { inputs: [ALL_SIDES], outputs: [ALL_SIDES], fcIn: WHOLE, fcOut: WHOLE },
  padsPerTile: 2,
  delays: {
    lut: [0.5, 0.5, 0.5, 0.5],
    lutToOutput: 0,
    clockToOutput: 0.3,
    setup: 0.2,
    inputPad: 0.3,
    outputPad: 0.3,
  },
  switchBox: 'subset',
  isOneWay: false,
  segments: [{ ...WIRE, share: 1, length: 1 }],
  inputSwitch: BUFFER,
  aspect: 1,
};

/** Eguro's delays for a 65 nm process, in nanoseconds. The wire is of length 4. */
export const DELAYS_65NM = {
  clockToOutput: 0.1261,
  exit: 0.06562,
  wire: 1.39,
  switch: 0.06562,
  entry: 0.2478,
  lut: 0.1679,
  setup: 0.128,
};

function registered({
  clockToOutput,
  exit,
  wire,
  switch: through,
  entry,
  lut,
  setup,
}: typeof DELAYS_65NM): Island {
  const taking = (ns: number): SwitchModel => ({ ...BUFFER, resistance: 0, delay: ns * 1e-9 });
  return {
    ...CHALLENGE,
    logic: { ...spreadPins(16, 4), fcIn: { value: 0.5 }, fcOut: { value: 0.25 } },
    // The entry's delay is shared between the tile's pin and the crossbar, which a signal from within also crosses.
    crossbar: { input: entry / 2, feedback: entry / 2, output: exit },
    inputSwitch: taking(entry / 2),
    hasFreeRegisters: true,
    padsPerTile: 4,
    delays: {
      lut: [lut, lut, lut, lut],
      lutToOutput: 0,
      clockToOutput,
      setup,
      inputPad: clockToOutput,
      outputPad: setup,
    },
    segments: [{ ...WIRE, share: 1, length: 4, wireSwitch: taking(wire + through), pinSwitch: taking(wire) }],
  };
}

const CLUSTERED: Island = {
  ...CHALLENGE,
  logic: { ...spreadPins(18, 8), fcIn: { value: 0.4 }, fcOut: { value: 0.125 } },
  crossbar: CROSSBAR,
  padsPerTile: 6,
  segments: [{ ...WIRE, share: 1, length: 4 }],
};

export const PRESETS: Readonly<Record<(typeof ISLAND_PRESETS)[number], Island>> = {
  thesis: {
    ...CHALLENGE,
    segments: [
      { ...WIRE, share: 4, length: 1 },
      { ...WIRE, share: 2, length: 2 },
      { ...WIRE, share: 3, length: Infinity },
    ],
  },
  challenge: CHALLENGE,
  clustered: CLUSTERED,
  // A gate's two pins are fixed, and under subset boxes a net might reach neither.
  gated: { ...CLUSTERED, switchBox: 'wilton', andChain: 2 },
  registered: registered(DELAYS_65NM),
};

/** Parses segments such as `1:4,2:2,long:3`. They take their electrical values and switches from `template`. */
function parseSegments(text: string, [template]: readonly Segment[]): Segment[] {
  const parts = text.split(/[,+]/);
  return parts.map((part) => {
    const [, length, share = '1'] = /^(long|[1-9]\d?)(?::(\d*\.?\d+))?$/.exec(part.trim()) ?? [];
    if (!length || !(Number(share) > 0) || parts.length > MOST_SEGMENTS)
      fail('usage', `segments cannot be ${text}.`, {
        hint: `Write up to ${MOST_SEGMENTS} lengths with their shares, such as 1:4+2:2+long:3.`,
      });
    return {
      ...template,
      boxes: undefined,
      taps: undefined,
      share: Number(share),
      length: length === 'long' ? Infinity : Number(length),
    };
  });
}

export const MOST_SEGMENTS = 16;

/** Unless they are given, a cluster's inputs follow Ahmed and Rose's rule. */
function withCluster(island: Island, settings: FabricSettings): Island {
  const { logic, delays, crossbar = CROSSBAR } = island;
  if ([settings.lutSize, settings.clusterSize, settings.clusterInputs].every((given) => given === undefined))
    return island;
  const { lutSize = delays.lut.length, clusterSize = logic.outputs.length } = settings;
  const { clusterInputs = Math.ceil((lutSize * (clusterSize + 1)) / 2) } = settings;
  if (clusterInputs < lutSize)
    fail('usage', `clusterInputs must be at least the ${lutSize} inputs of a LUT.`);
  return {
    ...island,
    logic: { ...logic, ...spreadPins(clusterInputs, clusterSize) },
    crossbar: clusterSize > 1 || clusterInputs > lutSize ? crossbar : undefined,
    delays: {
      ...delays,
      lut: Array.from({ length: lutSize }, (_, pin) => delays.lut[pin] ?? Math.max(...delays.lut)),
    },
  };
}

/** A macrocell's delay goes by the transistors on its longest path: 5 in a 4-LUT, and about 10 more than its inputs. */
function withMacrocells(island: Island, productTerms: number | undefined): Island {
  const { delays } = island;
  const lut = delays.lut.map((delay) => (delay * (10 + delays.lut.length)) / 5);
  return productTerms ? { ...island, productTerms, delays: { ...delays, lut } } : island;
}

export function altered(given: Island, settings: FabricSettings): Island {
  const island = withMacrocells(withCluster(given, settings), settings.productTerms);
  const {
    fcIn,
    fcOut,
    segments,
    direction,
    switchBox = island.switchBox,
    padsPerTile = island.padsPerTile,
    freeRegisters = island.hasFreeRegisters,
    andChain = island.andChain,
  } = settings;
  const { logic } = island;
  return {
    ...island,
    hasFreeRegisters: freeRegisters,
    andChain,
    crossbar: island.crossbar ?? (freeRegisters || andChain ? (given.crossbar ?? CROSSBAR) : undefined),
    logic: {
      ...logic,
      fcIn: fcIn ? { value: fcIn } : logic.fcIn,
      fcOut: fcOut ? { value: fcOut } : logic.fcOut,
    },
    segments: segments === undefined ? island.segments : parseSegments(String(segments), island.segments),
    isOneWay: direction === undefined ? island.isOneWay : direction === 'one-way',
    switchBox,
    padsPerTile,
  };
}
