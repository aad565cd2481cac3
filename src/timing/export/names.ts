// Names in exported files. Each format escapes a user's name in its own way, so that it stays text.

/** The suffix of the Verilog netlist that goes with the SDF file. */
export const NETLIST_FOR_SDF = 'sdf.v';

/** Hands out names that differ from each other, and that every format can escape. */
export class Names {
  private readonly taken = new Set<string>();

  has(name: string): boolean {
    return this.taken.has(name);
  }

  take(wanted: string): string {
    // An escaped Verilog name ends at a space, and readers differ on backslashes and quotes inside one.
    const stem = wanted.replaceAll('\\', '').replace(/[^!-~]|"/g, '_') || '_';
    let name = stem;
    for (let copy = 1; this.taken.has(name); copy++) name = `${stem}$${copy}`;
    this.taken.add(name);
    return name;
  }
}

/** A scalar, or one bit of a bus. */
export interface BitName {
  readonly name: string;
  readonly index?: number;
}

const subscriptOf = ({ index }: BitName): string => (index === undefined ? '' : `[${index}]`);

export const plainName = (bit: BitName): string => bit.name + subscriptOf(bit);

/** Every name is escaped, since a plain one may be a keyword. */
export const verilogName = (bit: BitName): string => `\\${bit.name} ${subscriptOf(bit)}`;

export const sdfName = (bit: BitName): string => bit.name.replace(/^\d|\W/g, '\\$&') + subscriptOf(bit);
