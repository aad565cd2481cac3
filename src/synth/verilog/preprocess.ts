// Verilog's preprocessor. Refit runs it, not Yosys, to learn which files a design reads and which modules
// an edit to an include file or a macro really changed.
import { type Diagnostic, fail, warning } from '../../base/diagnostic.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { memoized } from '../../base/maps.js';
import { Recent } from '../../base/memo.js';
import { type TextMacro, macroOf, PASTE, substitute } from './macros.js';
import { pragmaWarnings } from './pragmas.js';
import {
  closes,
  IGNORED_PRAGMA,
  isName,
  opens,
  placeOf,
  splitAtCommas,
  type Token,
  tokenize,
  TRANSLATE_OFF,
  TRANSLATE_ON,
  unquoted,
} from './tokens.js';

export interface SourceText {
  readonly file: string;
  readonly text: string;
}

/** Finds the file that an `include in `from` names. */
export type IncludeFinder = (name: string, from: string) => SourceText | undefined;

/**
 * Tokenizes a source, and may return a cached list. Included files bypass it, since no token may appear in two places.
 */
export type Tokenizer = (source: string, file: string) => Token[];

interface Condition {
  opening: Token;
  isActive: boolean;
  /** An earlier branch was active, or the whole condition is inside an inactive one. */
  isDecided: boolean;
}

/** A file or a macro's text that is being read. */
interface Input {
  tokens: Token[];
  at: number;
  depth: number;
}

const MOST_CHARACTERS = LIMITS['characters of preprocessed Verilog'];
const PREDEFINED = new Map(
  ['YOSYS', 'SYNTHESIS'].map((name): [string, TextMacro] => [name, { body: tokenize('1', '') }]),
);
const QUOTE = '`"';
const ESCAPED_QUOTE = '`\\`"';
/** Directives that mean nothing to synthesis. */
const NO_EFFECT = new Set([
  ...['`celldefine', '`endcelldefine', '`nounconnected_drive', '`end_keywords', '`endprotect'],
  ...['`delay_mode_distributed', '`delay_mode_path', '`delay_mode_unit', '`delay_mode_zero'],
]);
/** Directives that ask for something which Refit does not do, up to the end of their line. */
const IGNORED = new Set(['`line', '`pragma', '`begin_keywords', '`protect']);
/** The kinds of implicit net that behave as a plain wire. */
const PLAIN_NETS = new Set(['wire', 'tri', 'uwire', 'none']);

const refuse = (token: Token, message: string, hint?: string): never =>
  fail('syntax', message, { ...placeOf(token), hint });

/** What reading a file gives, and all that it leaves changed. */
interface Effect {
  output: Token[];
  macros: Map<string, TextMacro>;
  gap: string;
  warnings: Diagnostic[];
  pragmas: Token[];
  /** Of expansions, words and characters. */
  counts: number[];
}

const effectsOf = memoized((_: Token[]) => new Recent<Effect>());
/** Pasting could make the word. */
const hasInclude = memoized((tokens: readonly Token[]) =>
  tokens.some(({ text }) => text === '`include' || text === PASTE),
);

class Preprocessor {
  /** The comments that other tools would obey. */
  readonly pragmas: Token[] = [];
  private output: Token[] = [];
  private readonly conditions: Condition[] = [];
  private macros = new Map(PREDEFINED);
  /** The innermost is last. A macro's arguments may lie past the end of the text that names it. */
  private readonly inputs: Input[] = [];
  /** The white space before tokens that gave no text, which passes to the next one that does. */
  private gap = '';
  /** The comment that switched translation off, while it is. */
  private skipping?: Token;
  private expansions = 0;
  private words = 0;
  private characters = 0;

  constructor(
    private readonly findInclude: IncludeFinder,
    private readonly warnings: Diagnostic[],
  ) {}

  /** A file that includes no other gives the same list for as long as it and the macros before it stay the same. */
  read(tokens: Token[]): Token[] {
    if (hasInclude(tokens) || [...this.macros.values()].some(({ body }) => hasInclude(body)))
      return this.run(tokens);
    const { warnings, pragmas, expansions, words, characters } = this;
    const [warningCount, pragmaCount] = [warnings.length, pragmas.length];
    const key = [[this.gap], [...this.macros.keys()], [...this.macros.values()]];
    const effect = effectsOf(tokens).recall(key, () => ({
      output: this.run(tokens),
      macros: new Map(this.macros),
      gap: this.gap,
      warnings: warnings.splice(warningCount),
      pragmas: pragmas.splice(pragmaCount),
      counts: [this.expansions - expansions, this.words - words, this.characters - characters],
    }));
    const place = tokens[0] && placeOf(tokens[0]);
    [this.macros, this.gap] = [new Map(effect.macros), effect.gap];
    for (const each of effect.warnings) warnings.push(each);
    for (const each of effect.pragmas) pragmas.push(each);
    checkLimit('macro expansions', (this.expansions = expansions + effect.counts[0]), place);
    checkLimit('words of Verilog', (this.words = words + effect.counts[1]), place);
    checkLimit(
      'characters of preprocessed Verilog',
      (this.characters = characters + effect.counts[2]),
      place,
    );
    return effect.output;
  }

  private run(tokens: Token[]): Token[] {
    this.output = [];
    this.open(tokens, 0);
    for (let token = this.expanded(); token; token = this.expanded()) this.put(token);
    const open = this.conditions.at(-1)?.opening;
    if (open) refuse(open, `${open.text} has no \`endif.`);
    if (this.skipping)
      this.warn(this.skipping, 'No translate_on follows, so the rest of the file is left out.');
    this.skipping = undefined;
    return this.output;
  }

  private get isActive(): boolean {
    return this.conditions.length === 0 || this.conditions[this.conditions.length - 1].isActive;
  }

  private warn(token: Token, message: string, hint?: string): void {
    this.warnings.push(warning('ignored', message, { ...placeOf(token), hint }));
  }

  private open(tokens: Token[], depth: number, use?: Token): void {
    checkLimit('nested includes or macros', depth, use && placeOf(use));
    checkLimit('words of Verilog', (this.words += tokens.length), tokens[0] && placeOf(use ?? tokens[0]));
    this.inputs.push({ tokens, at: 0, depth });
  }

  private peek(): Token | undefined {
    const { inputs } = this;
    for (; inputs.length > 0; inputs.pop()) {
      const { tokens, at } = inputs[inputs.length - 1];
      if (at < tokens.length) return tokens[at];
    }
    return undefined;
  }

  private take(): Token | undefined {
    const token = this.peek();
    if (token) this.inputs[this.inputs.length - 1].at++;
    return token;
  }

  private takeLine(): Token[] {
    const tokens = [];
    while (this.peek()?.startsLine === false) tokens.push(this.take()!);
    return tokens;
  }

  private takeName(directive: Token): string {
    const name = this.take()?.text ?? '';
    return isName(name) ? name : refuse(directive, `${directive.text} needs a name.`);
  }

  /** The next token that is neither a directive nor switched off by one. */
  private expanded(): Token | undefined {
    for (let token = this.take(); token; token = this.take()) {
      if (token.text[0] === '`') {
        this.gap += token.gap;
        const result = this.condition(token) || !this.isActive ? undefined : this.directive(token);
        if (result) return this.spaced({ ...result, gap: '' });
      } else if (this.isActive) {
        return this.spaced(token);
      }
    }
    return undefined;
  }

  private spaced(token: Token): Token {
    const { gap } = this;
    this.gap = '';
    return gap ? { ...token, gap: gap + token.gap } : token;
  }

  private put(token: Token): void {
    const { output } = this;
    const { text } = token;
    this.characters += text.length + 1;
    if (this.characters > MOST_CHARACTERS)
      checkLimit('characters of preprocessed Verilog', this.characters, placeOf(token));
    if (text === TRANSLATE_OFF || text === TRANSLATE_ON) {
      this.skipping = text === TRANSLATE_OFF ? (this.skipping ?? token) : undefined;
    } else if (this.skipping) {
      return;
    } else if (text.startsWith(IGNORED_PRAGMA)) {
      this.pragmas.push(token);
      this.gap += token.gap;
    } else if (!token.gap && /^[\w$]/.test(text) && /^[\w$]+$/.test(output[output.length - 1]?.text ?? '')) {
      // Two words with no space between them are one.
      const last = output.pop()!;
      output.push({ ...last, text: last.text + text });
    } else {
      output.push(token);
    }
  }

  /** Handles `ifdef and its like, and says whether the token is one. */
  private condition(token: Token): boolean {
    const isDefined = (): boolean => this.macros.has(this.takeName(token));
    if (token.text === '`ifdef' || token.text === '`ifndef') {
      const isActive = isDefined() === (token.text === '`ifdef') && this.isActive;
      this.conditions.push({ opening: token, isActive, isDecided: isActive || !this.isActive });
    } else if (token.text === '`else' || token.text === '`elsif' || token.text === '`endif') {
      const condition = this.conditions.at(-1) ?? refuse(token, `${token.text} has no \`ifdef.`);
      if (token.text === '`endif') this.conditions.pop();
      condition.isActive = (token.text !== '`elsif' || isDefined()) && !condition.isDecided;
      condition.isDecided ||= condition.isActive;
    } else {
      return false;
    }
    return true;
  }

  /** Handles any other token with a backtick. Gives the token that it leaves in the text, if any. */
  private directive(token: Token): Token | undefined {
    const { depth } = this.inputs[this.inputs.length - 1];
    switch (token.text) {
      case PASTE:
        return undefined;
      case QUOTE:
        return this.quote(token);
      case '`define':
        return void this.macros.set(this.takeName(token), macroOf(this.takeLine()));
      case '`undef':
        return void this.macros.delete(this.takeName(token));
      case '`undefineall':
        return void this.macros.clear();
      case '`timescale':
        while (/^(\d+[a-z]*|[munpf]?s|[/.])$/.test(this.peek()?.text ?? '') && !this.peek()!.startsLine)
          this.take();
        return undefined;
      case '`resetall':
        return token;
      case '`default_nettype':
        return this.netType(token);
      case '`include':
        return void this.include(token, depth);
      default:
        return void this.expand(token, depth);
    }
  }

  /** Leaves the directive and its operand as one token. */
  private netType(token: Token): Token {
    const { gap } = this;
    const type = this.expanded()?.text ?? '';
    this.gap = gap;
    if (!PLAIN_NETS.has(type) && !this.skipping) {
      const hint = 'Use wire or none, and drive each net yourself.';
      fail('unsupported', `\`default_nettype ${type} is not supported.`, { ...placeOf(token), hint });
    }
    return { ...token, text: `${token.text} ${type === 'none' ? type : 'wire'}` };
  }

  /** The string that runs to the next `", with the macros in it expanded. */
  private quote(opening: Token): Token {
    const { gap } = this;
    let text = '';
    for (;;) {
      const token = this.take() ?? refuse(opening, `This ${QUOTE} is never closed.`);
      text += token.gap;
      if (token.text === QUOTE) break;
      if (token.text === ESCAPED_QUOTE) text += '\\"';
      else if (token.text[0] !== '`') text += token.text;
      else if (token.text !== PASTE) this.expand(token, this.inputs[this.inputs.length - 1].depth);
      checkLimit('characters of preprocessed Verilog', text.length, placeOf(opening));
    }
    this.gap = gap;
    return { ...opening, text: `"${text.replaceAll('\n', ' ')}"` };
  }

  private include(token: Token, depth: number): void {
    const operand = this.expanded()?.text ?? '';
    if (!/^".+"$/.test(operand))
      return this.refuseIfTranslating(token, '`include needs a file name in quotes.');
    const name = unquoted(operand);
    const found = this.findInclude(name, token.file);
    const hint =
      'Refit looks in the working folder, then beside the including file, then in the --include folders.';
    if (found) this.open(tokenize(found.text, found.file), depth + 1, token);
    else if (!this.skipping) fail('missing-file', `Cannot find ${name}.`, { ...placeOf(token), hint });
  }

  private refuseIfTranslating(token: Token, message: string, hint?: string): void {
    if (!this.skipping) refuse(token, message, hint);
  }

  private macroNamed(token: Token): TextMacro | undefined {
    if (token.text === '`__FILE__') return { body: tokenize(JSON.stringify(token.file), '') };
    if (token.text === '`__LINE__') return { body: tokenize(String(token.line), '') };
    return this.macros.get(token.text.slice(1));
  }

  private expand(first: Token, depth: number): void {
    checkLimit('macro expansions', ++this.expansions, placeOf(first));
    let use = first;
    // The name itself may be pasted together.
    while (!this.macroNamed(use) && this.peek()?.text === PASTE && !this.peek()!.gap) {
      this.take();
      if (this.peek()?.gap === '' && /^[\w$]/.test(this.peek()!.text))
        use = { ...use, text: use.text + this.take()!.text };
    }
    const macro = this.macroNamed(use);
    if (!macro) return this.undefinedMacro(use);
    const given = macro.parameters ? this.takeArguments(use) : [];
    this.open(substitute(macro, use, given, this.words), depth + 1, use);
  }

  private undefinedMacro(token: Token): void {
    if (this.skipping || NO_EFFECT.has(token.text)) return;
    if (token.text === '`unconnected_drive') {
      const hint = "Connect the module's open inputs, or give them default values.";
      fail('unsupported', `${token.text} is not supported.`, { ...placeOf(token), hint });
    }
    if (!IGNORED.has(token.text))
      refuse(token, `The macro ${token.text} is not defined.`, 'Files are read in the order given.');
    this.takeLine();
    this.warn(token, `The directive ${token.text} is ignored.`);
  }

  private takeArguments(use: Token): Token[][] {
    if (this.take()?.text !== '(') refuse(use, `The macro ${use.text} needs arguments.`);
    const tokens: Token[] = [];
    for (let depth = 1; ;) {
      const token = this.take() ?? refuse(use, `The arguments of ${use.text} never end.`);
      depth += Number(opens(token.text)) - Number(closes(token.text));
      if (depth === 0) return splitAtCommas(tokens);
      tokens.push(token);
    }
  }
}

/** Each file's tokens. Macros carry over from one file to the next. `attributes` are those that set the chip's bits. */
export function preprocess(
  sources: SourceText[],
  findInclude: IncludeFinder,
  tokensOf: Tokenizer = tokenize,
  warnings: Diagnostic[] = [],
  attributes: readonly string[] = [],
): Token[][] {
  const preprocessor = new Preprocessor(findInclude, warnings);
  const read = sources.map(({ file, text }) => preprocessor.read(tokensOf(text, file)));
  warnings.push(...pragmaWarnings(preprocessor.pragmas, attributes));
  return read;
}
