// The routing graph of a chip of PLAs. Its tracks are its first wires. An output that takes another's track stands for
// a macrocell or a pad that has moved there, which lets the router choose.
import { checkLimit } from '../../../base/limits.js';
import { buildSites, type SiteSpec } from '../../../fabric/build-sites.js';
import { type Fabric, LOGIC, packBox, packPosition } from '../../../fabric/fabric.js';
import { GraphBuilder } from '../build-graph.js';
import { PAD } from '../lut/architecture.js';
import { sizedFabric } from '../sized.js';
import { type CpldChip, delaysOf, switchesOf, tracksOf } from './chip.js';

/** The site type of output pads. Input pads are PAD, and PLAs are LOGIC, with their inputs after their outputs. */
export const OUTPUT_PAD = 2;

const [TRACK, OUTPUT, INPUT] = [0, 1, 2];
const CLASSES = [
  { name: 'track', cost: 1 },
  { name: 'output', cost: 0 },
  { name: 'input', cost: 1, isEntry: true },
];
const [DIRECT, CROSSBAR] = [0, 1];
/** The pads in one tile of the picture. */
const PADS_IN_TILE = 32;

/** Whether it matters which of a PLA's macrocells an output has. */
const hasFixedOutputs = ({ size, crosspoints }: CpldChip): boolean =>
  size.borrows !== undefined || crosspoints !== undefined;

export function buildFabric(chip: CpldChip, name: string): Fabric {
  const { size, plas, inputs, outputs, crossbar, crosspoints } = chip;
  const tracks = tracksOf(chip);
  checkLimit('switches in a fabric', plas * switchesOf(chip) + outputs * tracks + inputs ** 2);
  const columns = Math.ceil(Math.sqrt(plas));
  const rows = Math.max(Math.ceil(plas / columns), Math.ceil(Math.max(inputs, outputs) / PADS_IN_TILE));
  const grid = { width: columns + 2, height: rows };
  const graph = new GraphBuilder(CLASSES);
  for (let track = 0; track < tracks; track++)
    graph.addWire(TRACK, packBox(0, 0, columns + 1, rows - 1), track);

  const specs: SiteSpec[] = [];
  const addSite = (
    type: number,
    x: number,
    y: number,
    outputCount: number,
    inputCount: number,
  ): [number[], number] => {
    const pins = Array.from({ length: outputCount + inputCount }, (_, port) =>
      graph.addWire(port < outputCount ? OUTPUT : INPUT, packBox(x, y, x, y), port),
    );
    specs.push({ type, x, y, pins });
    return [pins, packPosition(x, y)];
  };
  for (let pla = 0; pla < plas; pla++) {
    const [pins, position] = addSite(
      LOGIC,
      1 + (pla % columns),
      Math.floor(pla / columns),
      size.outputs,
      size.inputs,
    );
    for (let port = 0; port < size.outputs; port++)
      for (let macrocell = 0; macrocell < size.outputs; macrocell++)
        if (macrocell === port || !hasFixedOutputs(chip))
          graph.addSwitch(pins[port], inputs + pla * size.outputs + macrocell, position, DIRECT);
    for (let track = 0; track < tracks; track++)
      for (let pin = 0; pin < size.inputs; pin++)
        if (crosspoints ? track === pin : crossbar?.[track][pin] !== '0')
          graph.addSwitch(track, pins[size.outputs + pin], position, CROSSBAR);
  }
  for (let pad = 0; pad < inputs; pad++) {
    const [[pin], position] = addSite(PAD, 0, Math.floor((pad * rows) / inputs), 1, 0);
    for (let track = 0; track < inputs; track++) graph.addSwitch(pin, track, position, DIRECT);
  }
  for (let pad = 0; pad < outputs; pad++) {
    const [[, pin], position] = addSite(OUTPUT_PAD, columns + 1, Math.floor((pad * rows) / outputs), 1, 1);
    for (let track = 0; track < tracks; track++) graph.addSwitch(track, pin, position, DIRECT);
  }

  const delay = delaysOf(chip).crossbar;
  const { wires, switches } = graph.finish((model) => model * delay);
  const numbered = (word: string, length: number): string[] => Array.from({ length }, (_, at) => word + at);
  const types = [
    { key: 'plas', name: 'PLAs', ports: [...numbered('out', size.outputs), ...numbered('in', size.inputs)] },
    { key: 'inputPads', name: 'input pads', ports: ['inpad'] },
    { key: 'outputPads', name: 'output pads', ports: ['', 'outpad'] },
  ];
  return sizedFabric(
    {
      name,
      ...grid,
      sites: buildSites(grid, types, specs),
      wires: { ...wires, singleExitClass: OUTPUT },
      switches,
    },
    { columns, rows, channelWidth: tracks, counts: { plas, inputs, outputs } },
  );
}
