// The I/O banks: each one's supply voltage, and what else its pads need of it.
import { fail, type SourceLocation } from '../../base/diagnostic.js';
import type { SiteId } from '../../base/ids.js';
import { getOrMake } from '../../base/maps.js';
import type { PinFileOption } from '../../constraints/constraints.js';
import type { Ecp5Chip } from './chip.js';
import { IO_STANDARDS } from './io-standards.js';
import { SCOPE } from './lpf.js';
import { SITE } from './site-types.js';

export interface Bank {
  /** The supply, with what first asked for it, as a message says it. */
  supply?: { voltage: string; user: string };
  /** Which of DIFF_REF, LVDSO and VREF are on. */
  features: Set<string>;
}

export interface BankPad {
  port: string;
  direction: string;
  options: Readonly<Record<string, string>>;
}

/** The bank of the configuration pins. */
const CONFIGURATION_BANK = 8;

export class Banks {
  readonly byNumber = new Map<number, Bank>();

  constructor(
    private readonly chip: Ecp5Chip,
    options: readonly PinFileOption[] = [],
  ) {
    for (const { scope, name, key, value, source } of options) {
      if (scope === SCOPE.bank) this.supply(Number(name), value, `BANK ${name}`, source);
      if (key === 'CONFIG_IOVOLTAGE') this.supply(CONFIGURATION_BANK, value, key, source);
    }
  }

  /** The supply that a pad needs. A plain input works on any. */
  static voltageFor({ direction, options }: BankPad): string | undefined {
    const { voltage, isReferenced } = IO_STANDARDS.get(options.IO_TYPE)!;
    return direction !== 'INPUT' || isReferenced ? voltage : undefined;
  }

  admits(site: SiteId, voltage: string | undefined): boolean {
    return (
      voltage === undefined ||
      (this.byNumber.get(this.chip.padOf(site).bank)?.supply?.voltage ?? voltage) === voltage
    );
  }

  add(site: SiteId, pad: BankPad, source?: SourceLocation): void {
    const { bank } = this.chip.padOf(site);
    const { port, direction, options } = pad;
    const { isPair, isReferenced } = IO_STANDARDS.get(options.IO_TYPE)!;
    const voltage = Banks.voltageFor(pad);
    if (voltage) this.supply(bank, voltage, `port ${port} (${options.IO_TYPE})`, source);
    const { features } = this.bankOf(bank);
    const isInput = direction !== 'OUTPUT';
    if (options.IO_TYPE === 'LVDS' || (isInput && (isPair || isReferenced))) features.add('DIFF_REF');
    if (options.IO_TYPE === 'LVDS') features.add('LVDSO');
    if (isInput && isReferenced) features.add('VREF');
  }

  /** The pads that carry a bank's reference voltage, by bank. */
  referencePads(): Map<number, SiteId | undefined> {
    const { chip } = this;
    const banks = [...this.byNumber].filter(([, { features }]) => features.has('VREF'));
    return new Map(
      banks.map(([bank]) => [
        bank,
        chip.sitesOfType(SITE.pad).find((site) => chip.padOf(site).function === `VREF1_${bank}`),
      ]),
    );
  }

  private bankOf(bank: number): Bank {
    return getOrMake(this.byNumber, bank, () => ({ features: new Set<string>() }));
  }

  private supply(number: number, voltage: string, user: string, source?: SourceLocation): void {
    const bank = this.bankOf(number);
    const earlier = (bank.supply ??= { voltage, user });
    if (earlier.voltage === voltage) return;
    fail(
      'bad-pin',
      `Bank ${number} has one supply, but ${earlier.user} needs ${earlier.voltage} V and ${user} needs ${voltage} V.`,
      {
        ...source,
        hint: 'Give both the IO_TYPE that the board has there. A port with no IO_TYPE is LVCMOS33.',
      },
    );
  }
}
