// Follows a top module down to the files and include folders that it needs.
import path from 'node:path';
import { type Diagnostic, warning } from '../../../src/base/diagnostic.js';
import { isRtlilFile, stemOf } from '../../../src/netlist/file-kinds.js';
import { instantiations, KEYWORD } from '../../../src/synth/verilog/instances.js';
import { splitModules, type VerilogDesign, type VerilogModule } from '../../../src/synth/verilog/modules.js';
import { definitionsOf } from '../../../src/synth/verilog/overrides.js';
import { preprocess } from '../../../src/synth/verilog/preprocess.js';
import { isName, placeOf } from '../../../src/synth/verilog/tokens.js';
import { outlineRtlil } from '../../../src/netlist/rtlil-outline.js';
import { Files } from '../files.js';
import type { ProjectSurvey } from './survey.js';

export interface Sources {
  files: string[];
  include: string[];
  /** All the words of the modules under the top. */
  words: Set<string>;
  /** The modules and included files that the design names, and that are nowhere to be found. */
  missing: Diagnostic[];
}

export interface TopCandidate {
  module: VerilogModule;
  file: string;
  /** Whether the sources that the build script lists define it, perhaps in a file that they include. */
  isListed?: boolean;
}

const DATA_FILE = /^"[\w./-]+\.\w+"$/;

/** The choice that is the fewest path steps away from the folder of `from`. */
function nearest(choices: string[], from: string): string | undefined {
  const steps = (file: string): number => path.relative(path.dirname(from), file).split(path.sep).length;
  return choices.toSorted((a, b) => steps(a) - steps(b))[0];
}

/** Verilog with the ports and instances of some RTLIL, on the same lines, so that both kinds are followed alike. */
function outlineAsVerilog(rtlil: string): string {
  const modules = outlineRtlil(rtlil);
  const own = new Set(modules.map(({ name }) => name));
  const escaped = (name: string): string => (/^[a-zA-Z_]\w*$/.test(name) ? name : `\\${name} `);
  const lines: string[] = [];
  for (const { name, line, ports, cellTypes } of modules) {
    lines[line - 1] =
      `module ${escaped(name)} (${ports.map((port) => `inout ${escaped(port.name)}`).join()});`;
    for (const [type, at] of cellTypes)
      if (type[0] !== '$' || own.has(type)) lines[at - 1] = `${escaped(type)} u${at} ();`;
    lines.push('endmodule');
  }
  return lines.join('\n');
}

export class SourceReader {
  readonly included = new Set<string>();

  /** The included files that are not there, each with a file that includes it. They are read as empty. */
  readonly absent = new Map<string, string>();
  readonly files: Files;

  constructor(private readonly survey: ProjectSurvey) {
    this.files = new Files(survey.folder, survey.files.seen, [...survey.listed.include]);
  }

  read(names: string[]): VerilogDesign {
    const texts = names.map((file) => {
      const text = this.files.read(file);
      return { file, text: isRtlilFile(file) ? outlineAsVerilog(text) : text };
    });
    const definitions = { file: 'define', text: definitionsOf(this.survey.listed.define) };
    const [, ...preprocessed] = preprocess([definitions, ...texts], (name, from) => {
      const found = this.find(name, from);
      if (found) this.included.add(path.normalize(found.file));
      else this.absent.set(name, from);
      return found ?? { file: name, text: '' };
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

/** A warning for each module that `modules` instantiate, and that no file defines. */
function missingModules(modules: VerilogModule[], isDefined: (name: string) => boolean): Diagnostic[] {
  const found = new Map<string, Diagnostic>();
  for (const module of modules)
    for (const { type, at, instances } of instantiations(
      module,
      (name) => isName(name) && !isDefined(name),
    )) {
      const before = module.tokens[at - 1].text;
      if (
        KEYWORD.test(type) ||
        KEYWORD.test(instances[0].name) ||
        /^(function|automatic|static|:)$/.test(before)
      )
        continue;
      const hint = 'Add its file to "files", unless a generate block leaves this instance out.';
      if (!found.has(type))
        found.set(
          type,
          warning('missing-module', `No file here defines module ${type}.`, {
            ...placeOf(module.tokens[at]),
            hint,
          }),
        );
    }
  return [...found.values()];
}

/**
 * The sources that the build script lists, and any more that a top module needs. Those come from the top down, since a top's macros often configure what is below it.
 * Packages go first.
 */
export function sourcesOf({ module: top, file, isListed }: TopCandidate, survey: ProjectSurvey): Sources {
  const reader = new SourceReader(survey);
  const { primitiveName } = survey.family.technology;
  const isKnown = (name: string): boolean => survey.definers.has(name) && !primitiveName.test(name);
  const listed = survey.listed.files;
  for (let names = listed.includes(file) || isListed ? listed : [...listed, file]; ;) {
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
      const isDefined = (name: string): boolean =>
        modules.has(name) || survey.definers.has(name) || primitiveName.test(name);
      const missing = [
        ...[...reader.absent].map(([name, from]) =>
          warning('missing-file', `Cannot find ${name}, which ${from} includes.`, {
            file: from,
            hint: 'If it is generated, make it first.',
          }),
        ),
        ...missingModules(
          [...reached].flatMap((name) => modules.get(name) ?? []),
          isDefined,
        ),
      ];
      return {
        files: names,
        include: reader.files.include,
        words: new Set(tokens.map(({ text }) => text)),
        missing,
      };
    }
    names = before === undefined ? [...names, after] : [before, ...names];
  }
}
