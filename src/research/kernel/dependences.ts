// What a design of word-level operations has beyond a plain one.
import type { Design } from '../../design/design.js';

/** What a design of word-level operations asks of its layout. */
export interface Dependences {
  /** For each connection, the iterations by which its word is delayed. */
  readonly distance: Int32Array;
  /**
   * Where registers in the wires cut a connection's timing, it stands for the stretch up to the first of them. This
   * connection stands for the longest between two, and the next for the stretch after the last. Otherwise NONE.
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

/** For a design that `packKernel` made. */
export const pipelineOf = (design: Design): Dependences => (design as PipelinedDesign).pipeline;
