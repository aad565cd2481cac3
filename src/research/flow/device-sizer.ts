// The sizes that an auto-sized target offers: arrays of growing size, each at any channel width.
import type { Fabric } from '../../fabric/fabric.js';
import type { FabricSize } from '../fabrics/sized.js';

export type ArraySize = Omit<FabricSize, 'channelWidth'>;

export interface DeviceSizer {
  /** The channel width that the user asked for. */
  readonly channelWidth: number | 'min' | 'auto';
  /** Widths are multiples of the step. The sample is the width at which to place before the real one is known. */
  readonly widths: { readonly step: number; readonly sample: number; readonly most: number };
  /** Whether a design that does not route gets a larger array, as one that cannot be placed always does. */
  readonly growsForWires: boolean;
  /** The arrays to try, the smallest first. */
  arrays(): Iterable<ArraySize>;
  /** Fabrics of one array have the same sites. */
  fabricOf(size: FabricSize): Fabric;
  /** About the least width at which a placement routes. */
  estimateWidth(fabric: Fabric, sites: Int32Array): number;
}
