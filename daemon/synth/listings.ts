// Adapts the text of a module and of its children so that Yosys can elaborate the module alone.
import type { Instantiation } from '../../src/synth/verilog/instances.js';
import type { VerilogModule } from '../../src/synth/verilog/modules.js';
import { interfaceOf } from '../../src/synth/verilog/outline.js';
import type { Token } from '../../src/synth/verilog/tokens.js';

/** Stands for `.*` until the child's ports are known. */
export const WILDCARD = 'refit_wildcard';
/** Marks a child that has no body here. */
export const STAND_IN = 'refit_stand_in';
/** Starts the name of a module that instantiates itself, which Yosys would otherwise follow without limit. */
export const OUTERMOST = 'refit$outermost$';

const marked = (token: Token, attribute: string): Token => ({
  ...token,
  text: `(* ${attribute} *) ${token.text} `,
  isSpaced: true,
});

export function standInFor(module: VerilogModule): Token[] {
  const keywordAt = module.nameAt - 1;
  return interfaceOf(module).with(keywordAt, marked(module.tokens[keywordAt], STAND_IN));
}

/** `apart` are its instances of modules that are elaborated on their own. */
export function bodyOf(module: VerilogModule, apart: Instantiation[], name: string): readonly Token[] {
  const tokens = [...module.tokens];
  const reword = (at: number, text: string): Token => (tokens[at] = { ...tokens[at], text });
  if (name !== module.name) {
    reword(module.nameAt, `\\${name}`);
    if (tokens.at(-2)!.text === ':') tokens.length -= 2;
  }
  for (const { at, wildcardAt } of apart) {
    if (wildcardAt === undefined) continue;
    tokens[at] = marked(tokens[at], WILDCARD);
    const comma = [wildcardAt - 1, wildcardAt + 2].filter((place) => tokens[place].text === ',').slice(0, 1);
    for (const place of [wildcardAt, wildcardAt + 1, ...comma]) reword(place, '');
  }
  return tokens;
}
