// The forms in which layouts are stored. Their property names are part of the cache's format, and so do not follow the
// engine's.
import type { LayoutRecord, MacroRecord } from '../src/flow/record.js';

/** A stored layout. It refers to its macros by checksum, so that a macro which an edit left alone is stored once. */
export interface StoredLayout {
  designKey: string;
  sites: Int32Array;
  macros: string[];
  outerSwitches: Int32Array;
  /** The timing baseline. */
  yardstick: {
    wire: number;
    settled: number;
    pressure: number;
    freshPeriodRatio?: number;
    wear?: number;
    turnover?: number;
  };
}

export function toStoredLayout(layout: LayoutRecord, checksums: string[]): StoredLayout {
  const { designKey, sites, outerSwitches } = layout;
  const { meanNetDelay, acceptedDrift, worstPeriodRatio, ...others } = layout.baseline;
  const yardstick = { wire: meanNetDelay, settled: acceptedDrift, pressure: worstPeriodRatio, ...others };
  return { designKey, sites, macros: checksums, outerSwitches, yardstick };
}

export function fromStoredLayout(stored: StoredLayout, macros: MacroRecord[]): LayoutRecord {
  const { designKey, sites, outerSwitches } = stored;
  const { wire, settled, pressure, ...others } = stored.yardstick;
  const baseline = { meanNetDelay: wire, acceptedDrift: settled, worstPeriodRatio: pressure, ...others };
  return { designKey, sites, macros, outerSwitches, baseline };
}
