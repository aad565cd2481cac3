// Reads a design that comes as a netlist.
import { DesignError, fail } from '../../../src/base/diagnostic.js';
import { Cancelled } from '../../../src/base/monitor.js';
import { inCanonicalOrder } from '../../../src/netlist/canonical.js';
import { stemOf } from '../../../src/netlist/file-kinds.js';
import { flattenFile } from '../../../src/netlist/flatten.js';
import { type Cell, type Netlist, revisedNetlist } from '../../../src/netlist/netlist.js';
import { readBlif } from '../../../src/netlist/read-blif.js';
import { type Module, readModules } from '../../../src/netlist/read-json.js';
import { readPla } from '../../../src/netlist/read-pla.js';
import { withLikelyRegisters } from '../../../src/netlist/register-names.js';
import { NotLowerable } from '../../../src/synth/circuit.js';
import { hasLive } from '../../../src/synth/live/values.js';
import { finished, synthesize, synthesizeLive, type Tunable } from '../../../src/synth/synthesize.js';
import { type Compilation, synthesisOptionsOf } from '../compilation.js';

/** A BLIF file's LUTs stay as they are, unless the settings ask for others. */
function modulesIn({ settings, files, mapper, technology }: Compilation): Map<string, Module> {
  const { top } = settings;
  const [file] = settings.files;
  const text = files.read(file);
  if (/\.pla(\.gz)?$/i.test(file)) return readPla(text, file, top ?? stemOf(file));
  if (/\.e?blif(\.gz)?$/i.test(file)) return readBlif(text, file, mapper.keptLutSize);
  return new Map(
    [...readModules(text, file)].map(([name, module]) => [
      name,
      withLikelyRegisters(module, technology.autoName),
    ]),
  );
}

/** The tool that made a netlist may have merged registers too, so a list of only ours would mislead. */
const withUnknownMerges = (netlist: Netlist): Netlist =>
  revisedNetlist(netlist, { mergedRegisters: undefined });

/** A netlist that still has logic to map, as BLIF and unmapped JSON do, goes through quick synthesis. */
export function readNetlist(compilation: Compilation): { netlist: Netlist | Tunable; synth: string } {
  const { settings, technology } = compilation;
  const { top, live } = settings;
  const [file] = settings.files;
  const isPrimitive = (type: string): boolean => technology.primitiveName.test(type);
  const flat = flattenFile(modulesIn(compilation), { file, top, isPrimitive, autoName: technology.autoName });
  if (technology.granularity === 'words') return { netlist: flat, synth: 'none' };
  const netlist = inCanonicalOrder(flat);
  const isUnmapped = ({ type }: Cell): boolean => /^\$[a-z]/.test(type) && !technology.library.has(type);
  if (!netlist.cells.some(isUnmapped) && !hasLive(settings)) return { netlist, synth: 'none' };
  try {
    const tools = synthesisOptionsOf(compilation);
    if (!hasLive(settings))
      return { netlist: withUnknownMerges(finished(synthesize(netlist, tools), tools)), synth: 'quick' };
    const { ports, specialize } = synthesizeLive(netlist, Object.keys(live), tools);
    return {
      netlist: { ports, specialize: (values) => withUnknownMerges(specialize(values)) },
      synth: 'quick',
    };
  } catch (thrown) {
    if (thrown instanceof DesignError || thrown instanceof Cancelled) throw thrown;
    // Word-level cells from a file may also lack the ports that lowering takes for granted.
    const reason =
      thrown instanceof NotLowerable ? thrown.message : 'a cell is malformed or its logic too deep';
    return fail('unsupported', `Quick synthesis cannot map this netlist: ${reason}.`, {
      file,
      line: 1,
      hint: `Map it with Yosys's ${technology.flatSynthesis}.`,
    });
  }
}
