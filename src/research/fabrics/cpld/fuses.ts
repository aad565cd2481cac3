// Writes a layout as a fuse map. docs/research/product-terms.md has the format.
import { members } from '../../../base/columns.js';
import { connectionAt, type Design, type Layout, portOf } from '../../../design/design.js';
import type { Fabric } from '../../../fabric/fabric.js';
import type { Bit } from '../../../netlist/netlist.js';
import type { CpldChip } from './chip.js';
import type { CpldNetwork, Programmed } from './network.js';

export const FUSE_FORMAT = 1;

export interface CpldLayout {
  readonly chip: CpldChip;
  readonly fabric: Fabric;
  readonly design: Design;
  readonly layout: Layout;
}

/** Each net's track. A clock that only registers read has no route, and gets one that is left over. */
function tracksOf(
  { logic, blockAt }: CpldNetwork,
  plas: readonly Programmed[],
  { chip, fabric, design, layout }: CpldLayout,
): Map<Bit, number> {
  const { paths } = layout.routes;
  const routed = new Map(
    design.nets.name.map((name, net) => [
      name,
      fabric.switches.target[members(paths, design.nets.firstConnection[net])[0]],
    ]),
  );
  const taken = new Set(routed.values());
  const trackOf = (bit: Bit, first: number, own: number): [Bit, number] => {
    let track = routed.get(logic.names[bit]);
    if (track !== undefined) return [bit, track];
    for (track = taken.has(first + own) ? first : first + own; taken.has(track);) track++;
    taken.add(track);
    return [bit, track];
  };
  return new Map([
    ...logic.pads.flatMap(({ isInput, bit }) => (isInput ? [trackOf(bit, 0, 0)] : [])),
    ...plas.flatMap(({ outputs }, cell) =>
      outputs.map(({ root, port }) =>
        trackOf(blockAt(root).output, chip.inputs + layout.sites[cell] * chip.size.outputs, port),
      ),
    ),
  ]);
}

export function writeFuses(network: CpldNetwork, plas: readonly Programmed[], placed: CpldLayout): string {
  const { logic, gates, blockAt } = network;
  const { chip, design, layout } = placed;
  const { size } = chip;
  const tracks = tracksOf(network, plas, placed);

  function linesOf({ inputs, terms, outputs }: Programmed, cell: number): string[] {
    const pins = inputs.map(
      (_, input) => portOf(design, layout.routes, connectionAt(design, cell, input)) - size.outputs,
    );
    const inputOn = Array.from({ length: size.inputs }, (_, pin) => pins.indexOf(pin));
    const blocks = outputs.map(({ root }) => blockAt(root));
    const macrocells = blocks.map(({ output }) => (tracks.get(output)! - chip.inputs) % size.outputs);
    const outputOn = Array.from({ length: size.outputs }, (_, macrocell) => macrocells.indexOf(macrocell));
    const clock = blocks.find(({ register }) => register)?.register!.clock;
    return [
      `pla ${layout.sites[cell]}${clock === undefined ? '' : ` ${tracks.get(clock)}`}`,
      `select ${inputOn.map((input) => (input < 0 ? '-' : tracks.get(gates.signals[inputs[input]]))).join(' ')}`,
      ...terms.map(
        ({ row, literals, outputs: sums }) =>
          `term ${row} ${inputOn.map((input) => literals[input] ?? '-').join('')} ${outputOn.map((output) => Number(sums.includes(output))).join('')}`,
      ),
      ...blocks.map(
        ({ name, register }, at) =>
          `macrocell ${macrocells[at]} ${name} ${outputs[at].isInverted ? 'inverted' : 'plain'}${register ? ` ${register.init}` : ''}`,
      ),
    ];
  }

  return [
    `refit-fuses ${FUSE_FORMAT}`,
    `size ${size.inputs} ${size.terms} ${size.outputs} ${chip.plas} ${chip.inputs}`,
    ...logic.pads.map(
      ({ isInput, bit, name }) => `${isInput ? 'input' : 'output'} ${tracks.get(bit)} ${name}`,
    ),
    ...plas.flatMap(linesOf),
    '',
  ].join('\n');
}
