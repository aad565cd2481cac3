// The seam between the flow and a family of real chips. docs/architecture.md says how to add one.
import type { Diagnostic } from '../base/diagnostic.js';
import type { FamilyModels } from '../check/verify/family.js';
import type { Constraints } from '../constraints/constraints.js';
import type { Technology } from '../synth/technology.js';
import type { FamilyFlags, FamilyInfo } from './info.js';
import type { Target } from './target.js';

/** The family's files under data/, decompressed. Undefined for one that is not there. */
export type DeviceData = (name: string) => Uint8Array | undefined;

export interface PartChoice {
  device: string;
  package: string;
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
  /** Matches the lines of a script that synthesise or lay out a design. */
  readonly commands: RegExp;
  /** The flags that a design's `commands`, or the project's other scripts, call for. */
  flagsIn(commands: string, scripts: string): FamilyFlags;
  hasPin(part: string, packageName: string | undefined, data: DeviceData): (pin: string) => boolean;
  /** `isGuess` if nothing named the part. */
  findPart(
    evidence: ProjectFacts,
    wanted: Partial<PartChoice>,
    data: DeviceData,
  ): PartChoice & { isGuess: boolean };
}

export interface Family {
  readonly info: FamilyInfo;
  /** Its cells, whatever the part. A target's own technology adds what the part has and the flags allow. */
  readonly technology: Technology;
  readPins(text: string, file: string): { constraints: Constraints; warnings: Diagnostic[] };
  /** One of its parts, in a package or in the usual one. */
  open(part: string, packageName: string | undefined, data: DeviceData): Target;
  // A build needs neither of these.
  loadModels(): Promise<FamilyModels>;
  loadProjectReader(): Promise<ProjectReader>;
}
