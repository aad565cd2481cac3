// What the flow needs from a family of chips: a fabric, a packer and a writer.
import type { Diagnostic, SourceLocation } from '../base/diagnostic.js';
import type { Monitor } from '../base/monitor.js';
import type { Design, Layout } from '../design/design.js';
import type { Fabric, DeviceSize } from '../fabric/fabric.js';
import type { PlacerName, RouterName } from '../flow/algorithm-names.js';
import type { Patcher, PlacerResult } from '../flow/job.js';
import type { Netlist } from '../netlist/netlist.js';
import type { RegisterEstimates } from '../research/fabrics/lut/retime/estimates.js';
import type { DeviceSizer } from '../research/flow/device-sizer.js';
import type { Technology } from '../synth/circuit.js';

export interface PinConstraint {
  readonly pin: string;
  readonly pullUp?: boolean;
  readonly pullUpResistor?: string;
  /** No warning if the design has no such port. */
  readonly isOptional: boolean;
  readonly source: SourceLocation;
}

export interface Constraints {
  /** The file that the pins came from. Without one, every pin is Refit's to choose. */
  readonly pinFile?: string;
  readonly pins: ReadonlyMap<string, PinConstraint>;
  readonly frequencies: ReadonlyMap<string, { mhz: number; source: SourceLocation }>;
  /** For clocks that have no constraint of their own. */
  readonly defaultMHz?: number;
  readonly allowUnconstrained?: boolean;
  /** Nothing outside a sealed instance may depend on what is inside it. */
  readonly isIsolated?: boolean;
  readonly ignoresLoops?: boolean;
  /** Only the design's own buffers use the global nets. */
  readonly promotesNothing?: boolean;
  /** The ports are left unconnected, for a module's area and clock. There is then no bitstream. */
  readonly hasNoPads?: boolean;
  /** The chip does not put its configuration flash to sleep after loading. */
  readonly keepsFlashAwake?: boolean;
}

/** The hard blocks that synthesis may use where the source does not ask for them. */
export interface Inference {
  readonly dsp?: boolean;
  readonly spram?: boolean;
}

/** File contents by the suffix that follows the top module's name. */
export type Artifacts = Record<string, Uint8Array | string>;

/** What a report says of a chip that is made to measure. */
export interface Measures extends Partial<DeviceSize> {
  /** LUTs or macrocells on the longest path. */
  readonly depth?: number;
  /** The tiles that the tracks in use run along. */
  readonly wirelength?: number;
  /** Only for a chip of PLAs. The terms are those in use, and the bits all that it has. */
  readonly plas?: Record<
    'inputs' | 'terms' | 'outputs' | 'macrocells' | 'usedTerms' | 'tracks' | 'programmableBits',
    number
  >;
  /** Only where settings have changed the registers, or ask for estimates. */
  readonly retiming?: { readonly cSlow: number; readonly pipelineStages: number; readonly registers: number };
  readonly registerEstimates?: RegisterEstimates;
  // Only for a kernel.
  readonly pipelineRegisters?: number;
  readonly initiationInterval?: number;
  readonly initiationIntervalBound?: number;
  readonly scheduleLength?: number;
}

export interface Packing {
  readonly fabric: Fabric;
  readonly design: Design;
  readonly warnings: Diagnostic[];
  /** Offers other fabrics than that one, on which a layout may then be. */
  readonly sizer?: DeviceSizer;
  /** Set where packing has had to place the design, on the first of its arrays. */
  readonly placed?: PlacerResult;
  measure?(layout: Layout, fabric: Fabric): Measures;
  /** The same packing for a netlist whose cells differ only in the tables that live inputs set. */
  retuned?(netlist: Netlist): Packing;
  /** Throws unless an independent check finds that the result implements the netlist. */
  write(layout: Layout, fabric: Fabric): Artifacts;
}

export interface Target {
  readonly device: string;
  readonly package: string;
  /** Equal for targets that offer the same fabrics. */
  readonly name: string;
  /** What `--placer auto` means, usually and when wires are scarce. */
  readonly placers?: { readonly usual: PlacerName; readonly tight: PlacerName };
  /** What `--router auto` means, if not `pathfinder`. */
  readonly router?: Exclude<RouterName, 'auto'>;
  readonly patcher?: Patcher;
  /** The same object for the same inference. */
  technology(inference: Inference): Technology;
  /** A chip that is made to measure keeps its `earlier` size, if the design may still fit that. */
  pack(netlist: Netlist, constraints: Constraints, earlier?: DeviceSize, monitor?: Monitor): Packing;
}
