// The interface between the flow and a family of real chips. docs/architecture.md says how to add one.
import type { Diagnostic } from '../base/diagnostic.js';
import type { FamilyModels } from '../check/verify/family.js';
import type { Constraints } from '../constraints/constraints.js';
import type { Technology } from '../synth/technology.js';
import type { FamilyInfo } from './info.js';
import type { Target } from './target.js';

/** The family's files under data/, decompressed. Undefined for one that is not there. */
export type DeviceData = (name: string) => Uint8Array | undefined;

export interface PartChoice {
  device: string;
  package: string;
  speed?: number;
}

/** A part, in its default package and speed grade unless they are given. */
export interface PartRequest {
  readonly device: string;
  readonly package?: string;
  readonly speed?: number;
}

/** What `refit init` has found of a design. */
export interface ProjectFacts {
  pinFile?: string;
  /** The pins that its ports are on. */
  pins: string[];
  /** Every word of its sources, among them the types of its hard blocks. */
  words: ReadonlySet<string>;
  /** The text of the project's build scripts. */
  scripts: string;
}

/** How `refit init` reads a project that was written for the family's usual tools. */
export interface ProjectReader {
  /** Whether a command of Yosys synthesises for the family. */
  isSynthesis(command: string, args: readonly string[]): boolean;
  /** The flags of that command which Refit has too, each with its `--set` key and that key's value. */
  readonly synthesisFlags: Readonly<Record<string, readonly [key: string, value: boolean]>>;
  /** The call of an older placer and router as nextpnr's flags. Undefined for any other program. */
  asNextpnr(program: string, args: readonly string[]): string[] | undefined;
  /** What a program that runs after the layout says of the build: settings, or a notice that Refit has no such step. */
  readLaterStep(
    program: string,
    args: readonly string[],
  ): { settings?: Record<string, boolean | number | string>; notice?: string } | undefined;
  /** The part of a board, or of an FPGA, as Apio names it. */
  partOfBoard(name: string): PartChoice | undefined;
  hasPin(part: string, packageName: string | undefined, data: DeviceData): (pin: string) => boolean;
  /** Chooses the project's part. `isGuess` is set if nothing named it. */
  findPart(
    evidence: ProjectFacts,
    wanted: Partial<PartChoice>,
    data: DeviceData,
  ): PartChoice & { isGuess: boolean };
}

export interface Family {
  readonly info: FamilyInfo;
  /** The family's cells, whatever the part. A target's own technology adds what the part has and the flags allow. */
  readonly technology: Technology;
  /** `earlier` has what the project's other pin files say, to which this one adds. */
  readPins(
    text: string,
    file: string,
    earlier?: Constraints,
  ): { constraints: Constraints; warnings: Diagnostic[] };
  open(part: PartRequest, data: DeviceData): Target;
  // These two are loaded on demand, since a build needs neither.
  loadModels(): Promise<FamilyModels>;
  loadProjectReader(): Promise<ProjectReader>;
}
