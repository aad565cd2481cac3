// The dedicated wires between pads, PLLs and global buffers.
import { NONE, type WireId } from '../../../base/ids.js';
import { pinWire } from '../../../fabric/fabric.js';
import { targetOf } from '../../../fabric/switches.js';
import type { Bit } from '../../../netlist/netlist.js';
import { WIRE_CLASSES } from '../wires.js';
import type { PackContext } from './context.js';

const DEDICATED = WIRE_CLASSES.indexOf('dedicated');

/** The site and wire that drive a net, if that is a pad or a block whose site is fixed. */
export function fixedSourceOf(
  { cells, chip }: PackContext,
  bit: Bit,
): { site: number; port: number; wire: WireId } | undefined {
  for (const { fixedSite, outputs } of cells.others.values()) {
    const output = fixedSite === undefined ? undefined : outputs.find((each) => each.bit === bit);
    if (output)
      return { site: fixedSite!, port: output.port, wire: pinWire(chip.fabric, fixedSite!, output.port) };
  }
  return undefined;
}

/** The wires that a net reaches without general routing. */
export function dedicatedReachOf(context: PackContext, bit: Bit): Set<WireId> {
  const { wires, switches } = context.chip.fabric;
  const start = fixedSourceOf(context, bit)?.wire ?? NONE;
  const reached = new Set(start === NONE ? [] : [start]);
  for (const wire of reached) {
    for (let id = wires.firstSwitch[wire]; id < wires.firstSwitch[wire + 1]; id++)
      if (wires.class[targetOf(switches, id)] === DEDICATED) reached.add(targetOf(switches, id));
  }
  return reached;
}
