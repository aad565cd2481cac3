// The engine from a mapped netlist to a layout, in this process.
import assert from 'node:assert/strict';
import { jobOf } from '../../dist/daemon/compile/job.js';
import { CheckedLayout } from '../../dist/daemon/compile/outputs.js';
import { deviceDataOf } from '../../dist/daemon/project/device-data.js';
import { parseSettings } from '../../dist/daemon/project/settings.js';
import { DesignError } from '../../dist/src/base/diagnostic.js';
import { unmonitored } from '../../dist/src/base/monitor.js';
import { designKey, findMacros } from '../../dist/src/design/macros.js';
import { loadChip as loadEcp5 } from '../../dist/src/families/ecp5/load.js';
import { ecp5Target } from '../../dist/src/families/ecp5/target.js';
import { loadChip as loadIce40 } from '../../dist/src/families/ice40/load.js';
import { ice40Target } from '../../dist/src/families/ice40/target.js';
import { familyInfoOf } from '../../dist/src/families/infos.js';
import { ShapeLibrary } from '../../dist/src/floorplan/shapes.js';
import { layOut } from '../../dist/src/flow/incremental/eco.js';
import { recordLayout } from '../../dist/src/flow/record-layout.js';

const chips = new Map();
/** What each record was made from, which a daemon keeps beside it. */
const residents = new WeakMap();

const FAMILIES = {
  ice40: { load: (data, part) => loadIce40(data, part.device, part.package), targetOf: ice40Target },
  ecp5: { load: loadEcp5, targetOf: ecp5Target },
};

export function chipOf(device, packageName) {
  const [info, key] = [familyInfoOf(device), `${device} ${packageName}`];
  if (!chips.has(key))
    chips.set(key, FAMILIES[info.name].load(deviceDataOf(info), { device, package: packageName }));
  return chips.get(key);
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
  const chip = chipOf(device, options.package);
  const target = FAMILIES[familyInfoOf(device).name].targetOf(chip);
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
  const { bin, bit } = write();
  assert.ok((bin ?? bit).length > 0);
}
