// Cuts preprocessed Verilog into its modules, and what stands between them.
import { fail } from '../../base/diagnostic.js';
import { memoized } from '../../base/maps.js';
import { Recent } from '../../base/memo.js';
import { afterAttributes, isName, placeOf, plainName, type Token } from './tokens.js';

export interface VerilogModule {
  readonly name: string;
  /** The module's tokens, from its attributes to its end. */
  readonly tokens: readonly Token[];
  /** The index of its name. */
  readonly nameAt: number;
  readonly isSystemVerilog: boolean;
  /** Whether `default_nettype none applies to it. */
  readonly isStrict: boolean;
}

/** A stretch of one source file: a module, by its name, or what stands outside the modules. */
export interface Section {
  /** The file's number among the sources. */
  readonly source: number;
  readonly isSystemVerilog: boolean;
  readonly content: string | readonly Token[];
}

export interface VerilogDesign {
  readonly modules: ReadonlyMap<string, VerilogModule>;
  /** The sections in source order, since a module sees only the packages and declarations before it. */
  readonly sections: readonly Section[];
  /** The tokens outside all modules. */
  readonly shared: readonly Token[];
}

export interface PreprocessedFile {
  readonly tokens: readonly Token[];
  readonly isSystemVerilog: boolean;
}

const startsModule = ({ text }: Token): boolean => text === 'module' || text === 'macromodule';

function isBeforeModule(tokens: readonly Token[], start: number): boolean {
  const at = afterAttributes(tokens, start);
  return at < tokens.length && startsModule(tokens[at]);
}

function endOfModule(tokens: readonly Token[], keywordAt: number): number {
  for (let at = keywordAt + 1; at < tokens.length && !startsModule(tokens[at]); at++) {
    if (tokens[at].text === 'endmodule') return tokens[at + 1]?.text === ':' ? at + 3 : at + 1;
  }
  return fail('syntax', `Module ${tokens[keywordAt + 1].text} has no endmodule.`, placeOf(tokens[keywordAt]));
}

/** Whether it only declares a module's ports, so that another definition may take its place. */
export function isStub({ tokens, nameAt }: VerilogModule): boolean {
  const semicolons = tokens.filter(({ text }) => text === ';').length;
  const declarations = tokens.filter(
    ({ text }, at) => /^(input|output|inout|parameter)$/.test(text) && tokens[at - 1].text === ';',
  );
  return (
    tokens.slice(0, nameAt).some(({ text }) => text === 'blackbox') || semicolons === 1 + declarations.length
  );
}

/** A file's modules, and the runs of text outside them. */
function partsIn(tokens: readonly Token[], isSystemVerilog: boolean): (VerilogModule | Token[])[] {
  const parts: (VerilogModule | Token[])[] = [];
  // As in Yosys, each file starts afresh.
  let isStrict = false;
  let outside: Token[] | undefined;
  for (let at = 0; at < tokens.length;) {
    const token = tokens[at];
    if (isBeforeModule(tokens, at)) {
      let keywordAt = at;
      while (!startsModule(tokens[keywordAt])) keywordAt++;
      if (!isName(tokens[keywordAt + 1]?.text ?? ''))
        fail('syntax', 'This module has no name.', placeOf(token));
      const end = endOfModule(tokens, keywordAt);
      const own = tokens.slice(at, end);
      own[0] = { ...token, gap: ' ' };
      const name = plainName(tokens[keywordAt + 1].text);
      parts.push({ name, tokens: own, nameAt: keywordAt + 1 - at, isSystemVerilog, isStrict });
      [at, outside] = [end, undefined];
      continue;
    }
    if (token.text[0] === '`') isStrict = token.text === '`default_nettype none';
    else if (outside) outside.push(token);
    else if (token.text !== ';') parts.push((outside = [{ ...token, gap: ' ' }]));
    at++;
  }
  return parts;
}

const partsOf = memoized((_: readonly Token[]) => new Recent<ReturnType<typeof partsIn>>());

class Splitter {
  readonly modules = new Map<string, VerilogModule>();
  sections: Section[] = [];

  split({ tokens, isSystemVerilog }: PreprocessedFile, source: number): void {
    for (const part of partsOf(tokens).recall([[isSystemVerilog]], () => partsIn(tokens, isSystemVerilog))) {
      if (Array.isArray(part)) this.sections.push({ source, isSystemVerilog, content: part });
      else this.add(part, source);
    }
  }

  private add(module: VerilogModule, source: number): void {
    const { name, tokens, nameAt, isSystemVerilog } = module;
    const earlier = this.modules.get(name);
    if (earlier && isStub(module)) return;
    if (earlier && !isStub(earlier)) {
      const { file, line } = earlier.tokens[earlier.nameAt];
      fail(
        'syntax',
        `Module ${name} is already defined on line ${line} of ${file}.`,
        placeOf(tokens[nameAt]),
      );
    }
    if (earlier) this.sections = this.sections.filter(({ content }) => content !== name);
    this.modules.set(name, module);
    this.sections.push({ source, isSystemVerilog, content: name });
  }
}

export const sharedIn = (sections: readonly Section[]): Token[] =>
  sections.flatMap(({ content }) => (typeof content === 'string' ? [] : content));

export function splitModules(files: readonly PreprocessedFile[]): VerilogDesign {
  const splitter = new Splitter();
  files.forEach((file, source) => splitter.split(file, source));
  const { modules, sections } = splitter;
  return { modules, sections, shared: sharedIn(sections) };
}
