// Follows a top module down to the files and include folders that it needs.
import path from 'node:path';
import { stemOf } from '../../../src/netlist/file-kinds.js';
import { instantiations } from '../../../src/synth/verilog/instances.js';
import { splitModules, type VerilogDesign, type VerilogModule } from '../../../src/synth/verilog/modules.js';
import { preprocess } from '../../../src/synth/verilog/preprocess.js';
import { Files } from '../files.js';
import type { ProjectSurvey } from './survey.js';

export interface Sources {
  files: string[];
  include: string[];
  /** All the words of the modules under the top. */
  words: Set<string>;
}

export interface TopCandidate {
  module: VerilogModule;
  file: string;
}

const DATA_FILE = /^"[\w./-]+\.\w+"$/;

/** The choice that is the fewest path steps away from the folder of `from`. */
function nearest(choices: string[], from: string): string | undefined {
  const steps = (file: string): number => path.relative(path.dirname(from), file).split(path.sep).length;
  return choices.toSorted((a, b) => steps(a) - steps(b))[0];
}

export class SourceReader {
  readonly included = new Set<string>();

  readonly files: Files;

  constructor(private readonly survey: ProjectSurvey) {
    this.files = new Files(survey.folder, survey.files.seen, []);
  }

  read(names: string[]): VerilogDesign {
    const texts = names.map((file) => ({ file, text: this.files.read(file) }));
    const preprocessed = preprocess(texts, (name, from) => {
      const found = this.find(name, from);
      if (found) this.included.add(path.normalize(found.file));
      return found;
    });
    return splitModules(
      preprocessed.map((tokens, index) => ({ tokens, isSystemVerilog: /\.sv$/i.test(names[index]) })),
    );
  }

  /** Finds a file that `from` names. If it is elsewhere in the project, its folder becomes an include folder. */
  find(name: string, from: string): { file: string; text: string } | undefined {
    const known = this.files.findNear(name, from);
    const file = known
      ? undefined
      : nearest(
          this.survey.all.filter((other) => other.endsWith(`/${name}`)),
          from,
        );
    if (file !== undefined) this.files.include.push(file.slice(0, -name.length - 1));
    return known ?? this.files.findNear(name, from);
  }
}

/**
 * The sources that a top module needs, from the top down, since a top's macros often configure what is below it.
 * Packages go first.
 */
export function sourcesOf({ module: top, file }: TopCandidate, survey: ProjectSurvey): Sources {
  const reader = new SourceReader(survey);
  const isKnown = (name: string): boolean =>
    survey.definers.has(name) && !survey.family.technology.primitiveName.test(name);
  for (let names = [file]; ;) {
    const { modules, shared } = reader.read(names);
    const reached = new Set([top.name]);
    for (const name of reached) {
      const module = modules.get(name);
      if (module) for (const { type } of instantiations(module, isKnown)) reached.add(type);
    }
    const tokens = [...shared, ...[...reached].flatMap((name) => modules.get(name)?.tokens ?? [])];
    const packages = tokens.flatMap(({ text }, at) =>
      isKnown(text) && /^:/.test(tokens[at + 1]?.text) ? text : [],
    );
    const fileFor = (name: string): string[] => {
      const choices = survey.definers.get(name)!;
      const isRead = choices.some(
        (choice) => names.includes(choice) || reader.included.has(path.normalize(choice)),
      );
      return isRead
        ? []
        : [
            nearest(
              choices.filter((choice) => stemOf(choice) === name),
              file,
            ) ?? nearest(choices, file)!,
          ];
    };
    const [before] = packages.flatMap(fileFor);
    const [after] = [...reached].filter((name) => !modules.has(name)).flatMap(fileFor);
    if (before === undefined && after === undefined) {
      for (const { text, file: from } of tokens)
        if (DATA_FILE.test(text)) reader.find(text.slice(1, -1), from);
      return { files: names, include: reader.files.include, words: new Set(tokens.map(({ text }) => text)) };
    }
    names = before === undefined ? [...names, after] : [before, ...names];
  }
}
