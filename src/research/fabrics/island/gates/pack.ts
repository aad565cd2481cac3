// Packs LUTs into clusters whose wires have AND gates. Whether a cluster has the inputs depends on how its products are
// split, so they are split again for each legality query.
import { fail } from '../../../../base/diagnostic.js';
import type { CellId, SiteId } from '../../../../base/ids.js';
import type { Bit } from '../../../../netlist/netlist.js';
import { type Illegality, Placement } from '../../../../place/placement.js';
import { openClustersFor } from '../../../pack/open-clusters.js';
import { packForWire } from '../../../pack/packers.js';
import type { Unpacked } from '../../lut/architecture.js';
import type { Logic, LogicBlock } from '../../lut/logic.js';
import { depthOf, packLogic } from '../../lut/pack.js';
import { buildIsland } from '../fabric.js';
import type { Island } from '../model.js';
import { type Product, type Resolution, resolve } from './resolve.js';

export interface Cluster extends Resolution {
  readonly blocks: readonly LogicBlock[];
}

export interface Clustering {
  readonly clusters: readonly Cluster[];
  productOf(bit: Bit): Product;
  readonly depth: number;
}

/**
 * For each AND gate, the nets that are its factors. A gate that routing cannot implement is left out, and takes a LUT.
 */
function productsIn({ blocks, pads }: Logic, mostFactors: number): Map<Bit, Product> {
  const exposed = new Set([
    ...pads.map(({ bit }) => bit),
    ...blocks.flatMap(({ register }) => register?.clock ?? []),
  ]);
  const products = new Map<Bit, Product>();
  const read = new Set<Bit>();
  for (const { role, register, lut, output } of blocks) {
    if (role !== 'gate' || register || lut.table !== '0001' || exposed.has(output) || read.has(output))
      continue;
    const factors = [...new Set(lut.inputs.flatMap((bit) => products.get(bit) ?? bit))];
    if (factors.length > mostFactors || factors.includes(output)) continue;
    products.set(
      output,
      factors.sort((a, b) => a - b),
    );
    for (const bit of factors) read.add(bit);
  }
  return products;
}

class GatedOpenClusters extends Placement {
  constructor(
    { fabric, design }: Placement,
    private readonly fits: (cells: CellId[]) => boolean,
  ) {
    super(fabric, design);
  }

  override whyIllegal(cell: CellId, site: SiteId): Illegality | undefined {
    const reason = super.whyIllegal(cell, site);
    if (reason !== undefined && reason !== 'too many inputs') return reason;
    return this.fits([...this.cellAt.subarray(this.clusterOf(site), site), cell])
      ? undefined
      : 'too many inputs';
  }
}

export function packClusters(island: Island, given: Unpacked): Clustering {
  const products = productsIn(given.logic, 2 ** island.andChain!);
  const productOf = (bit: Bit): Product => products.get(bit) ?? [bit];
  const luts = given.logic.blocks.filter(({ output }) => !products.has(output));
  const clusterOf = (cells: CellId[]): Cluster => {
    const blocks = cells.map((cell) => luts[cell]);
    const own = new Set(blocks.map(({ output }) => output));
    return {
      blocks,
      ...resolve(
        blocks.flatMap(({ lut }) => lut.inputs.map(productOf)),
        own,
        island.andChain! > 1,
      ),
    };
  };
  const fits = (cells: CellId[]): boolean => clusterOf(cells).inputs.length <= island.logic.inputs.length;
  const tooWide = luts.find((_, cell) => !fits([cell]));
  if (tooWide)
    fail('does-not-fit', `With its gates, ${tooWide.name} needs more inputs than a cluster has.`, {
      ...tooWide.source,
      hint: 'Set more clusterInputs.',
    });

  // To the packer, a LUT reads all the nets behind its gates.
  const blocks = luts.map((block) => ({
    ...block,
    lut: { ...block.lut, inputs: [...new Set(block.lut.inputs.flatMap(productOf))] },
  }));
  const logic = { ...given.logic, blocks };
  const design = packLogic({ ...given, logic, warnings: [] }, island);
  const { fabric } = buildIsland(
    { ...island, andChain: undefined },
    { columns: 1, rows: 1, channelWidth: 2 },
    '',
  );
  const clusters = packForWire(new GatedOpenClusters(openClustersFor(fabric, design), fits), true).map(
    clusterOf,
  );
  return { clusters, productOf, depth: depthOf(design, logic) };
}
