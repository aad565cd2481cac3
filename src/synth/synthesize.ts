// Quick synthesis from a word-level netlist on: lower, sweep, optimise, map. The result depends on the
// netlist alone, and every choice is local, so logic that an edit did not touch maps as it did before.
import type { Monitor } from '../base/monitor.js';
import type { Netlist } from '../netlist/netlist.js';
import { balance } from './aig/balance.js';
import { compact } from './aig/network.js';
import { rewrite } from './aig/rewrite.js';
import { type Circuit, DATA, type Technology } from './circuit.js';
import { foldRareControls } from './controls.js';
import { lower } from './lower/lower.js';
import type { Mapper } from './map/cover.js';
import { emit } from './map/emit.js';
import { dropUnread, sweep } from './sweep.js';

const PASSES = [balance, rewrite, balance];

function markRegisterInputs(circuit: Circuit): Circuit {
  const { aig, netlist } = circuit;
  const roots = circuit.roots.slice();
  const originOf = new Map(netlist.cells.map((cell, index) => [cell, index]));
  for (const { firstRoot, net, cell } of circuit.registers) {
    aig.currentOrigin = originOf.get(cell)!;
    roots[firstRoot + DATA] = aig.registerInput(roots[firstRoot + DATA], net);
  }
  return { ...circuit, ...compact({ aig, roots }) };
}

export function synthesize(
  wordLevel: Netlist,
  technology: Technology,
  mapper: Mapper,
  monitor: Monitor,
): Netlist {
  let circuit = foldRareControls(sweep(lower(wordLevel, technology)));
  for (const [index, pass] of PASSES.entries()) {
    monitor.poll();
    monitor.progress('map', (index + 1) / (PASSES.length + 2));
    circuit = { ...circuit, ...pass(circuit) };
  }
  circuit = markRegisterInputs(dropUnread(circuit));
  const slowBoxes = circuit.boxes.filter(({ cell }) => technology.isSlow(cell.type));
  const lateInputs = new Set(slowBoxes.flatMap(({ nets }) => Object.values(nets).flat()));
  return emit(circuit, mapper(circuit, lateInputs), technology);
}
