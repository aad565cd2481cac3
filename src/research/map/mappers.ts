// The mappers that `--mapper` can name, for fabrics whose cells have one output.
import { memoized } from '../../base/maps.js';
import { unmonitored } from '../../base/monitor.js';
import { reversed, tabulate, type WideLut } from '../../netlist/generic.js';
import {
  type Aig,
  AND,
  CARRY,
  isConstant,
  isGate,
  nodeOf,
  REGISTER_INPUT,
  SUM,
} from '../../synth/aig/aig.js';
import { CUT_SIZE, SIZE, TABLE } from '../../synth/aig/cuts.js';
import type { Network } from '../../synth/aig/network.js';
import { LiveCover } from '../../synth/live/cover.js';
import { type Cover, type GraphMapper, LUT_STRIDE, mapByPriority } from '../../synth/map/cover.js';
import { type Mapper, PRIORITY_MAPPER } from '../../synth/map/mapper.js';
import type { Technology } from '../../synth/technology.js';
import { unlessTooLarge } from '../base/bdd.js';
import { GATE_SIZE, type GenericTechnology } from '../fabrics/lut/technology.js';
import type { MapperName } from '../names.js';
import { absorb, type Chooser } from './cell-size.js';
import { Choices } from './choices.js';
import { withRoutingGates } from './dual-polarity.js';
import { mapByEnumeration } from './enumerate.js';
import { mapByFlow } from './flow.js';
import { gatesOf } from './gates.js';
import { AreaMapping } from './kao-lai.js';
import { Minimizer } from './minimizer.js';
import { type Remap, remapBy, tabulator } from './remap.js';
import { widen } from './widen.js';

/** A research mapper. It has at least one of `map` and `remap`. */
interface PaperMapper {
  /** Maps to LUTs of up to four inputs. Without `remap`, wider ones are made by merging those. */
  readonly map?: GraphMapper;
  readonly remap?: Remap;
}

function gateAt({ kind, left, right }: Aig, node: number): WideLut | undefined {
  if (!isGate(kind[node]) && kind[node] !== REGISTER_INPUT) return undefined;
  const literals = isGate(kind[node]) ? [left[node], right[node]] : [left[node]];
  const inputs = literals.filter((literal) => !isConstant(literal)).map(nodeOf);
  const table = tabulate(inputs.length, (row) => {
    const [a, b = 0] = literals.map((literal, at) => ((row >> at) ^ literal) & 1);
    return (kind[node] === AND ? a & b : a ^ b) === 1;
  });
  return { inputs, table };
}

/** These mappers know nothing of carries, so a chain ends their logic as a register does. */
function coverBy(choose: Chooser, { aig, roots }: Network, lutSize: number): Cover {
  const read = [...roots];
  for (let node = 1; node < aig.count; node++)
    if (aig.kind[node] === CARRY || aig.kind[node] === SUM)
      read.push(aig.left[node], aig.right[node], aig.third[node]);
  const gates = gatesOf(read.map(nodeOf), (node) => gateAt(aig, node));
  const cells = choose({
    gates,
    size: { inputs: lutSize },
    minimizer: new Minimizer(),
    monitor: unmonitored,
  });
  const cover = { luts: new Int32Array(aig.count * LUT_STRIDE), readers: new Int32Array(aig.count) };
  for (const literal of read) cover.readers[nodeOf(literal)]++;
  const lutOver = tabulator(gates);
  for (const [root, cut] of cells) {
    const { inputs: leaves, table } = lutOver(root, cut);
    const [node, inputs] = [gates.signals[root], leaves.map((leaf) => gates.signals[leaf])];
    cover.luts.set(inputs, node * LUT_STRIDE);
    cover.luts[node * LUT_STRIDE + SIZE] = inputs.length;
    cover.luts[node * LUT_STRIDE + TABLE] = parseInt(reversed(table.repeat(16 / table.length)), 2);
    for (const leaf of inputs) cover.readers[leaf]++;
  }
  return cover;
}

/** A mapper followed by packing, which is the only step in which Kao and Lai's mapper copies a gate. */
function packed(first: Chooser): PaperMapper {
  const choose: Chooser = (task) => absorb(task, first(task));
  return {
    remap: remapBy(choose),
    map: (network, lutSize) => ({ depth: 0, cover: () => coverBy(choose, network, lutSize) }),
  };
}

const PRIORITY: PaperMapper = { map: mapByPriority };
const BY_FLOW = packed(mapByFlow);

const MAPPERS = {
  priority: PRIORITY,
  flowmap: BY_FLOW,
  'kao-lai': packed((task) => new AreaMapping(task).cells),
  'km-flow': BY_FLOW,
  'km-enumerate': packed(mapByEnumeration),
  'dual-polarity': { remap: withRoutingGates },
} satisfies Partial<Record<MapperName, PaperMapper>>;

function chosenMapper(name: MapperName, { lutSize, productTerms, andChain }: GenericTechnology): PaperMapper {
  // A target that takes gates maps them itself, as it packs.
  if (lutSize === GATE_SIZE || name === 'plamap') return PRIORITY;
  return MAPPERS[name !== 'auto' ? name : productTerms ? 'km-flow' : andChain ? 'dual-polarity' : 'priority'];
}

/** A technology's minimiser. It remembers the functions that it has minimised for as long as a target is in use. */
const minimizerFor = memoized((_: Technology) => new Minimizer());

/** `mayKeepLuts` is for a fabric of plain LUTs whose settings ask for no mapping. */
export function mapperFor(name: MapperName, technology: GenericTechnology, mayKeepLuts = false): Mapper {
  const { lutSize, productTerms: terms, andChain, hasChoices } = technology;
  const { map, remap } = chosenMapper(name, technology);
  return {
    map(cover, _, monitor) {
      if (map && lutSize <= CUT_SIZE && terms === undefined) return cover(map, lutSize);
      if (!remap) return widen(cover(map!, lutSize), lutSize);
      const size = { inputs: lutSize, terms, andChain };
      return remap(cover(mapByPriority, GATE_SIZE), { size, minimizer: minimizerFor(technology), monitor });
    },
    coverLive: (network, live, size) =>
      (hasChoices &&
        unlessTooLarge(() => new LiveCover(network, live, size, new Choices(network.aig, size)))) ||
      PRIORITY_MAPPER.coverLive(network, live, size),
    keptLutSize: mayKeepLuts && !terms && !andChain ? lutSize : 0,
  };
}
