// Finds a folder's top module and its pin file.
import path from 'node:path';
import { DesignError, fail, listSome } from '../../../src/base/diagnostic.js';
import type { Constraints } from '../../../src/constraints/constraints.js';
import { boardNameOf } from '../../../src/families/info.js';
import { stemOf } from '../../../src/netlist/file-kinds.js';
import { instantiations } from '../../../src/synth/verilog/instances.js';
import { portsOf } from '../../../src/synth/verilog/outline.js';
import { type TopCandidate, SourceReader, type Sources, sourcesOf } from './sources.js';
import type { ProjectSurvey } from './survey.js';

export interface FoundDesign extends Sources {
  top: string;
  pinFile?: string;
  pins: string[];

  /** Other modules that could have been the top. */
  otherTops: string[];
  /** Other pin files that suit it as well. */
  otherPinFiles: string[];
}

/** Undefined where the user's files are at fault. */
export function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (thrown) {
    if (thrown instanceof DesignError) return undefined;
    throw thrown;
  }
}

/** How well a pin file suits a module: first by the fraction of its ports that it places, then by their number. */
function suitability(
  { module, file }: TopCandidate,
  pinFile: string,
  { pins }: Constraints,
  scripts: string,
): number {
  const placed = new Set([...pins.keys()].map((port) => port.replace(/\[.*/, '')));
  const ports = portsOf(module);
  const matched = ports.filter((port) => placed.has(port)).length;
  const affinity =
    Number(scripts.includes(path.basename(pinFile))) +
    Number(path.dirname(file) === path.dirname(pinFile)) +
    Number([stemOf(file), module.name].includes(stemOf(pinFile)));
  return matched === 0 ? 0 : 100 * (matched / ports.length) ** 2 + Math.min(matched, 8) + 4 * affinity;
}

/** The modules of the sources that the build script lists. Failing that, those of each file in the project. */
function modulesIn(survey: ProjectSurvey, top?: string): TopCandidate[] {
  const read = (names: string[]): TopCandidate[] =>
    [...(attempt(() => new SourceReader(survey).read(names))?.modules.values() ?? [])].map((module) => ({
      module,
      file: module.tokens[module.nameAt].file,
    }));
  const listed = read(survey.listed.files).map((each) => ({ ...each, isListed: true }));
  if (listed.some(({ module }) => (top ?? module.name) === module.name)) return listed;
  return survey.sources.flatMap((file) => read([file]).filter((each) => each.file === file));
}

export const hasPorts = (survey: ProjectSurvey, name: string): boolean =>
  modulesIn(survey, name).some(({ module }) => module.name === name && portsOf(module).length > 0);

/** Boards share packages, so where some of the files are named after the board, the rest are for others. */
function filesFor(board: string | undefined, pinFiles: string[]): string[] {
  const plain = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');
  const own = pinFiles.filter((file) => board && plain(file).includes(plain(boardNameOf(board))));
  return own.length > 0 ? own : pinFiles;
}

/** `hasPin` tells whether the part, as far as it is known, has a pin. */
export function findDesign(
  survey: ProjectSurvey,
  wanted: { top?: string; pinFile?: string; board?: string },
  hasPin: (pin: string) => boolean,
): FoundDesign {
  const { files } = survey;
  const all = modulesIn(survey, wanted.top);
  // A testbench has no ports and is left out, so that the module which it tests can still be the top.
  const designs = all.filter(
    ({ module }) => portsOf(module).length > 0 && !survey.family.technology.primitiveName.test(module.name),
  );
  const used = new Set(
    designs
      .flatMap(({ module }) =>
        instantiations(module, (name) => name !== module.name && survey.definers.has(name)),
      )
      .map(({ type }) => type),
  );
  const candidates = designs.filter(({ module: { name } }) =>
    wanted.top === undefined ? !used.has(name) : name === wanted.top,
  );
  if (candidates.length === 0) {
    const faulty = survey.definers.get(wanted.top ?? '') ?? (all.length === 0 ? survey.sources : []);
    if (faulty.length > 0) new SourceReader(survey).read(faulty.slice(0, 1));
    const hint = `The modules here are ${
      listSome(
        designs.map(({ module }) => module.name),
        12,
      ) || 'none'
    }.`;
    fail(
      'usage',
      wanted.top
        ? `There is no module ${wanted.top} with ports.`
        : 'There is no Verilog design in this folder.',
      { hint },
    );
  }

  const pinFiles = (
    wanted.pinFile === undefined ? filesFor(wanted.board, survey.pinFiles) : [wanted.pinFile]
  ).flatMap((pinFile) => {
    const read = (): Constraints => survey.family.readPins(files.read(pinFile), pinFile).constraints;
    const constraints = wanted.pinFile === undefined ? attempt(read) : read();
    const pins = [...(constraints?.pins.values() ?? [])];
    const suitsPart =
      wanted.pinFile !== undefined || pins.filter(({ pin }) => hasPin(pin)).length > pins.length / 2;
    return constraints && suitsPart ? { pinFile, constraints } : [];
  });
  const scriptWords = new Set(survey.scripts.match(/\w+/g));
  const ranked = candidates
    .flatMap((candidate) => {
      const { name } = candidate.module;
      const bonus =
        2 * Number(scriptWords.has(name)) + 2 * Number(/top/i.test(name)) - candidate.file.split('/').length;
      const pairs = pinFiles.map((choice) => ({
        ...choice,
        score: suitability(candidate, choice.pinFile, choice.constraints, survey.scripts),
      }));
      const usable = pairs.filter(({ score }) => score > 0 || wanted.pinFile !== undefined);
      const choices = usable.length > 0 ? usable : [{ pinFile: undefined, constraints: undefined, score: 0 }];
      return choices.map((pair) => ({ ...pair, candidate, score: pair.score + bonus }));
    })
    .sort((a, b) => b.score - a.score);
  const [{ candidate, pinFile, constraints, score }] = ranked;
  const top = candidate.module.name;
  const ports = new Set(portsOf(candidate.module));
  const pins = [...(constraints?.pins ?? [])].flatMap(([port, { pin }]) =>
    ports.has(port.replace(/\[.*/, '')) ? pin : [],
  );
  const close = ranked.filter((other) => other.score > score - 10);
  const rivals = close.map((other) => other.candidate.module.name);
  return {
    top,
    pinFile,
    pins,
    otherTops: [...new Set(rivals)].filter((name) => name !== top),
    otherPinFiles: close.flatMap((other) =>
      other.candidate === candidate && other.pinFile !== pinFile ? (other.pinFile ?? []) : [],
    ),
    ...sourcesOf(candidate, survey),
  };
}
