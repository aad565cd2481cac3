// Makes an SB_MAC16 of each 16-bit multiplier, and moves the registers and the adder around it into the block.
// Yosys's ice40_dsp does the same, but gives wrong results where a word is cut, widened or changes its sign.
import { range } from '../../base/arrays.js';
import {
  binary,
  type Bit,
  type Cell,
  HIGH,
  isNet,
  LOW,
  type Netlist,
  NO_PROPERTIES,
  numberOf,
  revisedNetlist,
} from '../../netlist/netlist.js';
import { type Control, isSameControl, Neighbours, type RegisterStage } from '../../synth/neighbours.js';
import { LIBRARY } from './primitives.js';

export const MULTIPLIER_CELL = '$__MUL16X16';

const HALF = 16;
const WIDTH = 32;
/** Values of the block's parameters. */
const OUTPUT = { sum: 0, accumulator: 1, product: 3 };
const FROM_PRODUCT = 2;
const CARRY_FROM_BOTTOM = 2;

/** The inputs that are 0 unless a register or the adder needs them. */
const CONTROLS = [
  'CLK',
  'CI',
  ...[...'ABCD'].map((port) => `${port}HOLD`),
  ...['IRST', 'ORST', 'OLOAD', 'OHOLD', 'ADDSUB'].flatMap((port) => [`${port}TOP`, `${port}BOT`]),
];

/** The width of an operand without its sign or zero extension. */
function significantBits(bits: readonly Bit[], isSigned: boolean): number {
  let width = bits.length;
  while (width > 1 && bits[width - 1] === (isSigned ? bits[width - 2] : LOW)) width--;
  return width;
}

const extended = (bits: readonly Bit[], width: number, isSigned: boolean): Bit[] =>
  range(width).map((index) => bits[index] ?? (isSigned ? bits.at(-1)! : LOW));

/** One SB_MAC16, which starts as a multiplier and absorbs the registers and the adder around it. */
class Block {
  /** The cells that it has replaced. */
  readonly absorbed: Cell[];
  readonly gates: Cell[] = [];
  private readonly parameters: Record<string, string> = {};
  private readonly ports: Record<string, readonly Bit[]> = {
    ...Object.fromEntries(CONTROLS.map((port) => [port, [LOW]])),
    ...{ CE: [HIGH], C: extended([], HALF, false), D: extended([], HALF, false) },
  };
  /** The nets that hold the lowest bits of its result so far. */
  private result: readonly Bit[];
  private readonly isSigned: boolean;
  /** The product's significant width. Its higher bits are only sign or zero extension. */
  private readonly productWidth: number;
  private clock?: Control;
  /** The resets in use, by half: TOP for its input registers, and BOT for its input registers and the product's. */
  private readonly clears = new Map<string, Control | undefined>();

  constructor(
    private readonly multiplier: Cell,
    private readonly neighbours: Neighbours,
    private readonly newNet: () => Bit,
  ) {
    const { ports, parameters } = multiplier;
    const signs = ['A', 'B'].map((port) => numberOf(parameters, `${port}_SIGNED`) !== 0);
    const operands = ['A', 'B'].map((port, at) => extended(ports[port]!, HALF, signs[at]));
    this.absorbed = [multiplier];
    this.result = ports.Y!;
    this.isSigned = signs.includes(true);
    this.productWidth = significantBits(operands[0], signs[0]) + significantBits(operands[1], signs[1]);
    ['A', 'B'].forEach((port, at) => {
      this.set(`${port}_SIGNED`, Number(signs[at]));
      this.ports[port] = operands[at];
    });
    this.setHalves('OUTPUT_SELECT', OUTPUT.product, 2);
  }

  grow(isTaken: (cell: Cell) => boolean): void {
    const nextStage = (): RegisterStage | undefined => {
      const stage = this.neighbours.stageAfter(this.result);
      return stage && !isTaken(stage.cell) && this.hasClock(stage) ? stage : undefined;
    };
    const first = nextStage();
    if (first && !first.enable && !first.load && this.hasClear('BOT', first) && this.isProduct(first.data)) {
      this.takeStage(first);
      this.setClear('BOT', first);
      this.set('PIPELINE_16x16_MULT_REG2', 1);
    }
    const adder = this.neighbours.readerOf(this.result);
    const addend = adder && !isTaken(adder) ? this.takeAdder(adder) : undefined;
    const last = nextStage();
    const fits = last && (addend ? this.isSum(last.data) : this.isProduct(last.data));
    if (last && fits && this.takeAccumulator(last, addend)) return;
    if (addend) this.takeAddend(addend);
  }

  /**
   * Absorbs the input registers. To be called once every block has grown, since a register that a block has absorbed no
   * longer has its data on a net.
   */
  takeInputs(isTaken: (cell: Cell) => boolean): void {
    for (const port of 'ABCD') this.takeInput(port, 'AC'.includes(port) ? 'TOP' : 'BOT', isTaken);
  }

  get cell(): Cell {
    const output = range(WIDTH).map((index) => this.result[index] ?? this.newNet());
    const carry = this.result.length > WIDTH ? { CO: [this.result[WIDTH]] } : {};
    const ports = { ...this.ports, ...(this.clock && { CLK: [this.clock.bit] }), O: output, ...carry };
    return {
      ...this.multiplier,
      type: 'SB_MAC16',
      attributes: NO_PROPERTIES,
      parameters: this.parameters,
      ports,
    };
  }

  private set(name: string, value: number, width = 1): void {
    this.parameters[name] = binary(value, width);
  }

  private setHalves(name: string, value: number, width = 1): void {
    for (const half of ['TOP', 'BOT']) this.set(half + name, value, width);
  }

  private connectHalves(port: string, bit: Bit): void {
    for (const half of ['TOP', 'BOT']) this.ports[port + half] = [bit];
  }

  private gate(type: string, A: Bit[]): Bit {
    const Y = [this.newNet()];
    const name = `${this.multiplier.name}$${this.gates.length}`;
    this.gates.push({
      ...this.multiplier,
      name,
      type,
      parameters: NO_PROPERTIES,
      attributes: NO_PROPERTIES,
      ports: { A, Y },
    });
    return Y[0];
  }

  /** A net that is high while a control is active, or with `isActive` false while it is not. */
  private when(control: Control | undefined, isActive: boolean): Bit {
    if (!control) return LOW;
    return control.isActiveLow === isActive ? this.gate('$not', [control.bit]) : control.bit;
  }

  /** Whether the block can use a stage's clock. A falling edge is refused: its configuration bit is not known. */
  private hasClock({ clock }: RegisterStage): boolean {
    return !clock.isActiveLow && (!this.clock || isSameControl(this.clock, clock));
  }

  private hasClear(half: string, { clear }: RegisterStage): boolean {
    return !this.clears.has(half) || isSameControl(this.clears.get(half), clear);
  }

  private setClear(half: string, { clear, clock }: RegisterStage): void {
    if (!this.clears.has(half)) this.ports[`IRST${half}`] = [this.when(clear, true)];
    this.clears.set(half, clear);
    this.clock = clock;
  }

  /** Moves the register before a port into the block. The original stays for as long as anything else reads it. */
  private takeInput(port: string, half: string, isTaken: (cell: Cell) => boolean): void {
    const stage = this.neighbours.stageBefore(this.ports[port]);
    if (!stage || isTaken(stage.cell) || stage.load || !this.hasClock(stage) || !this.hasClear(half, stage))
      return;
    this.setClear(half, stage);
    this.set(`${port}_REG`, 1);
    this.ports[port] = stage.data;
    this.ports[`${port}HOLD`] = [this.when(stage.enable, false)];
  }

  private takeStage({ cell, outputs, clock }: RegisterStage): void {
    this.absorbed.push(cell);
    this.result = outputs;
    this.clock = clock;
  }

  /** Whether these are the lowest bits of the whole product. */
  private isProduct(bits: readonly Bit[], most = WIDTH): boolean {
    const { result, productWidth, isSigned } = this;
    const extension = isSigned
      ? result.slice(productWidth - 1, WIDTH)
      : [LOW, ...result.slice(productWidth, WIDTH)];
    const isRight = (bit: Bit, index: number): boolean =>
      (index < WIDTH && bit === result[index]) || (index >= productWidth && extension.includes(bit));
    return bits.length <= most && bits.every(isRight);
  }

  private isSum(bits: readonly Bit[]): boolean {
    return bits.length <= WIDTH && bits.every((bit, index) => bit === this.result[index]);
  }

  /**
   * Absorbs an adder and returns its other operand. An unsigned sum may have a 33rd bit, which is the block's carry.
   */
  private takeAdder(adder: Cell): Bit[] | undefined {
    const { type, ports, parameters } = adder;
    if (type !== '$add' && type !== '$sub') return undefined;
    const isSigned = numberOf(parameters, 'A_SIGNED') !== 0 && numberOf(parameters, 'B_SIGNED') !== 0;
    const [a, b] = [ports.A!, ports.B!].map((bits) => extended(bits, ports.Y!.length, isSigned));
    const addendOf = (product: Bit[], other: Bit[]): Bit[] | undefined => {
      const hasCarry = type === '$add' && !this.isSigned && other[WIDTH] === LOW;
      const isApart = !other.some((bit) => isNet(bit) && this.result.includes(bit));
      return isApart && this.isProduct(product, WIDTH + Number(hasCarry)) ? other : undefined;
    };
    const addend = addendOf(b, a) ?? (type === '$add' ? addendOf(a, b) : undefined);
    if (!addend) return undefined;
    this.absorbed.push(adder);
    this.result = ports.Y!;
    this.useAdder();
    if (type === '$sub') this.connectHalves('ADDSUB', HIGH);
    return addend;
  }

  private useAdder(): void {
    this.setHalves('OUTPUT_SELECT', OUTPUT.sum, 2);
    this.setHalves('ADDSUB_LOWERINPUT', FROM_PRODUCT, 2);
    this.set('TOPADDSUB_CARRYSELECT', CARRY_FROM_BOTTOM, 2);
  }

  private takeAddend(addend: readonly Bit[]): void {
    const bits = extended(addend, WIDTH, false);
    this.setHalves('ADDSUB_UPPERINPUT', 1);
    [this.ports.C, this.ports.D] = [bits.slice(HALF), bits.slice(0, HALF)];
  }

  /**
   * Absorbs the output register. A synchronous reset loads its value through the addend's ports, so those must be free.
   */
  private takeAccumulator(stage: RegisterStage, addend?: Bit[]): boolean {
    const { outputs, enable, clear, load } = stage;
    const accumulates = addend !== undefined && outputs.every((bit, index) => bit === addend[index]);
    if (load && !accumulates && (addend || load.bits.includes(HIGH))) return false;
    this.takeStage(stage);
    this.useAdder();
    this.setHalves('OUTPUT_SELECT', OUTPUT.accumulator, 2);
    if (!accumulates) this.takeAddend(addend ?? []);
    this.connectHalves('ORST', this.when(clear, true));
    const holds = this.when(enable, false);
    this.connectHalves(
      'OHOLD',
      load && enable && !load.needsEnable ? this.gate('$reduce_and', [holds, this.when(load, false)]) : holds,
    );
    if (!load) return true;
    const value = extended(load.bits, WIDTH, false);
    [this.ports.C, this.ports.D] = [value.slice(HALF), value.slice(0, HALF)];
    this.connectHalves('OLOAD', this.when(load, true));
    return true;
  }
}

export function withDspBlocks(netlist: Netlist): Netlist {
  const multipliers = netlist.cells.filter(({ type }) => type === MULTIPLIER_CELL);
  if (multipliers.length === 0) return netlist;
  const neighbours = new Neighbours(netlist, LIBRARY);
  const netNames = [...netlist.netNames];
  const newNet = (): Bit => netNames.push(undefined) - 1;
  const absorbed = new Set<Cell>();
  const isTaken = (cell: Cell): boolean => absorbed.has(cell);
  const blocks = multipliers.map((multiplier) => {
    const block = new Block(multiplier, neighbours, newNet);
    block.grow(isTaken);
    for (const cell of block.absorbed) absorbed.add(cell);
    return block;
  });
  for (const block of blocks) block.takeInputs(isTaken);
  const made = blocks.flatMap((block) => [block.cell, ...block.gates]);
  const cells = [...netlist.cells.filter((cell) => !absorbed.has(cell)), ...made];
  return revisedNetlist(netlist, { cells, netNames, bitCount: netNames.length });
}
