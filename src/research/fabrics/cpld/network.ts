// A design's logic as gates for PLAs to cover, and what a PLA is then programmed with.
import { largest } from '../../../base/arrays.js';
import type { Diagnostic } from '../../../base/diagnostic.js';
import { WIDEST_LUT } from '../../../netlist/generic.js';
import type { Bit, Netlist } from '../../../netlist/netlist.js';
import type { Cut } from '../../../synth/live/wide-cuts.js';
import type { ProductTerm } from '../../map/espresso.js';
import { gatesOf, type GatesOf } from '../../map/gates.js';
import { gatherLogic, type Logic, type LogicBlock } from '../lut/logic.js';

export interface CpldNetwork {
  readonly netlist: Netlist;
  readonly logic: Logic;
  /** A register's net is an input, and its data is the signal with that net's bits inverted. */
  readonly gates: GatesOf<Bit>;
  blockAt(node: number): LogicBlock;
}

export interface Programmed {
  /** The nodes that the PLA reads, and their pins if the router has no choice. */
  readonly inputs: readonly number[];
  readonly pins?: readonly number[];
  /** The product terms, over `inputs` and `outputs` in their order. */
  readonly terms: readonly (ProductTerm & { readonly row: number })[];
  readonly outputs: readonly {
    readonly root: number;
    readonly port: number;
    readonly isInverted: boolean;
    readonly cut: Cut;
  }[];
}

export function networkOf(netlist: Netlist, warnings: Diagnostic[]): CpldNetwork {
  const logic = gatherLogic(netlist, WIDEST_LUT, warnings);
  const blockOf = new Map(
    logic.blocks.map((block) => [block.register ? ~block.output : block.output, block]),
  );
  const read = [
    ...logic.pads.flatMap(({ isInput, bit }) => (isInput ? [] : bit)),
    ...logic.blocks.flatMap(({ register, output }) => (register ? [~output, register.clock] : [])),
  ];
  const gates = gatesOf(
    read,
    (signal) => blockOf.get(signal)?.lut,
    (signal) => blockOf.get(signal)!,
  );
  return { netlist, logic, gates, blockAt: (node) => blockOf.get(gates.signals[node])! };
}

export function padCounts({ pads }: Logic): { inputs: number; outputs: number } {
  const inputs = pads.filter(({ isInput }) => isInput).length;
  return { inputs, outputs: pads.length - inputs };
}

/** Macrocells on the longest path. */
export function depthOf(plas: readonly Programmed[]): number {
  const levels = new Map<number, number>();
  const macrocells = plas.flatMap((pla) => pla.outputs.map(({ root }, output) => ({ root, pla, output })));
  for (const { root, pla, output } of macrocells.sort((a, b) => a.root - b.root))
    levels.set(
      root,
      1 +
        Math.max(
          0,
          ...pla.inputs.map((node, input) => (reaches(pla, input, output) ? (levels.get(node) ?? 0) : 0)),
        ),
    );
  return largest([...levels.values()]);
}

export const reaches = ({ terms }: Programmed, input: number, output: number): boolean =>
  terms.some(({ literals, outputs }) => literals[input] !== '-' && outputs.includes(output));
