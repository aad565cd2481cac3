// Models of the LUT RAM and the block RAM, after Lattice's ECP5 Memory Usage Guide (TN1264).
import { range } from '../../../base/arrays.js';
import { garbage, outputRegisters } from '../../../check/verify/block-parts.js';
import { FALSE, type Literal, not } from '../../../check/verify/graph.js';
import { known, type Level, ONE, ZERO } from '../../../check/verify/levels.js';
import type { Memory } from '../../../check/verify/machine.js';
import type { Side } from '../../../check/verify/side.js';
import { bitOf, type Cell, HIGH, portBit } from '../../../netlist/netlist.js';
import { textOf, valueOf, wordOf } from '../../parameters.js';
import { type Controls, updateOf } from './flip-flops.js';
import { muxedPin, numbered } from './pins.js';

const valuesOf = (levels: Level[]): Literal[] => levels.map(({ value }) => value);

/** A parameter that holds contents, as binary digits. Lattice's tools write it as text, such as "0x0123". */
export function contentsIn(cell: Cell, name: string, width: number): string {
  const given = cell.parameters[name] ?? '';
  const text = given.length === width && /^[01xz]+$/.test(given) ? '' : (textOf(cell, name) ?? '');
  return /^0x[\da-f]+$/i.test(text) ? BigInt(text).toString(2) : given;
}

/** Sixteen words of four bits, written on a clock edge and read at once. */
export function lutRam(side: Side, cell: Cell): void {
  const { machine } = side;
  const contents = contentsIn(cell, 'INITVAL', 64);
  const memory = machine.memory(
    4,
    Uint8Array.from(range(64), (at) => Number(bitOf(contents, at) === HIGH)),
  );
  const bus = (port: string): Literal[] => valuesOf(side.pins(cell, port, 4));
  side.driveWord(cell.ports.DO ?? [], cell.ports.RAD ?? [], () =>
    machine.read(memory, bus('RAD')).map(known),
  );
  side.later(() => {
    const isWriting = side.gates.and(side.rises(muxedPin(side, cell, 'WCK')), muxedPin(side, cell, 'WRE'));
    memory.writes.push({
      address: bus('WAD'),
      enables: range(4).map(() => isWriting.value),
      data: bus('DI'),
    });
  });
}

/** A port's widths. One that is nth in this list leaves the address's n lowest pins out. */
const WIDTHS = [1, 2, 4, 9, 18, 36];
const ADDRESS_BITS = 14;
const BYTE = 9;
/** An INITVAL parameter has 16 fields of 20 bits, each with two bytes. */
const [FIELDS, FIELD_BITS] = [16, 20];

const widthOf = (cell: Cell, name: string, usual: number): number =>
  Number(wordOf(cell, name, [usual, ...WIDTHS.filter((width) => width !== usual)].map(String)));

/** A port, by the names of its pins and parameters. One that does not write or read has no pins for that. */
interface PortNames {
  /** The letter in CLKA, CEA, OCEA, CSA0 and CSDECODE_A. */
  letter: string;
  width: number;
  address: string[];
  dataIn?: string[];
  byteEnables?: string[];
  writeEnable?: string;
  dataOut?: string[];
  reset: string;
  registerMode: string;
}

function portsOfDualPort(cell: Cell): PortNames[] {
  const [a, b] = [...'AB'].map((letter): PortNames => {
    const width = widthOf(cell, `DATA_WIDTH_${letter}`, 18);
    const address = numbered(`AD${letter}`, ADDRESS_BITS);
    return {
      ...{ letter, width, address, reset: `RST${letter}`, registerMode: `REGMODE_${letter}` },
      dataIn: numbered(`DI${letter}`, width),
      byteEnables: width > BYTE ? address : undefined,
      writeEnable: `WE${letter}`,
      dataOut: numbered(`DO${letter}`, width),
    };
  });
  if (a.width < 36) return [a, b];
  const both = (bus: string): string[] => [...numbered(`${bus}A`, 18), ...numbered(`${bus}B`, 18)];
  return [
    { ...a, dataIn: both('DI'), writeEnable: undefined, dataOut: undefined },
    { ...b, dataIn: undefined, dataOut: b.width === 36 ? both('DO') : b.dataOut },
  ];
}

function portsOfPseudoDualPort(cell: Cell): PortNames[] {
  const width = widthOf(cell, 'DATA_WIDTH_R', 36);
  const shared = { reset: 'RST', registerMode: 'REGMODE' };
  return [
    {
      ...{ ...shared, letter: 'W', width: 36, address: [...numbered('BE', 5), ...numbered('ADW', 9)] },
      dataIn: numbered('DI', 36),
      byteEnables: numbered('BE', 4),
    },
    {
      ...{ ...shared, letter: 'R', width, address: numbered('ADR', ADDRESS_BITS) },
      // A whole word comes out with its halves exchanged.
      dataOut: width === 36 ? [...numbered('DO', 18, 18), ...numbered('DO', 18)] : numbered('DO', width),
    },
  ];
}

/** What a port does in a step. */
interface Access extends Controls {
  row: Literal[];
  lane: Literal[];
  isWriting: Level;
  /** For each column of the row: whether it is written at the clock's edge, and with what. */
  enables: Literal[];
  data: Literal[];
}

/** The RAM is modelled with rows as wide as its wider port. A narrower port's low address bits choose a lane of a row. */
class BlockRam {
  private readonly width: number;
  private readonly memory: Memory;
  private known?: Access[];

  constructor(
    private readonly side: Side,
    private readonly cell: Cell,
    private readonly ports: PortNames[],
  ) {
    this.width = Math.max(...ports.map(({ width }) => width));
    this.memory = side.machine.memory(this.width, this.contents());
    for (const port of ports) if (port.dataOut?.some((pin) => cell.ports[pin]?.length)) this.addRead(port);
  }

  /** Ports of under nine bits skip each byte's ninth. */
  private contents(): Uint8Array {
    const byteBits = this.width < BYTE ? BYTE - 1 : BYTE;
    const rows = 2 ** (ADDRESS_BITS - WIDTHS.indexOf(this.width));
    const parameters = range(64).map((index) =>
      contentsIn(
        this.cell,
        `INITVAL_${index.toString(16).toUpperCase().padStart(2, '0')}`,
        FIELDS * FIELD_BITS,
      ),
    );
    return Uint8Array.from({ length: rows * this.width }, (_, at) => {
      const byte = Math.floor(at / byteBits);
      const field = byte >> 1;
      const place = (field % FIELDS) * FIELD_BITS + (byte % 2) * BYTE + (at % byteBits);
      return Number(bitOf(parameters[Math.floor(field / FIELDS)], place) === HIGH);
    });
  }

  private columnOf({ width }: PortNames, lane: number, bit: number): number {
    const place = lane * width + bit;
    return width < BYTE && this.width >= BYTE ? place + (place >> 3) : place;
  }

  /** The first use adds the writes to the memory. */
  private get accesses(): Access[] {
    return (this.known ??= this.ports.map((port) => this.accessOf(port)));
  }

  private accessOf(port: PortNames): Access {
    const { side, cell } = this;
    const { gates, machine } = side;
    const { graph } = machine;
    const { letter, dataIn, byteEnables, writeEnable } = port;
    const pins = (names: string[]): Literal[] => valuesOf(names.map((name) => side.pin(cell, name)));
    const decode = valueOf(cell, `CSDECODE_${letter}`, 3);
    const isSelected = graph.equal(pins(numbered(`CS${letter}`, 3)), [
      decode & 1,
      (decode >> 1) & 1,
      decode >> 2,
    ]);
    const controls = {
      clock: muxedPin(side, cell, `CLK${letter}`),
      enable: gates.and(muxedPin(side, cell, `CE${letter}`, ONE), known(isSelected)),
      reset: muxedPin(side, cell, port.reset),
      isAsync: wordOf(cell, 'RESETMODE', ['SYNC', 'ASYNC']) === 'ASYNC',
    };
    const address = pins(port.address);
    const row = address.slice(WIDTHS.indexOf(this.width));
    const lane = address.slice(WIDTHS.indexOf(port.width), WIDTHS.indexOf(this.width));
    const isWriting = !dataIn ? ZERO : writeEnable ? muxedPin(side, cell, writeEnable) : ONE;
    const [enables, data] = [0, 1].map(() => new Array<Literal>(this.width).fill(FALSE));
    if (dataIn && isWriting.value !== FALSE) {
      // A synchronous reset stops a write on its own port, as Yosys assumes.
      const isStopped = port.dataOut && !controls.isAsync ? controls.reset.value : FALSE;
      const writes = graph.all([
        machine.rises(controls.clock.value),
        controls.enable.value,
        isWriting.value,
        not(isStopped),
      ]);
      const [given, bytes] = [pins(dataIn), byteEnables && pins(byteEnables)];
      for (const index of range(2 ** lane.length)) {
        const isChosen = graph.and(
          writes,
          graph.equal(
            lane,
            lane.map((_, bit) => (index >> bit) & 1),
          ),
        );
        given.forEach((value, bit) => {
          const column = this.columnOf(port, index, bit);
          enables[column] = bytes ? graph.and(isChosen, bytes[Math.floor(bit / BYTE)]) : isChosen;
          data[column] = value;
        });
      }
      this.memory.writes.push({ address: row, enables, data });
    }
    return { ...controls, row, lane, isWriting, enables, data };
  }

  /** What a port reads, and the controls of the register that takes it. */
  private readBy(port: PortNames): { controls: Controls; word: Level[] } {
    const { side, cell } = this;
    const { graph } = side.machine;
    const own = this.accesses[this.ports.indexOf(port)];
    const other = this.accesses.find((access) => access !== own)!;
    const mode = wordOf(cell, `WRITEMODE_${port.letter}`, ['NORMAL', 'WRITETHROUGH', 'READBEFOREWRITE']);
    // On one clock edge, a read of a bit that the other port is writing is undefined.
    const collides =
      own.clock.value === other.clock.value && other.isWriting.value !== FALSE
        ? graph.and(graph.equal(own.row, other.row), garbage(side))
        : FALSE;
    const row = side.machine.read(this.memory, own.row).map((stored, column) => {
      const bit = graph.xor(stored, graph.and(collides, other.enables[column]));
      return mode === 'WRITETHROUGH' ? graph.choose(own.enables[column], own.data[column], bit) : bit;
    });
    const enable =
      mode === 'NORMAL' ? known(graph.and(own.enable.value, not(own.isWriting.value))) : own.enable;
    const word = range(port.width).map((bit) =>
      known(graph.pick(own.lane, (lane) => row[this.columnOf(port, lane, bit)])),
    );
    return { controls: { ...own, enable }, word };
  }

  private addRead(port: PortNames): void {
    const { side, cell } = this;
    const register = (load: () => { controls: Controls; word: Level[] }): Level[] =>
      outputRegisters(side, cell, port.width, () => {
        const { controls, word } = load();
        return (held, index) => updateOf(side, controls, held, word[index]);
      });
    const latched = register(() => this.readBy(port));
    const outputs =
      wordOf(cell, port.registerMode, ['NOREG', 'OUTREG']) === 'NOREG'
        ? latched
        : register(() => ({
            controls: {
              ...this.accesses[this.ports.indexOf(port)],
              enable: muxedPin(side, cell, `OCE${port.letter}`, ONE),
            },
            word: latched,
          }));
    side.driveWord(
      port.dataOut!.map((pin) => portBit(cell, pin)),
      [],
      () => outputs,
    );
  }
}

export function blockRam(side: Side, cell: Cell): void {
  new BlockRam(side, cell, cell.type === 'DP16KD' ? portsOfDualPort(cell) : portsOfPseudoDualPort(cell));
}
