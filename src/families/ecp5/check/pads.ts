// Checks that each port has a pad on its pin, and that the paths through the pad are those of the netlist.
import { NONE, type SiteId } from '../../../base/ids.js';
import { insist } from '../../../check/expected.js';
import { reject } from '../../../check/reject.js';
import {
  type Bit,
  bitName,
  type Cell,
  HIGH,
  isNet,
  LOW,
  type Port,
  portBit,
} from '../../../netlist/netlist.js';
import { textIn, textOf } from '../../parameters.js';
import { connect, IO_RULES, type IoRule, includesMode, type Path, USUAL_SETTINGS } from './io-logic.js';
import { type PlacedPad, wantStandards } from './io-standards.js';
import type { Value } from './settings.js';
import { type Signal, signalOf } from './signals.js';
import { type PinCheck, Site } from './site.js';
import type { Subject } from './subject.js';

/** What a port's buffer drives its pin with, when it is off, and the net that it reads the pin onto. */
interface Buffer {
  direction: string;
  I?: Signal;
  T?: Signal;
  O: Bit;
  cell?: Cell;
}

/** The wires of the buffer's own pins. Any other pin is the I/O logic's. */
const BUFFER_WIRES: Readonly<Record<string, string>> = { O: 'PADDI', I: 'PADDO', T: 'PADDT' };

function ownBuffer(subject: Subject, cell: Cell): Buffer {
  const direction = textOf(cell, 'DIR') ?? 'INPUT';
  const O = direction === 'OUTPUT' ? NONE : portBit(cell, 'O');
  if (direction === 'INPUT') return { direction, O, cell };
  return { direction, I: subject.wanted(cell, 'I'), T: subject.wanted(cell, 'T'), O, cell };
}

/** Of the ports on one net, the first is the one that the board can drive, and the others repeat it. */
function plainBuffer(subject: Subject, port: Port, bit: Bit, isFirst: boolean): Buffer {
  const cell = subject.expected.driver[bit];
  if (isFirst && cell?.type === '$_TBUF_') {
    const isRead = port.direction !== 'output' || subject.isRead(bit, 1);
    const [I, T] = [subject.wanted(cell, 'A'), subject.wanted(cell, 'E') ^ 1];
    return { direction: isRead ? 'BIDIR' : 'OUTPUT', I, T, O: isRead ? bit : NONE, cell };
  }
  const isDriven = bit <= HIGH || cell !== undefined || (!isFirst && subject.expected.value(bit) === bit);
  return isDriven
    ? { direction: 'OUTPUT', I: signalOf(bit), T: LOW, O: NONE }
    : { direction: 'INPUT', O: isFirst ? bit : NONE };
}

class Pad {
  readonly site: Site;
  private readonly letter: string;
  private readonly settings = new Map<string, Value>();

  /** `members` are the cells that claim its site. Those that it proves to have are taken from `unproved`. */
  constructor(
    private readonly subject: Subject,
    private readonly name: string,
    id: SiteId,
    private readonly members: readonly Cell[],
    private readonly unproved: Set<Cell>,
  ) {
    const record = subject.chip.recordOf(id);
    const suffix = record.y === 0 || record.y === subject.chip.die.height - 1 ? 'SIOLOGIC' : 'IOLOGIC';
    this.letter = record.name.at(-1)!;
    this.site = new Site(subject, { ...record, tiles: [record.tiles[1]] }, `port ${name}`, (pin) =>
      BUFFER_WIRES[pin] ? `${BUFFER_WIRES[pin]}${this.letter}_PIO` : `${pin}${this.letter}_${suffix}`,
    );
  }

  describe({ I, T, O, cell }: Buffer): void {
    this.unproved.delete(cell!);
    this.site.drives('O', O);
    this.followInput(O);
    if (I !== undefined) this.followOutput('output', 'I', I);
    if (T !== undefined) this.followOutput('tristate', 'T', T);
    if (this.settings.size === 0) return;
    const { settings } = this.site;
    for (const [name, value] of Object.entries(USUAL_SETTINGS))
      if (!this.settings.has(name)) settings.wantIfKnown(this.fullName(name), value);
    for (const [name, value] of this.settings) settings.want(this.fullName(name), value);
  }

  private followInput(bit: Bit): void {
    const readers = this.members.filter((cell) => {
      const rule = IO_RULES[cell.type]?.input;
      return rule && isNet(bit) && portBit(cell, rule.padPort) === bit && this.unproved.has(cell);
    });
    // A register of the output path may read the pin too, so the input's is known by its attribute.
    const cell = readers.find(({ attributes }) => textIn(attributes, 'ioff_dir') !== 'output');
    if (!cell) return;
    const rule = IO_RULES[cell.type].input!;
    this.take(cell, rule);
    if (rule.next) this.followInput(portBit(cell, rule.next));
    else this.site.reads('DI', signalOf(bit));
  }

  private followOutput(path: Path, pin: string, signal: Signal): void {
    const cell = signal % 2 === 0 && signal > HIGH ? this.subject.expected.driver[signal >> 1] : undefined;
    const rule = cell && IO_RULES[cell.type]?.[path];
    const isHere =
      rule &&
      portBit(cell, rule.padPort) === signal >> 1 &&
      (rule.copiedIf
        ? this.site.settings.isOn(this.fullName(rule.copiedIf[0]), rule.copiedIf[1])
        : this.members.includes(cell) && this.unproved.has(cell));
    if (!isHere) return this.site.reads(pin, signal);
    this.take(cell, rule);
    if (rule.next) this.followOutput(path, pin, this.subject.wanted(cell, rule.next));
  }

  /** A pad's cells must agree on the settings that they share, unless one's mode includes the other's. */
  private take(cell: Cell, rule: IoRule): void {
    if (this.members.includes(cell)) this.unproved.delete(cell);
    connect(this.site, cell, rule);
    for (const [name, value] of Object.entries(rule.settings(cell, this.site))) {
      const earlier = this.settings.get(name) ?? value;
      if (earlier !== value && includesMode(earlier, value)) continue;
      insist(earlier === value || includesMode(value, earlier), `port ${this.name}`, name);
      this.settings.set(name, value);
    }
  }

  private fullName(name: string): string {
    return name.startsWith('PIO.') ? name.replace('.', `${this.letter}.`) : `IOLOGIC${this.letter}.${name}`;
  }
}

/** The site that a port claims, if that is a pad on the pin that the pin file or a LOC attribute gives it. */
function siteOf({ chip, constraints, sites }: Subject, port: Port, index: number, cell?: Cell): SiteId {
  const name = bitName(port, index);
  const site = sites.ofPort.get(name) ?? reject(`port ${name} was left out`);
  const given =
    (constraints.pins.get(name) ?? (port.bits.length === 1 ? constraints.pins.get(`${name}[0]`) : undefined))
      ?.pin ??
    textIn(cell?.attributes ?? {}, 'LOC') ??
    textIn(port.attributes ?? {}, 'LOC')
      ?.split(/[\s,]+/)
      .at(-1 - index);
  const pin = chip.pinNames.get(site);
  insist(pin !== undefined && (given?.toUpperCase() || pin) === pin, `port ${name}`, 'pin');
  return site;
}

/** Claims the pads' outputs and wants their settings. `members` has the cells that claim each pad's site. */
export function claimPads(subject: Subject, members: ReadonlyMap<SiteId, Cell[]>): PinCheck[] {
  const unproved = new Set([...members.values()].flat());
  const own = new Map(
    [...unproved].filter(({ type }) => type === 'TRELLIS_IO').map((cell) => [portBit(cell, 'B'), cell]),
  );
  const [placed, checks] = [new Map<SiteId, PlacedPad>(), [] as PinCheck[]];
  const seen = new Set<Bit>();
  const isOutput = (port: Port): number => Number(port.direction === 'output');
  for (const port of subject.netlist.ports.toSorted((a, b) => isOutput(a) - isOutput(b))) {
    port.bits.forEach((bit, index) => {
      const [name, cell] = [bitName(port, index), own.get(bit)];
      const site = siteOf(subject, port, index, cell);
      if (placed.has(site)) reject(`port ${name} shares its pad`);
      const buffer = cell ? ownBuffer(subject, cell) : plainBuffer(subject, port, bit, !seen.has(bit));
      seen.add(bit);
      const pad = new Pad(subject, name, site, members.get(site) ?? [], unproved);
      pad.describe(buffer);
      checks.push(pad.site.checkPins);
      placed.set(site, {
        name,
        direction: buffer.direction,
        attributes: { ...cell?.attributes, ...port.attributes },
      });
    });
  }
  for (const { name } of unproved) reject(`${name} is in no path of its pad`);
  wantStandards(subject, placed);
  return checks;
}
