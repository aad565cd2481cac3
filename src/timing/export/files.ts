// The files that `--sdf` adds to a build, with which another timing analyser can check the layout.
import type { Routes } from '../../design/design.js';
import type { TimingSetup } from '../setup.js';
import { cellTypesOf } from './cell-types.js';
import { writeLiberty } from './liberty.js';
import { NETLIST_FOR_SDF } from './names.js';
import { writeSdf } from './sdf.js';
import { TimedNetlist } from './timed-netlist.js';
import { writeVerilog } from './verilog.js';

/** Each file's text by its suffix. The design must be on a real chip. */
export function sdfFilesOf({ network, fastCorner }: TimingSetup, routes: Routes): Record<string, string> {
  const netlist = new TimedNetlist(network, routes);
  const types = cellTypesOf(netlist.instances);
  return {
    sdf: writeSdf(netlist, types, 1),
    'fast.sdf': writeSdf(netlist, types, fastCorner),
    [NETLIST_FOR_SDF]: writeVerilog(netlist, types),
    'sdf.lib': writeLiberty([...new Set(types.values())]),
  };
}
