// A chip that changes its configuration every cycle, as a plain fabric: one copy of it for each phase, in which a
// switch into a register leads to the next copy (SPR; Friedman and others). With one phase it is the chip itself.
import { buildSites } from '../../../fabric/build-sites.js';
import type { Fabric } from '../../../fabric/fabric.js';
import type { WireClass } from '../build-graph.js';
import { type BareFabric, type FabricSize, sizedFabric } from '../sized.js';

/** A chip whose wires carry words. Its sites are *units*. */
export interface WordChip {
  readonly fabric: BareFabric;
  readonly classes: readonly WireClass[];
  /** For each unit, an index into UNIT_KINDS. */
  readonly unitKind: Uint8Array;
  /** Whether a schedule says when each operation runs. Otherwise all run in every cycle. */
  readonly isScheduled: boolean;
  /** Whether signals in different phases may use one static switch. */
  readonly sharesStatic?: boolean;
  /** Along a row: where each bus connector is, and how many registers it holds. */
  readonly connectors?: {
    readonly place: readonly number[];
    readonly track: readonly number[];
    readonly registers: number;
    readonly spacing: number;
  };
  /** Layouts that it was made for: each operation's unit by name, and the switch that drives each wire. */
  readonly layouts?: readonly { units: ReadonlyMap<string, number>; driverOf: Int32Array }[];
}

/** Wire `w` of the chip is wire `w * phases + p` in phase `p`, and so it is with units and sites. */
export interface UnrolledChip {
  readonly chip: WordChip;
  readonly phases: number;
  /** The chip's switch for each of the fabric's. */
  readonly realSwitch: Int32Array;
  /** 1 or 0 for each class of wire. */
  readonly isRegister: Float32Array;
}

interface UnrolledFabric extends Fabric {
  readonly unrolling: UnrolledChip;
}

/** The unrolling of a fabric that `unroll` made. */
export const unrollingOf = (fabric: Fabric): UnrolledChip => (fabric as UnrolledFabric).unrolling;

export function unroll(chip: WordChip, size: FabricSize, name: string): Fabric {
  const { phases = 1 } = size;
  const { wires, switches, sites, width, height } = chip.fabric;
  const isRegister = Float32Array.from(chip.classes, (each) => Number(each.isRegister ?? false));
  const count = wires.count * phases;
  const firstSwitch = new Int32Array(count + 1);
  const firstEntry = new Int32Array(count);
  const box = new Int32Array(count);
  const realSwitch = new Int32Array(switches.count * phases);
  const source = new Int32Array(switches.count * phases);
  const target = new Int32Array(switches.count * phases);
  const info = new Int32Array(switches.count * phases);
  const wireClass = new Uint8Array(count);
  for (let wire = 0, id = 0; wire < count; firstSwitch[++wire] = id) {
    const [real, phase] = [Math.floor(wire / phases), wire % phases];
    box[wire] = wires.box[real];
    wireClass[wire] = wires.class[real];
    firstEntry[wire] = id + wires.firstEntry[real] - wires.firstSwitch[real];
    for (let own = wires.firstSwitch[real]; own < wires.firstSwitch[real + 1]; own++, id++) {
      const next = switches.target[own];
      realSwitch[id] = own;
      source[id] = wire;
      target[id] = next * phases + ((phase + isRegister[wires.class[next]]) % phases);
      info[id] = switches.info[own];
    }
  }
  const specs = Array.from({ length: sites.count * phases }, (_, site) => {
    const unit = Math.floor(site / phases);
    const pins = [...sites.pinWire.subarray(sites.firstPin[unit], sites.firstPin[unit + 1])];
    return {
      type: sites.type[unit],
      x: sites.x[unit],
      y: sites.y[unit],
      pins: pins.map((pin) => pin * phases + (site % phases)),
    };
  });
  const bare = {
    ...{ name, width, height },
    sites: buildSites(chip.fabric, sites.types, specs),
    wires: { count, box, class: wireClass, classCost: wires.classCost, firstSwitch, firstEntry },
    switches: {
      count: source.length,
      source,
      target,
      info,
      pattern: new Uint16Array(source.length),
      delay: switches.delay,
    },
  };
  const fabric: UnrolledFabric = {
    ...sizedFabric(bare, size),
    unrolling: { chip, phases, realSwitch, isRegister },
  };
  return fabric;
}

/** The registers on the path that `switches` has from `start` up to `end`. */
export function registersOn(fabric: Fabric, switches: Int32Array, start: number, end: number): number {
  let registers = 0;
  for (let at = start; at < end; at++)
    registers += unrollingOf(fabric).isRegister[fabric.wires.class[fabric.switches.target[switches[at]]]];
  return registers;
}
