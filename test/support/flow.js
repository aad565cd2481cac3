// The engine from a mapped netlist to a layout, in this process.
import { loadChip } from '../../dist/daemon/project/parts.js';
import { unmonitored } from '../../dist/src/base/monitor.js';
import { Random } from '../../dist/src/base/random.js';
import { designKey, findMacros } from '../../dist/src/design/macros.js';
import { ice40Target } from '../../dist/src/families/ice40/target.js';
import { ShapeLibrary } from '../../dist/src/floorplan/shapes.js';
import { layOut } from '../../dist/src/flow/incremental/eco.js';
import { recordLayout } from '../../dist/src/flow/record.js';
import { PLACERS } from '../../dist/src/research/place/placers.js';
import { ROUTERS } from '../../dist/src/route/router.js';
import { Timing } from '../../dist/src/timing/timing.js';

const chips = new Map();

export function chipOf(device) {
  if (!chips.has(device)) chips.set(device, loadChip(device));
  return chips.get(device);
}

export const NO_CONSTRAINTS = { pins: new Map(), frequencies: new Map() };

/** `write()` runs the checker and gives the files; `record` is what a later call can take as `base`. */
export function implement(netlist, options = {}) {
  const {
    device = 'hx1k',
    seed = 1,
    effort = 0.1,
    constraints = NO_CONSTRAINTS,
    monitor = unmonitored,
  } = options;
  const {
    placer = 'heap',
    shapes = new ShapeLibrary(),
    slicing = 'cluster',
    base,
    cachedLayout,
    library = new Map(),
  } = options;
  const chip = chipOf(device);
  const packing = ice40Target(chip).pack(netlist, constraints);
  const { design } = packing;
  const timing = new Timing(design, options.waived);
  const job = {
    problem: {
      fabric: chip.fabric,
      design,
      timing,
      seed,
      random: new Random(seed),
      monitor,
      effort,
      knobs: {},
    },
    packer: 'auto',
    placer: PLACERS[placer],
    router: ROUTERS.pathfinder,
    macros: findMacros(design, netlist.instances),
    designKey: designKey(design),
    shapes,
    isolation: 'none',
    slicing,
  };
  const outcome = layOut(job, { base, cachedLayout, library });
  const write = () => packing.write(outcome.layout);
  return { ...job, ...outcome, design, chip, packing, timing, record: recordLayout(job, outcome), write };
}

/** The diagnostics that `action` fails with. */
export function faultOf(action) {
  try {
    action();
  } catch (thrown) {
    if (thrown.diagnostics) return thrown.diagnostics[0];
    throw thrown;
  }
  throw new Error('It did not fail.');
}
