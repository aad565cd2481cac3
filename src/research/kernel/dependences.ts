// What a design of word-level operations has beyond a plain one.
import type { Design } from '../../design/design.js';

/** What a design of word-level operations asks of its layout. */
export interface Dependences {
  /** For each connection, the iterations by which its word is delayed. */
  readonly distance: Int32Array;
  /**
   * For each connection whose timing is cut by registers in the wires, the extra connection that stands for the longest
   * stretch between two registers. The one after that stands for the stretch after the last register, and the
   * connection itself for the stretch up to the first. NONE for other connections.
   */
  readonly middle: Int32Array;
  /** For each cell, a bit for each kind of unit that can run it, and its memory or NONE. */
  readonly abilities: Uint8Array;
  readonly memory: Int32Array;
  /** Cells that must run before others. */
  readonly orders: readonly { readonly from: number; readonly to: number; readonly distance: number }[];
}

export interface PipelinedDesign extends Design {
  readonly pipeline: Dependences;
}

/** The dependences of a design that `packKernel` made. */
export const pipelineOf = (design: Design): Dependences => (design as PipelinedDesign).pipeline;
