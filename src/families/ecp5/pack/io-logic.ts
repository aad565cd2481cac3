// Takes into a pad the cells that belong there: its delay, its DDR registers and gearboxes, and flip-flops that ask to be in it.
import { fail, warning } from '../../../base/diagnostic.js';
import type { Endpoint } from '../../../design/packed.js';
import {
  binary,
  type Bit,
  type Cell,
  describeCell,
  HIGH,
  isNet,
  isSet,
  LOW,
  portBit,
} from '../../../netlist/netlist.js';
import { textIn, textOf, valueOf, wordOf } from '../../parameters.js';
import { IN_PAD } from '../primitives.js';
import { portOf, SITE } from '../site-types.js';
import type { PackContext } from './context.js';
import { DDR_FORMS, type DdrForm } from './ddr-forms.js';

/** Each mode's steps of delay, as nextpnr sets them. */
const DELAY_MODES: Readonly<Record<string, number>> = {
  USER_DEFINED: 0,
  SCLK_ZEROHOLD: 59,
  ECLK_ALIGNED: 21,
  ECLK_CENTERED: 11,
  ECLKBRIDGE_ALIGNED: 39,
  ECLKBRIDGE_CENTERED: 29,
  SCLK_ALIGNED: 50,
  SCLK_CENTERED: 39,
  DQS_CMD_CLK: 9,
  DQS_ALIGNED_X2: 6,
};
/** One step of a delay, from Lattice's high-speed I/O guide. */
const DELAY_STEP_NS = 0.025;

/** The settings of I/O logic that is in use, unless a cell says otherwise. A pad at the top or bottom lacks some. */
const USUAL_SETTINGS: Readonly<Record<string, string>> = {
  MODE: 'NONE',
  GSR: 'DISABLED',
  CLKIMUX: 'CLK',
  CLKOMUX: 'CLK',
  LSRIMUX: '0',
  LSROMUX: '0',
  LSRMUX: 'LSR',
  'DELAY.OUTDEL': 'DISABLED',
  'DELAY.WAIT_FOR_EDGE': 'DISABLED',
  'IDDRXN.MODE': 'NONE',
  'ODDRXN.MODE': 'NONE',
  'MIDDRX.MODE': 'NONE',
  'MODDRX.MODE': 'NONE',
  'MTDDRX.MODE': 'NONE',
  IOLTOMUX: 'NONE',
  'MTDDRX.DQSW_INVERT': 'DISABLED',
  'MTDDRX.REGSET': 'RESET',
  'MIDDRX_MODDRX.WRCLKMUX': 'NONE',
};

/** What a message calls the settings on which a pad's registers can disagree. */
const MEANINGS: Readonly<Record<string, string>> = {
  CEIMUX: 'use of the enable',
  CEOMUX: 'use of the enable',
  CLKOMUX: 'clock edge',
  LSRMUX: 'reset polarity',
  SRMODE: 'kind of reset',
};

export const IO_LOGIC_CELLS = ['DELAYF', 'DELAYG', ...Object.keys(DDR_FORMS)];
const isDdr = (cell: Cell | undefined, path: DdrForm['path']): cell is Cell =>
  DDR_FORMS[cell?.type ?? '']?.path === path;
const isDelay = (cell: Cell | undefined): cell is Cell => cell?.type === 'DELAYF' || cell?.type === 'DELAYG';

export const asksForPad = (cell: Cell | undefined, side?: 'input' | 'output'): cell is Cell =>
  cell?.type === 'TRELLIS_FF' &&
  isSet(cell.attributes, IN_PAD) &&
  !/^(0|false)$/i.test(textIn(cell.attributes, IN_PAD)!) &&
  (side === undefined || (textIn(cell.attributes, 'ioff_dir') ?? side) === side);

/** A register on one of a pad's paths. `table` is its name in the delay tables. */
export interface PadRegister {
  table: string;
  falling: boolean;
  isDouble: boolean;
  pinClock: DdrForm['pinClock'];
}

export class IoLogic {
  /** The output and tristate flip-flops. One may serve several pads, and other logic too, so each pad has a copy. */
  readonly copied: Cell[] = [];
  readonly members: Cell[] = [];
  /** The nets on the site's ports, by name. */
  readonly inputs = new Map<string, Bit>();
  readonly outputs = new Map<string, Bit>();
  input?: PadRegister;
  output?: PadRegister;
  tristate?: PadRegister;
  /** The nanoseconds of the input's delay, or the output's. */
  readonly delays = { input: 0, output: 0 };
  isInputDelayed = false;
  private readonly settings = new Map<string, string>();
  private readonly required = new Map<string, string>();
  private readonly padLines: string[] = [];
  private steps = 0;

  /** `taken` has the cells that any pad's input has taken, so all inputs must come before the outputs. */
  constructor(
    private readonly context: PackContext,
    private readonly port: string,
    private readonly taken: Set<Cell>,
  ) {}

  get isInUse(): boolean {
    return this.settings.size > 0;
  }

  get lines(): string[] {
    if (!this.isInUse) return [];
    const registers = [this.input, this.output, this.tristate].filter((each) => each !== undefined);
    const settings = Object.entries({
      ...USUAL_SETTINGS,
      // A DDR mode replaces this one, and leaves the plain registers of the pad's other paths working.
      ...((this.isInputDelayed || registers.length > 0) && { MODE: 'IREG_OREG' }),
      ...(registers.length > 0 && !registers.some(({ isDouble }) => isDouble) && { SRMODE: 'LSR_OVER_CE' }),
      ...Object.fromEntries(this.settings),
    });
    return [
      `word: IOLOGIC@.DELAY.DEL_VALUE ${binary(this.steps, 7)}`,
      ...settings.map(([name, value]) => `enum: IOLOGIC@.${name} ${value}`),
      ...this.padLines,
    ];
  }

  /** A 7:1 gearbox also takes the I/O logic of the pair's second pad. */
  get takesPair(): boolean {
    return this.members.some(({ type }) => type.includes('71'));
  }

  /** A check or a launch on the clock at one of the site's ports. Undefined if there is none. */
  clocked(port: string, falling: boolean, facts: Endpoint): Endpoint | undefined {
    const clock = this.inputs.get(port) ?? LOW;
    return isNet(clock) ? { ...facts, clock, clockPort: portOf(SITE.pad, port), falling } : undefined;
  }

  /** `ownReads` is 1 if the net is also that of the pad's own port. */
  takeInput(fromPin: Bit, ownReads: number): void {
    const { wiring } = this.context;
    const readerOf = (bit: Bit, test: (cell: Cell) => boolean): Cell | undefined =>
      wiring.readers(bit).find(test);
    let bit = fromPin;
    const delay = readerOf(bit, (cell) => isDelay(cell) && wiring.input(cell, 'A') === fromPin);
    if (delay) {
      if (wiring.soleReader(bit) !== delay || wiring.portReaders[bit] > ownReads)
        this.refuse(delay, 'must be all that reads it');
      this.delays.input = this.takeDelay(delay);
      this.isInputDelayed = true;
      bit = this.context.output(delay, 'Z');
    }
    this.outputs.set(delay ? 'INDD' : 'O', bit);
    const double = readerOf(bit, (cell) => isDdr(cell, 'input') && wiring.input(cell, 'D') === bit);
    const single = readerOf(
      bit,
      (cell) => asksForPad(cell, 'input') && wiring.input(cell, 'DI') === bit && !this.taken.has(cell),
    );
    if (double) this.input = this.takeDouble(double);
    else if (single) {
      this.input = this.takeFlipFlop(single, 'I', 'FF');
      this.outputs.set('INFF', this.context.output(single, 'Q'));
      this.members.push(single);
    }
    for (const member of this.members) this.taken.add(member);
  }

  takeOutput(toPin: Bit): void {
    const { wiring } = this.context;
    let bit = toPin;
    const delay = wiring.driver[bit];
    const isDelayed = isDelay(delay) && !this.taken.has(delay) && this.context.output(delay, 'Z') === bit;
    if (isDelayed) {
      this.checkAlone(delay, bit);
      this.delays.output = this.takeDelay(delay);
      this.set('DELAY.OUTDEL', 'ENABLED', delay);
      bit = wiring.input(delay, 'A');
    }
    const register = wiring.driver[bit];
    if (isDdr(register, 'output')) {
      this.checkAlone(register, bit);
      this.output = this.takeDouble(register);
      bit = this.inputs.get('I')!;
    } else if (asksForPad(register, 'output') && !this.taken.has(register)) {
      this.output = this.takeFlipFlop(register, 'O', 'OUTREG');
      this.padLines.push('enum: PIO@.DATAMUX_OREG IOLDO');
      bit = this.copyOf(register);
    } else if (isDelayed) {
      const message = `No setting is known that puts ${describeCell(delay)} in the path of port ${this.port}, which has no register.`;
      this.context.warnings.push(warning('ignored', message, delay.source));
      this.delays.output = 0;
    }
    this.inputs.set('I', bit);
  }

  takeTristate(bit: Bit): void {
    const register = this.context.wiring.driver[bit];
    if (isDdr(register, 'tristate')) {
      this.checkAlone(register, bit);
      return void (this.tristate = this.takeDouble(register));
    }
    if (!asksForPad(register, 'output') || this.taken.has(register)) return void this.inputs.set('T', bit);
    this.tristate = this.takeFlipFlop(register, 'O', 'TSREG');
    this.padLines.push('enum: PIO@.TRIMUX_TSREG IOLTO');
    this.inputs.set('T', this.copyOf(register));
  }

  /** Gives the register's data. */
  private copyOf(register: Cell): Bit {
    this.copied.push(register);
    return this.context.wiring.input(register, 'DI');
  }

  private checkAlone(cell: Cell, output: Bit): void {
    const { wiring } = this.context;
    if (wiring.readerCount(output) + wiring.portReaders[output] > 1)
      this.refuse(cell, 'must drive nothing else');
  }

  private takeDelay(cell: Cell): number {
    const { wiring, warnings } = this.context;
    if (this.members.some(isDelay)) this.refuse(cell, 'is its second delay, and a pad has one');
    this.members.push(cell);
    const named = /^DELAY(\d+)$/.exec(textOf(cell, 'DEL_VALUE') ?? '')?.[1];
    const usual = DELAY_MODES[wordOf(cell, 'DEL_MODE', Object.keys(DELAY_MODES))];
    this.steps = valueOf(
      named ? { ...cell, parameters: { DEL_VALUE: `${named} ` } } : cell,
      'DEL_VALUE',
      7,
      usual,
    );
    this.set('LOADNMUX', 'LOADN', cell);
    // While LOADN is low, the delay is that of the settings.
    for (const port of ['LOADN', 'MOVE', 'DIRECTION']) this.inputs.set(port, wiring.input(cell, port));
    this.outputs.set('CFLAG', this.context.output(cell, 'CFLAG'));
    if (isNet(this.inputs.get('MOVE')!))
      warnings.push(
        warning(
          'untimed',
          `${describeCell(cell)} is timed at its first delay, whatever steps it is moved by.`,
          cell.source,
        ),
      );
    return this.steps * DELAY_STEP_NS;
  }

  private takeDouble(cell: Cell): PadRegister {
    const { wiring } = this.context;
    const { path, inputs, outputs, settings, dataMux, table, pinClock } = DDR_FORMS[cell.type];
    this.members.push(cell);
    // The output gearbox's mode includes the input's.
    if (settings.MODE === 'ODDRXN' && this.settings.get('MODE') === 'IDDRXN') this.required.delete('MODE');
    for (const [name, value] of Object.entries(settings)) this.set(name, value, cell);
    if (path === 'tristate') this.set('MTDDRX.REGSET', wordOf(cell, 'REGSET', ['SET', 'RESET']), cell);
    this.set(path === 'input' ? 'CLKIMUX' : 'CLKOMUX', 'CLK', cell);
    this.set('LSRMUX', 'LSR', cell);
    // The DDR modes have the bits that hold both enables high, and a DDR register's reset does not wait for the clock.
    for (const name of ['CEIMUX', 'CEOMUX']) this.constrain(name, '1', cell);
    if (wiring.input(cell, 'RST') !== LOW) this.constrain('SRMODE', 'ASYNC', cell);
    if (dataMux) this.padLines.push(`enum: PIO@.${dataMux} IOLDO`);
    this.setGlobalReset(wordOf(cell, 'GSR', ['DISABLED', 'ENABLED']), cell);
    const clocks = { SCLK: 'CLK', RST: 'LSR', ...(pinClock !== 'CLK' && { ECLK: 'ECLK' }) };
    for (const [port, own] of Object.entries({ ...clocks, ...inputs }))
      if (port !== 'ALIGNWD' || !wiring.isOpen(portBit(cell, port)))
        this.share(own, wiring.input(cell, port), cell);
    for (const [port, own] of Object.entries(outputs)) this.outputs.set(own, this.context.output(cell, port));
    return { table: `IOLOGIC:MODE=${table}`, falling: false, isDouble: true, pinClock };
  }

  /** `name` is the register's in the pad's settings. */
  private takeFlipFlop(cell: Cell, side: string, name: string): PadRegister {
    const { form, clock, enable, reset } = this.context.flipFlops.of(cell);
    this.set(`${name}.REGSET`, form.setsHigh ? 'SET' : 'RESET', cell);
    this.set(`${name}.${side === 'I' ? 'IN' : 'OUT'}REGMODE`, 'FF', cell);
    this.setGlobalReset(form.hasGlobalReset ? 'ENABLED' : 'DISABLED', cell);
    this.set(`CLK${side}MUX`, form.falling ? 'INV' : 'CLK', cell);
    this.share('CLK', clock, cell);
    this.set(`CE${side}MUX`, enable === HIGH ? '1' : 'CEMUX', cell);
    if (enable !== HIGH) {
      this.set('CEMUX', form.enable === 'INV' ? 'INV' : 'CE', cell);
      this.share('CE', enable, cell);
    }
    // A DDR register's reset that is tied low suits a register with none.
    const isTiedLow = this.settings.get(`LSR${side}MUX`) === 'LSRMUX' && this.inputs.get('LSR') === LOW;
    this.set(`LSR${side}MUX`, form.hasReset || isTiedLow ? 'LSRMUX' : '0', cell);
    if (form.hasReset) {
      this.set('LSRMUX', form.resetsWhenLow ? 'INV' : 'LSR', cell);
      this.set('SRMODE', form.isAsync ? 'ASYNC' : 'LSR_OVER_CE', cell);
      this.share('LSR', reset, cell);
    }
    return {
      table: `IOLOGIC:MODE=${{ FF: 'IREG', OUTREG: 'OREG' }[name] ?? name}`,
      falling: form.falling,
      isDouble: false,
      pinClock: 'CLK',
    };
  }

  /** A pad's registers share this setting, which matters only in a design that has a global reset. */
  private setGlobalReset(value: string, cell: Cell): void {
    if (['GSR', 'SGSR'].some((type) => this.context.cellsOf(type).length > 0)) this.set('GSR', value, cell);
    else this.settings.set('GSR', value);
  }

  /** Keeps the pad's other cells from giving a setting another value. */
  private constrain(name: string, value: string, cell: Cell): void {
    if ((this.required.get(name) ?? value) !== value)
      this.refuse(cell, `needs another ${MEANINGS[name] ?? name} than the pad's other registers`);
    this.required.set(name, value);
  }

  private set(name: string, value: string, cell: Cell): void {
    this.constrain(name, value, cell);
    this.settings.set(name, value);
  }

  private share(port: string, bit: Bit, cell: Cell): void {
    if ((this.inputs.get(port) ?? bit) !== bit)
      this.refuse(cell, `needs another net on ${port} than the pad's other registers`);
    this.inputs.set(port, bit);
  }

  private refuse(cell: Cell, why: string): never {
    return fail('bad-pin', `In the pad of port ${this.port}, ${describeCell(cell)} ${why}.`, cell.source);
  }
}
