// A model of SB_MAC16, after the diagram in Lattice's DSP Function Usage Guide (TN1295), whose letters it uses.
import { range } from '../../../base/arrays.js';
import { getOrMake } from '../../../base/maps.js';
import { invert, type Level, ONE, ZERO } from '../../../check/verify/levels.js';
import type { Side } from '../../../check/verify/side.js';
import { type Bit, type Cell, LOW, numberOf, portBit } from '../../../netlist/netlist.js';

type Word = Level[];
type Half = 'TOP' | 'BOT';

const WORD = 16;
const BYTE = 8;

const extend = (word: Word, width: number, isSigned: boolean): Word =>
  range(width).map((index) => word[index] ?? (isSigned ? word.at(-1)! : ZERO));
const shift = (word: Word, places: number): Word => [...new Array<Level>(places).fill(ZERO), ...word];

class MultiplyAccumulate {
  private readonly words = new Map<string, Word>();

  constructor(
    private readonly side: Side,
    private readonly cell: Cell,
  ) {}

  /** The inputs that reach an output with no register on the way. */
  get unclockedInputs(): Bit[] {
    const { cell } = this;
    const selects = [this.setting('TOPOUTPUT_SELECT'), this.setting('BOTOUTPUT_SELECT')];
    const isSumShown =
      selects.includes(0) || ['CO', 'ACCUMCO', 'SIGNEXTOUT'].some((port) => cell.ports[port]);
    const operands = (isSumShown ? 'ABCD' : selects.some((select) => select > 1) ? 'AB' : '').split('');
    const controls = 'OLOADTOP OLOADBOT ADDSUBTOP ADDSUBBOT CI ACCUMCI SIGNEXTIN'.split(' ');
    return [
      ...operands.filter((port) => !this.setting(`${port}_REG`)),
      ...(isSumShown ? controls : []),
    ].flatMap((port) => cell.ports[port] ?? []);
  }

  output(half: Half): Word {
    const choices = [
      () => this.accumulatorInput(half),
      () => this.accumulator(half),
      () => this.byteProduct(half === 'TOP' ? 'F' : 'G'),
      () => this.productHalf(half),
    ];
    return choices[this.setting(`${half}OUTPUT_SELECT`) & 3]();
  }

  /** A half's sum, with the carry as bit 16. Subtraction inverts the upper input here, and the result later. */
  sum(half: Half): Word {
    return this.once(`sum ${half}`, () => {
      const upper = this.setting(`${half}ADDSUB_UPPERINPUT`) ? this.addend(half) : this.accumulator(half);
      const carries =
        half === 'TOP'
          ? [() => this.sum('BOT')[WORD], () => this.carryOut('BOT')]
          : [() => this.pin('ACCUMCI'), () => this.pin('CI')];
      const carry = [() => ZERO, () => ONE, ...carries][this.setting(`${half}ADDSUB_CARRYSELECT`) & 3]();
      return this.side.gates.add(
        this.lowerInput(half),
        this.negatedIfSubtracting(half, upper),
        WORD + 1,
        carry,
      );
    });
  }

  carryOut(half: Half): Level {
    return this.negatedIfSubtracting(half, [this.sum(half)[WORD]])[0];
  }

  lowerInput(half: Half): Word {
    const sign = (): Level => (half === 'TOP' ? this.lowerInput('BOT')[WORD - 1] : this.pin('SIGNEXTIN'));
    const choices = [
      () => this.operand(half === 'TOP' ? 'A' : 'B', half),
      () => this.byteProduct(half === 'TOP' ? 'F' : 'G'),
      () => this.productHalf(half),
      () => extend([sign()], WORD, true),
    ];
    return choices[this.setting(`${half}ADDSUB_LOWERINPUT`) & 3]();
  }

  private setting(name: string): number {
    return numberOf(this.cell.parameters, name);
  }

  private pin(port: string): Level {
    return this.side.pin(this.cell, port);
  }

  private once(name: string, make: () => Word): Word {
    return getOrMake(this.words, name, make);
  }

  private negatedIfSubtracting(half: Half, word: Word): Word {
    return word.map((bit) => this.side.gates.xor(bit, this.pin(`ADDSUB${half}`)));
  }

  private register(width: number, data: () => Word, reset: string, isHeld: () => Level): Word {
    const { side, cell } = this;
    let loaded: Word | undefined;
    return range(width).map((index) =>
      side.register({
        cell,
        names: [],
        initial: LOW,
        update: (held) => ({
          clock: invert(this.pin('CLK'), this.setting('NEG_TRIGGER') !== 0),
          data: side.gates.choose(
            side.gates.and(side.pin(cell, 'CE', 0, ONE), invert(isHeld())),
            (loaded ??= data())[index],
            held,
          ),
          resets: [{ when: this.pin(reset), to: ZERO }],
        }),
      }),
    );
  }

  private operand(port: string, half: Half): Word {
    const given = (): Word => this.side.pins(this.cell, port, WORD);
    return this.once(port, () =>
      this.setting(`${port}_REG`)
        ? this.register(WORD, given, `IRST${half}`, () => this.pin(`${port}HOLD`))
        : given(),
    );
  }

  private addend(half: Half): Word {
    return this.operand(half === 'TOP' ? 'C' : 'D', half);
  }

  /** F multiplies the two high bytes, G the low ones, J the low byte of A by the high one of B, and K the other two. */
  private byteProduct(letter: 'F' | 'G' | 'J' | 'K'): Word {
    const isSplit = this.setting('MODE_8x8') !== 0;
    const byte = (port: 'A' | 'B', isHigh: boolean): Word => {
      const word = this.operand(port, port === 'A' ? 'TOP' : 'BOT');
      const isSigned = this.setting(`${port}_SIGNED`) !== 0 && (isHigh || (isSplit && letter === 'G'));
      return extend(isHigh ? word.slice(BYTE) : word.slice(0, BYTE), WORD, isSigned);
    };
    const product = (): Word =>
      this.side.gates.multiply(byte('A', 'FK'.includes(letter)), byte('B', 'FJ'.includes(letter)));
    const half = 'FJ'.includes(letter) ? 'TOP' : 'BOT';
    const isCross = 'JK'.includes(letter);
    return this.once(letter, () =>
      this.setting(isCross ? 'PIPELINE_16x16_MULT_REG1' : `${half}_8x8_MULT_REG`)
        ? this.register(WORD, product, `IRST${half}`, () => (isCross && isSplit ? ONE : ZERO))
        : product(),
    );
  }

  private productHalf(half: Half): Word {
    const cross = (letter: 'J' | 'K', sign: string): Word =>
      shift(extend(this.byteProduct(letter), WORD + BYTE, this.setting(sign) !== 0), BYTE);
    const product = (): Word =>
      [cross('K', 'A_SIGNED'), cross('J', 'B_SIGNED')].reduce(
        (sum, row) => this.side.gates.add(sum, row, 2 * WORD),
        [...this.byteProduct('G'), ...this.byteProduct('F')],
      );
    const whole = this.once('H', () =>
      this.setting('PIPELINE_16x16_MULT_REG2')
        ? this.register(2 * WORD, product, 'IRSTBOT', () => (this.setting('MODE_8x8') ? ONE : ZERO))
        : product(),
    );
    return half === 'TOP' ? whole.slice(WORD) : whole.slice(0, WORD);
  }

  private accumulatorInput(half: Half): Word {
    const result = this.negatedIfSubtracting(half, this.sum(half).slice(0, WORD));
    return result.map((bit, index) =>
      this.side.gates.choose(this.pin(`OLOAD${half}`), this.addend(half)[index], bit),
    );
  }

  private accumulator(half: Half): Word {
    return this.once(`accumulator ${half}`, () =>
      this.register(
        WORD,
        () => this.accumulatorInput(half),
        `ORST${half}`,
        () => this.pin(`OHOLD${half}`),
      ),
    );
  }
}

export function multiplyAccumulate(side: Side, cell: Cell): void {
  const block = new MultiplyAccumulate(side, cell);
  const inputs = block.unclockedInputs;
  const output = cell.ports.O ?? [];
  const isRegistered = (half: Half): boolean => numberOf(cell.parameters, `${half}OUTPUT_SELECT`) === 1;
  side.driveWord(output.slice(0, WORD), isRegistered('BOT') ? [] : inputs, () => block.output('BOT'));
  side.driveWord(output.slice(WORD, 2 * WORD), isRegistered('TOP') ? [] : inputs, () => block.output('TOP'));
  side.drive(portBit(cell, 'CO'), inputs, () => block.carryOut('TOP'));
  side.drive(portBit(cell, 'ACCUMCO'), inputs, () => block.sum('TOP')[WORD]);
  side.drive(portBit(cell, 'SIGNEXTOUT'), inputs, () => block.lowerInput('TOP')[WORD - 1]);
}
