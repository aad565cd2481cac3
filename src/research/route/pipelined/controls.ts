// SPR's control-based PathFinder (Friedman and others). A static multiplexer has one input for all phases, so signals
// that want different ones congest it although they never meet. Unshared, it carries one signal in all.
import { groupBy, type Groups } from '../../../base/columns.js';
import type { NetId, SwitchId, WireId } from '../../../base/ids.js';
import type { Fabric } from '../../../fabric/fabric.js';
import { Congestion } from '../../../route/congestion.js';
import { type UnrolledChip, unrollingOf } from '../../fabrics/word/unroll.js';

/** What an iteration of conflict adds to an input's history, as a share of the negotiation's own factor. */
const HISTORY_SHARE = 0.5;

export class ControlCongestion extends Congestion {
  private readonly unrolling: UnrolledChip;
  /** These arrays are indexed by the chip's own wires and switches, not the unrolled ones. */
  private readonly isStatic: Uint8Array;
  private readonly inputs: Groups;
  private readonly signalsOnInput: Int32Array;
  private readonly signals: Int32Array;
  private readonly inputsInUse: Int32Array;
  private readonly conflicts: Int32Array;
  /**
   * The history cost of each input in each phase, at the chip's switch times the phases, plus the phase of its wire.
   */
  private readonly history: Float32Array;
  private readonly signalsInPhase: Int32Array;

  constructor(fabric: Fabric, nets: number) {
    super(fabric, nets);
    this.unrolling = unrollingOf(fabric);
    const { classes, fabric: real } = this.unrolling.chip;
    this.isStatic = real.wires.class.map((each) => Number(classes[each].isStatic ?? false));
    this.inputs = groupBy(real.switches.target, real.wires.count);
    this.signalsOnInput = new Int32Array(real.switches.count);
    this.signals = new Int32Array(real.wires.count);
    this.inputsInUse = new Int32Array(real.wires.count);
    this.conflicts = new Int32Array(real.wires.count);
    this.history = new Float32Array(fabric.switches.count);
    this.signalsInPhase = new Int32Array(fabric.switches.count);
  }

  override useSwitch(id: SwitchId, net: NetId, change: number): void {
    super.useSwitch(id, net, change);
    const mux = this.muxOf(id);
    if (!this.isStatic[mux]) return;
    const input = this.unrolling.realSwitch[id];
    if (this.signalsOnInput[input] === (change > 0 ? 0 : 1)) this.inputsInUse[mux] += change;
    this.signalsOnInput[input] += change;
    this.signals[mux] += change;
    this.signalsInPhase[this.slotOf(id)] += change;
  }

  override isOverused(id: SwitchId): boolean {
    return super.isOverused(id) || this.isInConflict(this.muxOf(id));
  }

  override priceOf(id: SwitchId): number {
    const mux = this.muxOf(id);
    if (!this.isStatic[mux]) return super.priceOf(id);
    const isInUse = this.signalsOnInput[this.unrolling.realSwitch[id]] > 0;
    const rivals = this.unrolling.chip.sharesStatic
      ? this.inputsInUse[mux] - Number(isInUse)
      : this.signals[mux];
    return super.priceOf(id) * (1 + this.history[this.slotOf(id)]) * (1 + this.presentFactor * rivals);
  }

  override updateHistory(historyFactor: number): number {
    let overused = super.updateHistory(historyFactor);
    for (let mux = 0; mux < this.signals.length; mux++) {
      if (!this.isInConflict(mux)) continue;
      overused++;
      this.conflicts[mux]++;
      this.raise(mux, historyFactor * HISTORY_SHARE);
    }
    if (overused > 0) this.mayBeCongested.fill(1);
    return overused;
  }

  override worst(): WireId {
    const open = [...this.signals.keys()].filter((mux) => this.isInConflict(mux));
    if (open.length === 0) return super.worst();
    const first =
      open.reduce((a, b) => (this.conflicts[b] > this.conflicts[a] ? b : a)) * this.unrolling.phases;
    return first + this.users.subarray(first).findIndex((users) => users > 0);
  }

  /**
   * Each signal makes the other inputs dearer in every phase, and its own input in its own phase. Without that, none
   * would give way.
   */
  private raise(mux: number, amount: number): void {
    const { phases, chip } = this.unrolling;
    const { first, items } = this.inputs;
    for (let at = first[mux]; at < first[mux + 1]; at++) {
      const input = items[at];
      const others = this.signals[mux] - (chip.sharesStatic ? this.signalsOnInput[input] : 1);
      for (let slot = input * phases; slot < (input + 1) * phases; slot++)
        this.history[slot] += amount * (others + (chip.sharesStatic ? this.signalsInPhase[slot] : 0));
    }
  }

  private isInConflict(mux: number): boolean {
    return (this.unrolling.chip.sharesStatic ? this.inputsInUse : this.signals)[mux] > 1;
  }

  private muxOf(id: SwitchId): number {
    return this.unrolling.chip.fabric.switches.target[this.unrolling.realSwitch[id]];
  }

  private slotOf(id: SwitchId): number {
    const { phases, realSwitch } = this.unrolling;
    return realSwitch[id] * phases + (this.fabric.switches.target[id] % phases);
  }
}
