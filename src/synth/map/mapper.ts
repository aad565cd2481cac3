// The interface of the mappers that `--mapper` chooses among, and the default mapper.
import type { Monitor } from '../../base/monitor.js';
import type { Bit, Netlist } from '../../netlist/netlist.js';
import type { Network } from '../aig/network.js';
import { LiveCover } from '../live/cover.js';
import type { Technology } from '../technology.js';
import { type GraphMapper, mapByPriority } from './cover.js';

export interface Mapper {
  /** Gives the mapped netlist. `cover` maps the circuit to LUTs of up to four inputs. */
  map(
    cover: (mapper: GraphMapper, lutSize: number) => Netlist,
    technology: Technology,
    monitor: Monitor,
  ): Netlist;
  /** Decides what becomes of the logic that live inputs reach. */
  coverLive(network: Network, live: Set<Bit>, lutSize: number): LiveCover;
  /** A BLIF file's LUTs of up to this size are taken as they are. */
  readonly keptLutSize: number;
}

export const PRIORITY_MAPPER: Mapper = {
  map: (cover, { lutSize }) => cover(mapByPriority, lutSize),
  coverLive: (network, live, lutSize) => new LiveCover(network, live, lutSize),
  keptLutSize: 0,
};
