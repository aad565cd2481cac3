// Finds the attributes in a module's text that have no effect, and takes out those that the user has turned off.
import { type Diagnostic, warning } from '../../base/diagnostic.js';
import type { Technology } from '../technology.js';
import { Edits } from './edits.js';
import type { VerilogModule } from './modules.js';
import {
  afterBracket,
  declaresArray,
  isName,
  placeOf,
  plainName,
  splitAtCommas,
  type Token,
} from './tokens.js';

/** The attributes that Yosys's front end or Refit obeys. */
const OBEYED = new Set([
  ...['keep', 'keep_hierarchy', 'noglobal', 'init', 'top', 'defaultvalue', 'wand', 'wor', 'hierconn'],
  ...['blackbox', 'whitebox', 'lib_whitebox', 'noblackbox'],
  ...['full_case', 'parallel_case', 'nolatches', 'nosync', 'mem2reg', 'nomem2reg', 'nomeminit', 'nowrshmsk'],
  ...['ram_style', 'rom_style', 'ramstyle', 'romstyle', 'syn_ramstyle', 'syn_romstyle'],
  ...['ram_block', 'rom_block', 'logic_block', 'no_rw_check'],
]);

/**
 * Attributes that generators and Yosys's `write_verilog` add as notes. They ask for nothing, so they get no warning.
 */
const NOTES =
  /^(src|hdlname|scopename|generator|unused_bits|force_(downto|upto)|cells_not_processed|module_not_derived|dynports|wiretype|always_(ff|comb|latch)|(enum|amaranth|nmigen)[._].*)$/s;

const IGNORED_STYLE = 'refit_ignored_style';

/** An attribute that only flat synthesis obeys, since only Yosys recodes state machines. */
const FLAT_ONLY = 'fsm_encoding';
const KEEP_HINT = 'Use (* keep *), or (* keep_hierarchy *) on a module.';

/** The attributes that choose what a memory is made of. */
export const MEMORY_STYLE = /^(syn_)?r[ao]m_?(style|block)$/;

export interface Attribute {
  name: Token;
  value: string;
  /** The word that follows its brackets, such as `reg` or an instance's type. */
  subject: string;
}

export function attributesIn({ tokens }: VerilogModule): Attribute[] {
  const found: Attribute[] = [];
  for (let at = 0; at < tokens.length - 2; at++) {
    if (tokens[at].text !== '(' || tokens[at + 1].text !== '*' || !isName(tokens[at + 2].text)) continue;
    for (const [name, , value] of splitAtCommas(tokens.slice(at + 2, afterBracket(tokens, at) - 2)))
      if (name)
        found.push({ name, value: value?.text ?? '', subject: tokens[afterBracket(tokens, at)]?.text ?? '' });
  }
  return found;
}

/** Where a module declares an array, and the attribute there that chooses what it is made of. */
export function arrayIn(
  module: VerilogModule,
  name: string,
): { token: Token; style?: Attribute } | undefined {
  const { tokens } = module;
  const at = tokens.findIndex(({ text }, index) => plainName(text) === name && declaresArray(tokens, index));
  if (at < 0) return undefined;
  const start = tokens.findLastIndex(({ text }, index) => index < at && text === ';');
  const attributes = attributesIn({ ...module, tokens: tokens.slice(start, at) });
  return { token: tokens[at], style: attributes.find((each) => MEMORY_STYLE.test(each.name.text)) };
}

export const attributeText = ({ name, value }: Attribute): string =>
  `(* ${name.text}${value && ` = ${value}`} *)`;

/** The module with its memories' styles renamed to a note, so that synthesis chooses. Each gets a warning. */
export function withoutMemoryStyles(module: VerilogModule, warnings: Diagnostic[]): VerilogModule {
  const styles = attributesIn(module).filter(({ name }) => MEMORY_STYLE.test(name.text));
  if (styles.length === 0) return module;
  const edits = new Edits(module.tokens);
  for (const style of styles) {
    edits.replace(module.tokens.indexOf(style.name), IGNORED_STYLE);
    const message = `${attributeText(style)} is ignored, as ignoreRamStyle asks.`;
    warnings.push(warning('ignored', message, placeOf(style.name)));
  }
  return { ...module, tokens: edits.apply() };
}

/** One warning for each name in each file. */
export function ignoredAttributes(
  attributes: Attribute[],
  { attributes: own = [], instanceAttributes: ofInstances = [], library }: Technology,
  isFlat: boolean,
): Diagnostic[] {
  const uses = new Map<string, Token[]>();
  for (const { name: token, value, subject } of attributes) {
    const name = plainName(token.text);
    if (OBEYED.has(name) || name === IGNORED_STYLE || NOTES.test(name) || own.includes(name)) continue;
    if (ofInstances.includes(name) && library.has(subject)) continue;
    if (name === FLAT_ONLY && (isFlat || /^"(none|user)"$/.test(value))) continue;
    const key = `${name} ${token.file}`;
    if (!uses.get(key)?.push(token)) uses.set(key, [token]);
  }
  return [...uses.values()].map(([first, ...others]) => {
    const name = plainName(first.text);
    const meant = [...OBEYED, ...own].find((known) => known.toLowerCase() === name.toLowerCase());
    const advice =
      name === FLAT_ONLY
        ? 'Only --synth yosys obeys it.'
        : ofInstances.includes(name)
          ? 'It works only on an instance of a library cell.'
          : /keep|preserve|touch|prune/i.test(name)
            ? KEEP_HINT
            : undefined;
    const more =
      others.length > 0
        ? `, here and ${others.length} more time${others.length > 1 ? 's' : ''} in this file`
        : '';
    return warning('ignored', `The attribute ${name} is ignored${more}.`, {
      ...placeOf(first),
      hint: meant ? `Did you mean ${meant}?` : advice,
    });
  });
}
