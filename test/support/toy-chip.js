// A small chip that is not like an iCE40, to show that the engine takes its rules from the fabric alone.
// Each tile has four slots. Two enables serve them, one for each pair, and two clocks serve all four. A rigid group
// runs along a row. Every output reaches every input through one switch.
import { NONE } from '../../dist/src/base/ids.js';
import { unmonitored } from '../../dist/src/base/monitor.js';
import { Random } from '../../dist/src/base/random.js';
import { buildDesign } from '../../dist/src/design/build-design.js';
import { PackedCells } from '../../dist/src/design/packed.js';
import { buildSites } from '../../dist/src/fabric/build-sites.js';
import { packBox, packPosition, siteAt, WHOLE_CLUSTER } from '../../dist/src/fabric/fabric.js';
import { gridMetric } from '../../dist/src/fabric/grid-metric.js';
import { GraphBuilder } from '../../dist/src/research/fabrics/build-graph.js';
import { Timing } from '../../dist/src/timing/timing.js';

const SLOTS = 4;
const [INPUT, OUTPUT] = [0, 1];

export const SHARED_CONTROLS = [
  { name: 'clock', slots: WHOLE_CLUSTER, capacity: 2 },
  { name: 'enable', slots: 2, capacity: 1 },
];

export function toyFabric(grid = { width: 6, height: 5 }) {
  const graph = new GraphBuilder([
    { name: 'input', cost: 0.1 },
    { name: 'output', cost: 0.1 },
  ]);
  const specs = Array.from({ length: grid.width * grid.height * SLOTS }, (_, site) => {
    const tile = Math.floor(site / SLOTS);
    const [x, y] = [tile % grid.width, Math.floor(tile / grid.width)];
    return {
      type: 0,
      x,
      y,
      pins: [INPUT, OUTPUT].map((pin) => graph.addWire(pin, packBox(x, y, x, y), site)),
    };
  });
  for (const from of specs) {
    for (const { x, y, pins } of specs)
      graph.addSwitch(
        from.pins[OUTPUT],
        pins[INPUT],
        packPosition(x, y),
        Math.abs(from.x - x) + Math.abs(from.y - y),
      );
  }
  const type = { key: 'cells', name: 'cells', ports: ['in', 'out'], sharedControls: SHARED_CONTROLS };
  const fabric = {
    ...grid,
    ...graph.finish((distance) => 0.2 + 0.1 * distance),
    name: 'toy',
    sites: buildSites(grid, [type], specs),
    size: { columns: grid.width, rows: grid.height },
    metric: gridMetric(grid),
    tuning: { tilesPerNs: () => 10, criticalityExponent: 8, routability: [1, 2], macroRim: 0 },
    remedies: { forSites: () => '', forWires: '' },
  };
  const next = Int32Array.from(specs, ({ x, y }, site) =>
    site % SLOTS < SLOTS - 1 ? site + 1 : siteAt(fabric, 0, x + 1, y, 0),
  );
  fabric.sites.rigidKinds = [{ name: 'shift chain', firstSlots: [0, 2], next, dx: 1, dy: 0 }];
  return fabric;
}

/**
 * A ring of registers, each fed by the one before. `controls` has each one's `CLOCK ENABLE`, such as `a e`, where `-` is
 * none. `rigidGroups` are runs of them.
 */
export function toyDesign(fabric, controls, rigidGroups = []) {
  const cells = new PackedCells(controls.length);
  const clock = { name: 'clock' };
  const edge = { clock: 0, delay: 0.1 };
  const input = { pins: { ports: [INPUT], delays: [0] }, capture: edge };
  controls.forEach((controlSet, cell) => {
    cells.inputs.add((cell + controls.length - 1) % controls.length, input);
    cells.outputs.add(cell, { port: OUTPUT, launch: edge });
    cells.close({
      name: `r${cell}`,
      isNamed: true,
      content: 0,
      instance: 0,
      type: 0,
      fixedSite: NONE,
      controlSet,
    });
  });
  return buildDesign({
    cells,
    rigidGroups: rigidGroups.map((group) => ({ kind: 0, ...group })),
    controlsOf: (controlSet) => controlSet.split(' ').map((signal) => (signal === '-' ? undefined : signal)),
    bitCount: controls.length,
    nameOf: (bit) => `q${bit}`,
    clockOf: () => clock,
    reservedSites: new Uint8Array(fabric.sites.count),
  });
}

export const toyProblem = (fabric, design, seed = 1) => ({
  fabric,
  design,
  timing: new Timing(design),
  seed,
  random: new Random(seed),
  monitor: unmonitored,
  effort: 0.05,
  knobs: {},
});
