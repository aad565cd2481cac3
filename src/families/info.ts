// What the settings and the command line know of a chip family. It is kept apart from `Family`, which is slow to load.
import type { FamilyFlags } from '../constraints/constraints.js';

export interface PartInfo {
  readonly defaultPackage: string;
  /** Its speed grades, the default first. Unset if the part's name says how quick it is. */
  readonly speeds?: readonly number[];
}

export interface Board {
  readonly device: string;
  readonly package: string;
  /** The frequency of the board's oscillator, in MHz. */
  readonly freq: number;
}

/** The name of a preset's board. A board that is sold with several parts has a preset for each, such as `ulx3s-85f`. */
export const boardNameOf = (preset: string): string => preset.replace(/-\d+f$/, '');

export type { FamilyFlags };

export interface FamilyInfo {
  /** The family's name, which is also the folder of its device data under data/. */
  readonly name: string;
  readonly title: string;
  /** The parts, by the names that `--device` takes. */
  readonly parts: Readonly<Record<string, PartInfo>>;
  readonly defaultPart: string;
  readonly boards: Readonly<Record<string, Board>>;
  /** The setting that names its pin file, which is that file's extension too. */
  readonly pinFile: string;
  /** The suffix of the output that a programmer loads. */
  readonly bitstream: string;
  /** The suffix of the same configuration as text. */
  readonly textBitstream: string;
  /** Whether its routing graph stores each pattern of switches once, which some research code cannot read. */
  readonly sharesSwitches: boolean;
  /** Its own `--set` keys that are true or false, with their defaults. */
  readonly flags: Readonly<Record<string, boolean>>;
  /** Its other `--set` keys, which have no default. Each has its choices, or the largest whole number that it takes. */
  readonly options: Readonly<Record<string, readonly (string | number)[] | number>>;
  /** The part, package and speed grade that an ordering code stands for. */
  partOfCode?(code: string): { device: string; package?: string; speed?: number } | undefined;
  /** How `refit nextpnr` imitates the family's nextpnr. */
  readonly nextpnr: {
    readonly program: string;
    /** The flag for the textual bitstream. */
    readonly output: string;
    /** Whether the pin file's flag may be repeated, for several files. */
    readonly joinsPinFiles: boolean;
    /** Whether it warns where no package is given. */
    readonly wantsPackage: boolean;
    /** nextpnr's name for each site type, by its key. */
    readonly resources: Readonly<Record<string, string>>;
    /** The type of flip-flop, if nextpnr counts those apart from the logic cells, each of which has room for one. */
    readonly flipFlop?: string;
  };
}
