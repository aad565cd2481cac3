// A whole circuit as one sum of products for each output.
import { fail } from '../../../base/diagnostic.js';
import type { Monitor } from '../../../base/monitor.js';
import { Bdd, type Edge, unlessTooLarge } from '../../base/bdd.js';
import { firstCover, type ProductTerm } from '../../map/espresso.js';
import { coneOf, functionOf, isInput } from '../../map/gates.js';
import { asTerms } from '../../map/minimizer.js';
import { minimizer } from '../cpld/map.js';
import { type CpldNetwork, padCounts } from '../cpld/network.js';

/** The most terms before minimisation, for all outputs together. */
export const MOST_TERMS = 3000;
/** The most inputs, and the most outputs. */
export const MOST_PINS = 250;
const MOST_NODES = 1_000_000;

/** Names, and terms over them. */
export interface NamedTerms {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly terms: readonly ProductTerm[];
  /** Ports on one net, or straight from an input, take a pad each and no more. */
  readonly outputPads: number;
}

export class TwoLevel {
  readonly bdd = new Bdd(MOST_NODES);
  /** The input and output nodes, in the order of their ports. */
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
  readonly functions: readonly Edge[];

  constructor(readonly network: CpldNetwork) {
    const { logic, gates } = network;
    const register = logic.blocks.find((block) => block.register);
    if (register)
      fail('unsupported', `A lone PLA has no registers, which ${register.name} needs.`, {
        ...register.source,
        hint: 'A CPLD has.',
      });
    const nodes = [...new Set(logic.pads.flatMap(({ bit }) => gates.nodeOf.get(bit) ?? []))];
    this.inputs = nodes.filter((node) => isInput(gates, node));
    this.outputs = nodes.filter((node) => !isInput(gates, node));
    if (Math.max(this.inputs.length, this.outputs.length) > MOST_PINS)
      fail('limit', `A lone PLA can have ${MOST_PINS} inputs and as many outputs.`, logic.pads[0].source);
    this.functions = this.outputs.map((root) => {
      const cone = coneOf(gates, root, () => false);
      const operands = cone.leaves.map((leaf) => this.bdd.variable(this.inputs.indexOf(leaf)));
      return unlessTooLarge(() => functionOf(this.bdd, gates, cone, { operands })) ?? this.refuse(root);
    });
  }

  nameOf(node: number): string {
    return this.network.logic.names[this.network.gates.signals[node]];
  }

  /** A PAL's outputs share no terms. */
  minimize(isPal: boolean, monitor: Monitor): NamedTerms {
    let room = MOST_TERMS;
    const sums = this.functions.map((edge, output) => {
      const cubes =
        unlessTooLarge(() => firstCover(this.bdd, edge, this.inputs.length, room)) ??
        this.refuse(this.outputs[output]);
      room -= cubes.length;
      return (isPal ? minimizer.improve(asTerms(cubes), monitor) : asTerms(cubes)).map(({ literals }) => ({
        literals,
        outputs: [output],
      }));
    });
    const [inputs, outputs] = [this.inputs, this.outputs].map((nodes) =>
      nodes.map((node) => this.nameOf(node)),
    );
    return {
      inputs,
      outputs,
      outputPads: padCounts(this.network.logic).outputs,
      terms: isPal ? sums.flat() : minimizer.improve(sums.flat(), monitor),
    };
  }

  private refuse(root: number): never {
    const { name, source } = this.network.blockAt(root);
    return fail(
      'does-not-fit',
      `In two levels, the design has over ${MOST_TERMS} product terms by the time that it gets to ${name}.`,
      {
        ...source,
        hint: 'A CPLD can take it in several levels.',
      },
    );
  }
}
