// Verifies many netlists against one reading of a project's sources.
import { moduleBounds } from '../../dist/daemon/compile/yosys/bounds.js';
import { Files } from '../../dist/daemon/project/files.js';
import { resolveSettings } from '../../dist/daemon/project/settings.js';
import { abcProver } from '../../dist/daemon/verify/abc.js';
import { readReference } from '../../dist/daemon/verify/reference.js';
import { compare } from '../../dist/src/check/verify/compare.js';
import { ICE40_MODELS as family } from '../../dist/src/families/ice40/models/models.js';
import { TECHNOLOGY as technology } from '../../dist/src/families/ice40/technology.js';

/** Gives a function from a netlist of quick synthesis to its comparison. */
export async function comparerFor(project, yosys) {
  const settings = resolveSettings({}, project.read('refit.json'));
  const { signal } = new AbortController();
  const bounds = moduleBounds(settings.set);
  const files = new Files(project.folder, {}, settings.include);
  const design = await readReference({
    settings,
    top: settings.top,
    files,
    technology,
    yosys,
    bounds,
    signal,
  });
  return (netlist) =>
    compare(design, netlist, {
      family,
      prover: abcProver(yosys, bounds, signal),
      pause: async () => undefined,
    });
}
