// What the settings and the command line know of a chip family. It is apart from `Family`, whose code is slow to load.

export interface PartInfo {
  readonly defaultPackage: string;
}

export interface Board {
  readonly device: string;
  readonly package: string;
  /** Of its oscillator, in MHz. */
  readonly freq: number;
}

/** The values of a family's own `--set` keys. */
export type FamilyFlags = Readonly<Record<string, boolean | undefined>>;

export interface FamilyInfo {
  /** Also the folder of its device data, under data/. */
  readonly name: string;
  readonly title: string;
  /** By the names that `--device` takes. */
  readonly parts: Readonly<Record<string, PartInfo>>;
  readonly defaultPart: string;
  readonly boards: Readonly<Record<string, Board>>;
  /** The setting that names its pin file, which is that file's extension too. */
  readonly pinFile: string;
  /** Its own `--set` keys, with their defaults. */
  readonly flags: FamilyFlags;
  /** For `refit nextpnr`. */
  readonly nextpnr: {
    readonly program: string;
    /** The flag for the textual bitstream, which is that output's suffix too. */
    readonly output: string;
    /** nextpnr's name for each site type, by its key. */
    readonly resources: Readonly<Record<string, string>>;
  };
}
