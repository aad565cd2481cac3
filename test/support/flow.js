// The engine from a mapped netlist to a layout, in this process.
import assert from 'node:assert/strict';
import { jobOf } from '../../dist/daemon/compile/job.js';
import { CheckedLayout } from '../../dist/daemon/compile/outputs.js';
import { deviceDataOf } from '../../dist/daemon/project/device-data.js';
import { parseSettings } from '../../dist/daemon/project/settings.js';
import { DesignError } from '../../dist/src/base/diagnostic.js';
import { unmonitored } from '../../dist/src/base/monitor.js';
import { designKey, findMacros } from '../../dist/src/design/macros.js';
import { ICE40_INFO } from '../../dist/src/families/ice40/info.js';
import { loadChip } from '../../dist/src/families/ice40/load.js';
import { ice40Target } from '../../dist/src/families/ice40/target.js';
import { ShapeLibrary } from '../../dist/src/floorplan/shapes.js';
import { layOut } from '../../dist/src/flow/incremental/eco.js';
import { recordLayout } from '../../dist/src/flow/record-layout.js';

const chips = new Map();
/** What each record was made from, which a daemon keeps beside it. */
const residents = new WeakMap();

export function chipOf(device) {
  if (!chips.has(device)) chips.set(device, loadChip(deviceDataOf(ICE40_INFO), device));
  return chips.get(device);
}

export const NO_CONSTRAINTS = { pins: new Map(), frequencies: new Map() };

/** `write()` runs the checker and gives the files; `record` is what a later call can take as `base`. */
export function implement(netlist, options = {}) {
  const { device = 'hx1k', seed = 1, effort = 0.1, placer = 'heap', slicing = 'cluster' } = options;
  const {
    constraints = NO_CONSTRAINTS,
    monitor = unmonitored,
    waived,
    shapes = new ShapeLibrary(),
  } = options;
  const { base, cachedLayout, library = new Map() } = options;
  const settings = parseSettings({ device, seed, placer, set: { effort, slicing } });
  const chip = chipOf(device);
  const target = ice40Target(chip);
  const packing = target.pack(netlist, constraints);
  const { design } = packing;
  const macros = findMacros(design, netlist.instances);
  const job = {
    ...jobOf(settings, { target, packing, monitor, macros, designKey: designKey(design), waived }),
    shapes,
  };
  const result = layOut(job, { base, resident: residents.get(base), cachedLayout, library });
  const write = (layout = result.layout) =>
    CheckedLayout.of(packing, { ...result, layout }).write({}, []).artifacts;
  const record = recordLayout(job, result);
  residents.set(record, { design, layout: result.layout });
  return { ...job, ...result, chip, packing, record, write };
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

/** Passes unless `action` throws anything but a diagnostic. */
export function acceptsOrExplains(action) {
  try {
    action();
  } catch (thrown) {
    if (!(thrown instanceof DesignError)) throw thrown;
  }
}

/** `write()` throws unless the checker passes the layout. */
export function expectPassesChecker({ write }) {
  assert.ok(write().bin.length > 0);
}
