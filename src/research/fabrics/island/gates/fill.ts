// For routing switches with AND gates: makes one cell of each cluster, and writes its crossbar's configuration. The
// gates take a cluster's first inputs, and the router chooses among the rest.
import { getOrMake } from '../../../../base/maps.js';
import { connectionAt, type PinChoice, portOf } from '../../../../design/design.js';
import { PackedCells } from '../../../../design/packed.js';
import type { Bit } from '../../../../netlist/netlist.js';
import type { PackedLogic, Unpacked } from '../../lut/architecture.js';
import { blockLine, tableOver } from '../../lut/configure.js';
import type { Logic, LogicBlock } from '../../lut/logic.js';
import { contentOf, factsOf, withPads } from '../../lut/pack.js';
import type { Island } from '../model.js';
import { type Cluster, type Clustering, packClusters } from './pack.js';
import type { Product, Split } from './resolve.js';

/** Nanoseconds that a gate adds to its multiplexer: a round figure, a tenth of a LUT's. */
const GATE_DELAY = 0.05;
/** A signal that stays in its cluster is timed but not routed. */
const FEEDBACK: PinChoice = { ports: [], delays: [0], fixedDelay: 0 };

/** A cluster's inputs, those with a gate first. */
const inputsOf = ({ inputs }: Cluster): Product[] => inputs.toSorted((a, b) => b.length - a.length);

class Filler {
  private readonly choices = new Map<string, PinChoice>();

  constructor(
    private readonly island: Island,
    private readonly clustering: Clustering,
  ) {}

  add(cells: PackedCells, cluster: Cluster): void {
    const { logic, crossbar, delays } = this.island;
    const [luts, width] = [logic.outputs.length, logic.inputs.length];
    const inputs = inputsOf(cluster);
    const gates = inputs.filter(({ length }) => length === 2).length;
    inputs.forEach((operand, pin) =>
      operand.forEach((bit, half) => {
        const ports =
          operand.length === 2
            ? [luts + (1 + half) * width + pin]
            : Array.from({ length: width - gates }, (_, at) => luts + gates + at);
        const pins = getOrMake(this.choices, String(ports), () => ({ ports, delays: ports.map(() => 0) }));
        this.addInput(
          cells,
          cluster,
          [operand, bit, pins],
          crossbar!.input + (operand.length - 1) * GATE_DELAY,
        );
      }),
    );
    for (const { output } of cluster.blocks)
      this.addInput(cells, cluster, [[output], output, FEEDBACK], crossbar!.feedback);
    cluster.blocks.forEach(({ output, register }, port) =>
      cells.outputs.add(output, {
        port,
        launch: register && { clock: register.clock, delay: delays.clockToOutput + crossbar!.output },
      }),
    );
    cells.close(factsOf(cluster.blocks[0], cluster.blocks.map(contentOf).join()));
  }

  describe(cluster: Cluster, tile: string, logic: Logic, portOfInput: (input: number) => number): string {
    const { outputs } = this.island.logic;
    const names = new Map(cluster.blocks.map(({ output }, slot) => [String(output), `o${slot}`]));
    let input = 0;
    inputsOf(cluster).forEach((operand, pin) => {
      names.set(String(operand), `i${operand.length === 2 ? pin : portOfInput(input) - outputs.length}`);
      input += operand.length;
    });
    const pins = Int32Array.from(this.island.delays.lut.keys());
    const linesOf = (block: LogicBlock, slot: number): string => {
      const read = this.splitsOf(cluster, block).map((split) =>
        split.map((operand) => names.get(String(operand))).join('&'),
      );
      return `${blockLine(block, logic, `${tile} ${slot}`, tableOver(pins, block))}pins ${Array.from(pins, (pin) => read[pin] ?? '-').join(' ')}\n`;
    };
    return cluster.blocks.map(linesOf).join('');
  }

  private splitsOf({ splits }: Cluster, { lut }: LogicBlock): Split[] {
    return lut.inputs.map((bit) => splits.get(String(this.clustering.productOf(bit)))!);
  }

  private addInput(
    cells: PackedCells,
    cluster: Cluster,
    [operand, bit, pins]: [Product, Bit, PinChoice],
    entry: number,
  ): void {
    const { crossbar, delays } = this.island;
    const toLut = cluster.blocks.map((block) => {
      const ways = this.splitsOf(cluster, block).filter((split) =>
        split.some((other) => String(other) === String(operand)),
      );
      return Math.max(
        ...ways.map(({ length }) => entry + (length - 1) * GATE_DELAY + Math.max(...delays.lut)),
      );
    });
    const toRegister = Math.max(...toLut.filter((_, slot) => cluster.blocks[slot].register));
    if (toLut.every((delay) => delay < 0)) return;
    cells.inputs.add(bit, {
      pins,
      arcs: toLut.map((delay, slot) =>
        delay < 0 || cluster.blocks[slot].register
          ? undefined
          : delay + delays.lutToOutput + crossbar!.output,
      ),
      capture:
        toRegister < 0
          ? undefined
          : {
              clock: cluster.blocks.find(({ register }) => register)!.register!.clock,
              delay: toRegister + delays.setup,
            },
    });
  }
}

export function fillWithGates(island: Island, given: Unpacked): PackedLogic {
  const { logic } = given;
  const clustering = packClusters(island, given);
  const { clusters, depth } = clustering;
  const filler = new Filler(island, clustering);
  const cells = new PackedCells(clusters.length + logic.pads.length);
  for (const cluster of clusters) filler.add(cells, cluster);
  const design = withPads(given, cells, island);
  return {
    design,
    depth: () => depth,
    onChip: (deviceModel, layout) => ({
      ...{ deviceModel, logic, design, layout },
      describeClusters: (tileOf) =>
        clusters
          .map((cluster, cell) =>
            filler.describe(cluster, tileOf(cell), logic, (input) =>
              portOf(design, layout.routes, connectionAt(design, cell, input)),
            ),
          )
          .join(''),
    }),
  };
}
