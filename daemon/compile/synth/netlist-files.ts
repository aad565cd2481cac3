// Reads a design that comes as a netlist or a graph.
import path from 'node:path';
import { DesignError, fail } from '../../../src/base/diagnostic.js';
import { Cancelled } from '../../../src/base/monitor.js';
import { inCanonicalOrder } from '../../../src/netlist/canonical.js';
import { flattenFile } from '../../../src/netlist/flatten.js';
import type { Cell, Netlist } from '../../../src/netlist/netlist.js';
import { readBlif } from '../../../src/netlist/read-blif.js';
import { type Module, readModules } from '../../../src/netlist/read-json.js';
import { readPla } from '../../../src/netlist/read-pla.js';
import { hasLive } from '../../../src/research/compatibility.js';
import { asNetlist } from '../../../src/research/kernel/graph.js';
import { mapperFor } from '../../../src/research/map/mappers.js';
import { NotLowerable } from '../../../src/synth/circuit.js';
import { synthesize, synthesizeLive, type Tunable } from '../../../src/synth/synthesize.js';
import { parseDot } from '../../project/research/dot.js';
import type { Settings } from '../../project/settings.js';
import { type Session, toolsOf } from './session.js';

const stemOf = (file: string): string => path.basename(file).replace(/\.\w+(\.gz)?$/i, '');

/** A BLIF file's LUTs stay as they are, unless the settings ask for others. */
function modulesIn({ files, technology }: Session, settings: Settings): Map<string, Module> {
  const {
    files: [file],
    top,
    mapper,
    set,
  } = settings;
  const text = files.read(file);
  if (/\.pla(\.gz)?$/i.test(file)) return readPla(text, file, top ?? stemOf(file));
  if (!/\.e?blif(\.gz)?$/i.test(file)) return readModules(text, file);
  const { isGeneric, lutSize, productTerms, andChain } = technology;
  const isKept =
    isGeneric && !productTerms && !andChain && !set.remap && mapper === 'auto' && !hasLive(settings);
  return readBlif(text, file, isKept ? lutSize : 0);
}

/** A netlist that still has logic to map, as BLIF and unmapped JSON do, goes through quick synthesis. */
export function readNetlist(
  session: Session,
  settings: Settings,
): { netlist: Netlist | Tunable; synth: string } {
  const { technology } = session;
  const {
    files: [file],
    top,
    mapper,
    live,
  } = settings;
  const isPrimitive = (type: string): boolean => technology.primitiveName.test(type);
  const flat = flattenFile(modulesIn(session, settings), { file, top, isPrimitive });
  if (technology.isWordLevel) return { netlist: flat, synth: 'none' };
  const netlist = inCanonicalOrder(flat);
  const isUnmapped = ({ type }: Cell): boolean => /^\$[a-z]/.test(type) && !technology.library.has(type);
  if (!netlist.cells.some(isUnmapped) && !hasLive(settings)) return { netlist, synth: 'none' };
  try {
    const tools = toolsOf(session, mapperFor(mapper, technology));
    return {
      netlist: hasLive(settings)
        ? synthesizeLive(netlist, Object.keys(live), tools)
        : synthesize(netlist, tools),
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

/** Most graphs are called G, so the file gives the name. */
export async function readGraph({ files }: Session, { files: [file], top, set }: Settings): Promise<Netlist> {
  const graph = await parseDot(files.read(file), file);
  return asNetlist(top ?? stemOf(file), {
    ...graph,
    carriesBackEdges: set.carryBackEdges,
  });
}
