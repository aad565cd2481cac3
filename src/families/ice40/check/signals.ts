// Says which of the netlist's signals a configured chip carries on a wire. A wire that a netlist cell claims
// carries that cell's output; anything else in the way must prove to be a plain buffer or a constant.
import { emptyIds, NONE, type WireId } from '../../../base/ids.js';
import { memoized } from '../../../base/maps.js';
import { reject } from '../../../check/reject.js';
import { type Bit, HIGH, isNet, LOW } from '../../../netlist/netlist.js';
import type { Configuration } from '../configuration.js';
import type { PadPosition } from '../database.js';
import type { Die, Tile } from '../die.js';
import { decodeLogicCell, decodeRouting, HAS_CARRY, HAS_FLIP_FLOP, TABLE_BITS } from './decode.js';
import { areEquivalent, type Gate, identity, MAJORITY } from './gates.js';

const SLOTS = [0, 1, 2, 3, 4, 5, 6, 7];
/** The longest chain of buffers that is followed. Packing makes far fewer, so more means a loop. */
const MOST_BUFFERS = 200;
const ROWS_WITH_PIN_LOW = [0x5555, 0x3333, 0x0f0f, 0x00ff];

type Sources = Map<WireId, { tile: Tile; name: string }>;
/** The wires on which a buffer or a constant can appear. */
const sourcesOf = memoized((die: Die): Sources => {
  const names = SLOTS.flatMap((slot) => [`lutff_${slot}/out`, `lutff_${slot}/cout`, `glb_netwk_${slot}`]);
  const sources: Sources = new Map();
  for (const tile of die.tiles.filter(({ type }) => type === 'logic')) {
    for (const name of [...names, 'carry_in_mux']) sources.set(die.wire(tile, name), { tile, name });
  }
  return sources;
});

/** The wires of a logic tile, by slot. */
export interface LogicWires {
  readonly inputs: WireId[][];
  readonly output: WireId[];
  readonly carryIn: WireId[];
  readonly carryOut: WireId[];
  readonly clock: WireId;
  readonly enable: WireId;
  readonly reset: WireId;
}

/** A die's cache of `LogicWires` by tile, filled on demand. */
const knownWiresOf = memoized(({ database }: Die): (LogicWires | undefined)[] =>
  new Array(database.width * database.height).fill(undefined),
);

function findWires(die: Die, tile: Tile): LogicWires {
  const each = (name: string): WireId[] => SLOTS.map((slot) => die.wire(tile, `lutff_${slot}/${name}`));
  const [clock, enable, reset] = ['clk', 'cen', 's_r'].map((name) => die.wire(tile, `lutff_global/${name}`));
  return {
    inputs: SLOTS.map((slot) => [0, 1, 2, 3].map((pin) => die.wire(tile, `lutff_${slot}/in_${pin}`))),
    output: each('out'),
    carryIn: [die.wire(tile, 'carry_in_mux'), ...each('cout')],
    carryOut: each('cout'),
    clock,
    enable,
    reset,
  };
}

export class Signals {
  readonly die: Die;
  private readonly driver: Int32Array;
  private readonly claimed: Int32Array;
  private readonly hasReader: Uint8Array;
  private readonly takenOver = new Set<WireId>();
  private readonly wires: (LogicWires | undefined)[];
  private readonly logicCells: Int32Array;
  private depth = 0;

  constructor(readonly configuration: Configuration) {
    this.die = configuration.die;
    const tiles = this.die.database.width * this.die.database.height;
    this.wires = knownWiresOf(this.die);
    this.logicCells = emptyIds(tiles * SLOTS.length);
    ({ driver: this.driver, hasReader: this.hasReader } = decodeRouting(configuration));
    this.claimed = emptyIds(this.driver.length);
  }

  /** Notes that a pad's input path carries a PLL's output, whatever is on its pin. */
  takeOver([x, y, slot]: PadPosition): void {
    for (const pin of [0, 1])
      this.takenOver.add(this.die.wire(this.die.tile(x, y), `io_${slot}/D_IN_${pin}`));
  }

  isTakenOver(tile: Tile, slot: number): boolean {
    return this.takenOver.has(this.die.wire(tile, `io_${slot}/D_IN_0`));
  }

  claim(wire: WireId, bit: Bit): void {
    if (!isNet(bit) || (this.takenOver.size > 0 && this.takenOver.has(wire))) return;
    if (wire === NONE || this.claimed[wire] !== NONE) reject('two cells share a site');
    this.claimed[wire] = bit;
  }

  /** The signal on an input pin, which reads `unconnected` if nothing drives it. */
  onPin(wire: WireId, unconnected: Bit = LOW): Bit {
    return this.driver[wire] === NONE ? unconnected : this.on(wire);
  }

  /** Whether any switch takes its signal from a wire. */
  isRead(wire: WireId): boolean {
    return this.hasReader[wire] === 1;
  }

  onNamedPin(tile: Tile, name: string, unconnected?: Bit): Bit {
    return this.onPin(this.die.wire(tile, name), unconnected);
  }

  wiresOf(tile: Tile): LogicWires {
    return (this.wires[tile.id] ??= findWires(this.die, tile));
  }

  /** See `decodeLogicCell`. */
  logicCell(tile: Tile, slot: number): number {
    const at = tile.id * SLOTS.length + slot;
    if (this.logicCells[at] === NONE) this.logicCells[at] = decodeLogicCell(this.configuration, tile, slot);
    return this.logicCells[at];
  }

  lutAt(tile: Tile, slot: number): Gate {
    const table = this.logicCell(tile, slot) & TABLE_BITS;
    const pins = this.wiresOf(tile).inputs[slot];
    return {
      inputs: [this.onPin(pins[0]), this.onPin(pins[1]), this.onPin(pins[2]), this.onPin(pins[3])],
      table,
    };
  }

  carryAt(tile: Tile, slot: number): Gate {
    if (!(this.logicCell(tile, slot) & HAS_CARRY)) reject(`a carry in (${tile.x}, ${tile.y}) is off`);
    const { inputs, carryIn } = this.wiresOf(tile);
    return {
      inputs: [this.onPin(inputs[slot][1]), this.onPin(inputs[slot][2]), this.on(carryIn[slot])],
      table: MAJORITY,
    };
  }

  /** What the fabric feeds to a global net's buffer. */
  intoGlobal(global: number): Bit {
    if (this.configuration.extraBits.has(`padin_glb_netwk.${global}`))
      reject(`a pad drives global net ${global}`);
    const [x, y] = this.die.database.globalInputs.find((row) => row[2] === global)!;
    return this.onNamedPin(this.die.tile(x, y), 'fabout');
  }

  private on(wire: WireId): Bit {
    const { driver } = this;
    let root = wire;
    for (let steps = 0; driver[root] !== NONE; steps++) {
      if (steps > driver.length) reject('a route runs in a ring');
      root = driver[root];
    }
    return this.claimed[root] === NONE ? this.unclaimed(root) : this.claimed[root];
  }

  private unclaimed(root: WireId): Bit {
    if (++this.depth > MOST_BUFFERS) reject('buffers run in a ring');
    this.claimed[root] = this.explain(root);
    this.depth--;
    return this.claimed[root];
  }

  /** As `lutAt`, without the pins that the table ignores: the carry beside a buffer may read its output. */
  private bufferAt(tile: Tile, slot: number): Gate {
    const table = this.logicCell(tile, slot) & TABLE_BITS;
    const matters = (pin: number): boolean =>
      ((table ^ (table >> (1 << pin))) & ROWS_WITH_PIN_LOW[pin]) !== 0;
    const inputs = this.wiresOf(tile).inputs[slot].map((wire, pin) =>
      matters(pin) ? this.onPin(wire) : LOW,
    );
    return { inputs, table };
  }

  /** The signal on a wire that nothing drives through a switch and no cell claims. */
  private explain(wire: WireId): Bit {
    const { tile, name } =
      sourcesOf(this.die).get(wire) ?? reject('a pin is routed to a wire that nothing drives');
    if (name.startsWith('glb_netwk_')) return this.intoGlobal(Number(name.at(-1)));
    if (name === 'carry_in_mux') return this.configuration.isSet(tile, 'CarryInSet') ? HIGH : LOW;
    const slot = Number(name['lutff_'.length]);
    const isCarry = name.endsWith('cout');
    const gate = isCarry ? this.carryAt(tile, slot) : this.bufferAt(tile, slot);
    const isRegistered = !isCarry && (this.logicCell(tile, slot) & HAS_FLIP_FLOP) !== 0;
    const same = [LOW, HIGH, ...gate.inputs].find((bit) => areEquivalent(gate, identity(bit)));
    if (same === undefined || isRegistered)
      reject(`${name} in tile (${tile.x}, ${tile.y}) is not in the netlist`);
    return same;
  }
}
