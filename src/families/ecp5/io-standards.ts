// The I/O standards that a pad can have.

export interface IoStandard {
  /** The supply that its bank needs, in volts, as an LPF writes it. */
  readonly voltage: string;
  /** It takes two pads, A with B or C with D. */
  readonly isPair: boolean;
  /** As an input, it is compared with the bank's reference voltage. */
  readonly isReferenced: boolean;
}

const withClasses = (name: string): string => `${name}_I ${name}_II ${name}D_I ${name}D_II`;

const BY_VOLTAGE: Readonly<Record<string, string>> = {
  3.3: 'LVCMOS33 LVTTL33 LVCMOS33D LVPECL33 LVPECL33E',
  2.5: 'LVCMOS25 LVCMOS25D LVDS SLVS SUBLVDS LVDS25E MLVDS25 MLVDS25E BLVDS25 BLVDS25E',
  1.8: `LVCMOS18 LVCMOS18D ${withClasses('SSTL18')}`,
  1.5: `LVCMOS15 ${withClasses('SSTL15')}`,
  1.35: withClasses('SSTL135'),
  1.2: 'LVCMOS12 HSUL12 HSUL12D',
};

export const DEFAULT_STANDARD = 'LVCMOS33';

export const IO_STANDARDS: ReadonlyMap<string, IoStandard> = new Map(
  Object.entries(BY_VOLTAGE).flatMap(([voltage, names]) =>
    names.split(' ').map((name) => [
      name,
      {
        voltage,
        isPair: /\dD|^(LVDS|SLVS|SUBLVDS|LVPECL33|[MB]LVDS25)$/.test(name),
        isReferenced: /^(SSTL|HSUL)/.test(name),
      },
    ]),
  ),
);

/** The values of a pad's other options. */
export const OPTION_VALUES: Readonly<Record<string, readonly string[]>> = {
  PULLMODE: ['UP', 'DOWN', 'NONE'],
  DRIVE: ['4', '8', '12', '16'],
  SLEWRATE: ['FAST', 'SLOW'],
  OPENDRAIN: ['ON', 'OFF'],
  HYSTERESIS: ['ON', 'OFF'],
  CLAMP: ['ON', 'OFF'],
  DIFFRESISTOR: ['100', 'OFF'],
  TERMINATION: ['50', '75', '150', 'OFF'],
};

/** A voltage as the database writes it, such as 1V35. */
export const voltageName = (voltage: string): string => voltage.replace('.', 'V');
