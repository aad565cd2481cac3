// A chip of PLAs as plain data, with Holland's models of its size and speed. Every input pad and every macrocell owns a
// track, the pads' first; each PLA's inputs reach the tracks through the same crossbar, and an output pad reaches all.

export interface PlaSize {
  readonly inputs: number;
  readonly terms: number;
  readonly outputs: number;
  /** Set if each macrocell owns an equal group of terms. It can borrow the whole groups of this many before it. */
  readonly borrows?: number;
}

export interface CpldChip {
  readonly size: PlaSize;
  readonly plas: number;
  /** The numbers of input and output pads. */
  readonly inputs: number;
  readonly outputs: number;
  /** For each track, a 1 for each PLA input that it can reach. Undefined for a full crossbar. */
  readonly crossbar?: readonly string[];
  /**
   * Set for a stand-alone PLA or PAL, which has no registers, inverters or feedback. For each term, a 1 for each
   * crosspoint that it has: each input's inverse and then itself, and then the outputs.
   */
  readonly crosspoints?: readonly string[];
  /** Set for a PAL, in which each term is hard-wired to one output. */
  readonly isPal?: boolean;
}

export const LARGEST_PLA = { inputs: 64, terms: 512, outputs: 64 };
export const MOST_PLAS = 10_000;
export const MOST_PADS = 4000;
export const USUAL_PLA: PlaSize = { inputs: 10, terms: 20, outputs: 5 };
export const MAX_7000: PlaSize = { inputs: 36, terms: 80, outputs: 16, borrows: 3 };

export const tracksOf = ({ inputs, plas, size }: CpldChip): number => inputs + plas * size.outputs;
const onesIn = (rows: readonly string[]): number =>
  rows.reduce((sum, row) => sum + row.split('1').length - 1, 0);
export const describeSize = ({ inputs, terms, outputs }: PlaSize): string => `${inputs}-${terms}-${outputs}`;

/** The switches in one PLA's crossbar. */
export const switchesOf = (chip: CpldChip): number =>
  chip.crossbar ? onesIn(chip.crossbar) : tracksOf(chip) * chip.size.inputs;

/** The chip's programmable bits. They stand for its area, since the sizes of the thesis's cells are not published. */
export function programmableBits(chip: CpldChip): number {
  const { size, plas, crosspoints, isPal } = chip;
  if (crosspoints)
    return onesIn(isPal ? crosspoints.map((row) => row.slice(0, 2 * size.inputs)) : crosspoints);
  return plas * (switchesOf(chip) + size.terms * (2 * size.inputs + size.outputs));
}

const slower = (a: number[], b: number[]): number[] => (a[0] + a[1] > b[0] + b[1] ? a : b);

/**
 * Nanoseconds at 0.18 µm, for the slower edge. A sparse crossbar's delay is not published, so here it scales with the
 * density.
 */
export function delaysOf(chip: CpldChip): { pla: number; crossbar: number } {
  const { size, plas, inputs: pads, crosspoints, isPal } = chip;
  const { inputs, terms, outputs } = size;
  const density = switchesOf(chip) / (tracksOf(chip) * inputs);
  const widest = (): number =>
    Math.max(
      ...Array.from(
        { length: outputs },
        (_, at) => crosspoints!.filter((row) => row[2 * inputs + at] === '1').length,
      ),
    );
  const [pla, crossbar] = isPal
    ? slower(
        [71 + 17.1 * inputs + 6.3 * terms + 21 * widest(), 0],
        [196 + 20.8 * inputs + 8.1 * terms + 4.9 * widest(), 0],
      )
    : crosspoints
      ? slower(
          [305 + 15.3 * inputs + 15 * terms + 7 * outputs, 0],
          [345 + 16 * inputs + 15.2 * terms + 4.1 * outputs, 0],
        )
      : slower(
          [
            928 + 47.6 * inputs + 3.7 * terms + 13.4 * outputs,
            density * (18.2 * pads + (8.63 * outputs + 32.5 * inputs) * plas),
          ],
          [
            867 + 46 * inputs + 26.5 * terms + 8.7 * outputs,
            density * (5.4 * pads + (0.5 * outputs + 23.8 * inputs) * plas),
          ],
        );
  return { pla: pla / 1000, crossbar: crossbar / 1000 };
}
