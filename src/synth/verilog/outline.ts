// What can be told of a module without elaborating it: its interface, and whether it reads a memory unclocked.
import { memoized } from '../../base/maps.js';
import type { VerilogModule } from './modules.js';
import {
  afterBracket,
  afterSemicolon,
  closes,
  isName,
  opens,
  plainName,
  splitAtCommas,
  type Token,
} from './tokens.js';

const PORT_WORDS = new Set(['input', 'output', 'inout']);
const NET_WORDS = new Set(['wire', 'tri', 'wand', 'wor', 'reg', 'logic', 'bit', 'integer']);
const ALWAYS_KEPT = new Set([...PORT_WORDS, 'parameter', 'import', 'typedef']);
const BLOCK_OPENERS = new Set(['begin', 'task']);
const BLOCK_CLOSERS = new Set(['end', 'endtask']);

/** The index after the semicolon that ends a module's header. */
export function afterHeader({ tokens, nameAt }: VerilogModule): number {
  let end = afterSemicolon(tokens, nameAt);
  while (tokens[nameAt + 1]?.text === 'import' && ['import', '#', '('].includes(tokens[end]?.text))
    end = afterSemicolon(tokens, end);
  return end;
}

/** The module's header, and the declarations that stand directly in its body. */
const declarationsOf = memoized((module: VerilogModule): { header: Token[]; items: Token[][] } => {
  const { tokens } = module;
  const headerEnd = afterHeader(module);
  const items: Token[][] = [];
  for (let at = headerEnd, depth = 0; at < tokens.length; at++) {
    const { text } = tokens[at];
    depth += Number(BLOCK_OPENERS.has(text) || opens(text)) - Number(BLOCK_CLOSERS.has(text) || closes(text));
    if (
      depth > 0 ||
      !(ALWAYS_KEPT.has(text) || NET_WORDS.has(text) || text === 'localparam' || text === 'function')
    )
      continue;
    let end = text === 'function' ? at : afterSemicolon(tokens, at) - 1;
    while (text === 'function' && end < tokens.length && tokens[end].text !== 'endfunction') end++;
    items.push(tokens.slice(at, end + 1));
    at = end;
  }
  return { header: tokens.slice(0, headerEnd), items };
});

/** A declaration's parts, each cut before its initial value, with the name that it declares. */
function declarators(item: Token[]): { name: string; tokens: Token[] }[] {
  return splitAtCommas(item.slice(0, -1)).map((part) => {
    let name = '';
    let at = 0;
    for (
      ;
      at < part.length && part[at].text !== '=';
      at = opens(part[at].text) ? afterBracket(part, at) : at + 1
    ) {
      if (isName(part[at].text)) name = part[at].text;
    }
    return { name, tokens: part.slice(0, at) };
  });
}

function declaredBy(item: Token[]): string[] {
  if (item[0].text !== 'function') return declarators(item).map(({ name }) => name);
  let end = 0;
  while (end < item.length && item[end].text !== ';' && item[end].text !== '(')
    end = item[end].text === '[' ? afterBracket(item, end) : end + 1;
  return [item[end - 1]?.text];
}

export interface Parameter {
  /** The token that declares its name. */
  readonly token: Token;
  /** Its type as written, without spaces. It is empty if the parameter takes the type of its value. */
  readonly type: string;
}

function withoutAttributes(tokens: Token[]): Token[] {
  const isAttribute = tokens[0]?.text === '(' && tokens[1]?.text === '*';
  return isAttribute ? withoutAttributes(tokens.slice(afterBracket(tokens, 0))) : tokens;
}

/** The parameters that an instance can set, in order. */
export const settableParameters = memoized((module: VerilogModule): ReadonlyMap<string, Parameter> => {
  const { header, items } = declarationsOf(module);
  const start = header.findIndex(({ text }) => text === '#') + 1;
  const lists = [
    ...(start > 0 ? [header.slice(start + 1, afterBracket(header, start))] : []),
    ...items.filter(([{ text }]) => text === 'parameter'),
  ];
  let [isLocal, type] = [false, ''];
  const entries = lists.flatMap(declarators).flatMap(({ name, tokens: all }): [string, Parameter][] => {
    const tokens = withoutAttributes(all);
    const at = tokens.findLastIndex(({ text }) => text === name);
    const hasKeyword = /^(localparam|parameter)$/.test(tokens[0]?.text);
    if (hasKeyword) isLocal = tokens[0].text === 'localparam';
    // The names of a list share the type before its first, unless they have one of their own.
    if (at > 0) type = tokens.slice(Number(hasKeyword), at).reduce((all, { text }) => all + text, '');
    return isLocal || name === '' ? [] : [[plainName(name), { token: tokens[at], type }]];
  });
  return new Map(entries);
});

/** The entries of the header's list of ports. */
function listedPorts(module: VerilogModule, header: Token[]): { name: string; tokens: Token[] }[] {
  const parameters = header.findIndex(({ text }) => text === '#');
  const from = parameters < 0 ? module.nameAt : afterBracket(header, parameters + 1);
  const start = header.findIndex(({ text }, at) => at >= from && text === '(');
  return start < 0 ? [] : declarators(header.slice(start + 1, afterBracket(header, start)));
}

export const portsOf = (module: VerilogModule): string[] =>
  listedPorts(module, declarationsOf(module).header).flatMap(({ name }) =>
    name === '' ? [] : plainName(name),
  );

/** `input`, `output` or `inout` for each port, by its name and by its position, as `$1`. */
export const directionsOf = memoized((module: VerilogModule): ReadonlyMap<string, string> => {
  const { header, items } = declarationsOf(module);
  const inBody = new Map(
    items.flatMap((item) =>
      PORT_WORDS.has(item[0].text) ? declaredBy(item).map((name) => [name, item[0].text]) : [],
    ),
  );
  let direction = 'inout';
  return new Map(
    listedPorts(module, header).flatMap(({ name, tokens }, index) => {
      direction = tokens.find(({ text }) => PORT_WORDS.has(text))?.text ?? direction;
      return [plainName(name), `$${index + 1}`].map((key) => [key, inBody.get(name) ?? direction]);
    }),
  );
});

export interface DeclaredSignal {
  /** The tokens inside each pair of brackets before its name. */
  readonly dimensions: Token[][];
  readonly isArray: boolean;
}

/** The ports, nets and variables that are declared outside the module's blocks. */
export function signalsOf(module: VerilogModule): Map<string, DeclaredSignal> {
  const { header, items } = declarationsOf(module);
  const lists = items.filter(([{ text }]) => PORT_WORDS.has(text) || NET_WORDS.has(text)).map(declarators);
  const signals = new Map<string, DeclaredSignal>();
  for (const list of [listedPorts(module, header), ...lists]) {
    let dimensions: Token[][] = [];
    for (const { name, tokens } of list) {
      const at = tokens.findLastIndex(({ text }) => text === name);
      // The names of a list share the type before its first, unless they have one of their own.
      if (at > 0) dimensions = [];
      for (let open = 0; open < at; open++)
        if (tokens[open].text === '[')
          dimensions.push(tokens.slice(open + 1, afterBracket(tokens, open) - 1));
      signals.set(name, { dimensions, isArray: at < tokens.length - 1 });
    }
  }
  return signals;
}

/** `reg signed [3:0] q;` completes `output q;`, so a port keeps such a declaration, without its value. */
function portTypes(item: Token[], ports: Set<string>): Token[] {
  const parts = declarators(item);
  const type = parts[0].tokens.slice(
    0,
    parts[0].tokens.findLastIndex(({ text }) => text === parts[0].name),
  );
  const semicolon = item[item.length - 1];
  const named = (text: string): Token => ({ ...semicolon, text, gap: ' ' });
  return parts
    .filter(({ name }) => ports.has(name))
    .flatMap(({ name }) => [...type, named(name), named(';')]);
}

/**
 * The module without its body: its ports and parameters, and the constants that they use. A parent is
 * elaborated against this, and so is untouched by an edit to the body.
 */
export function interfaceOf(module: VerilogModule): Token[] {
  const { header, items } = declarationsOf(module);
  const ports = new Set(items.filter(([first]) => PORT_WORDS.has(first.text)).flatMap(declaredBy));
  const kept = new Map<Token[], Token[]>();
  for (const item of items) {
    if (ALWAYS_KEPT.has(item[0].text)) kept.set(item, item);
    else if (NET_WORDS.has(item[0].text)) kept.set(item, portTypes(item, ports));
  }
  const used = new Set([header, ...kept.values()].flat().map(({ text }) => text));
  for (let size = -1; size !== kept.size;) {
    size = kept.size;
    for (const item of items.filter(
      (candidate) => !kept.has(candidate) && declaredBy(candidate).some((name) => used.has(name)),
    )) {
      kept.set(item, item);
      for (const { text } of item) used.add(text);
    }
  }
  const body = items.flatMap((item) => kept.get(item) ?? []);
  return [...header, ...body, { ...module.tokens.at(-1)!, text: 'endmodule', gap: ' ' }];
}

const ITEM_STARTERS = /^(always(_comb|_ff|_latch)?|assign|wire|initial|function|task)$/;

/**
 * The module's reads of an array outside a clocked block, at an address that is not its own register. Such a memory
 * may become block RAM together with a register in the parent. `isAtPort` says that the statement names a port.
 */
export function unclockedReadsOf(module: VerilogModule): { isAtPort: boolean }[] {
  const { tokens } = module;
  const variables = declarationsOf(module).items.filter(([{ text }]) => text === 'reg' || text === 'logic');
  const memories = new Set(
    variables.flatMap(declarators).flatMap(({ name, tokens }) => (tokens.at(-1)?.text === ']' ? name : [])),
  );
  const registers = new Set<string>();
  const reads: { address: string[]; isAtPort: boolean }[] = [];
  const ports = new Set(portsOf(module));
  /** Of the current statement. */
  let [isAtPort, firstRead] = [false, 0];
  let context: 'clocked' | 'unclocked' | 'other' = 'other';
  for (let at = 0; at < tokens.length - 1 && memories.size > 0; at++) {
    const { text } = tokens[at];
    if (ITEM_STARTERS.test(text)) context = /^(always|assign|wire)/.test(text) ? 'unclocked' : 'other';
    if (text === 'posedge' || text === 'negedge') context = 'clocked';
    if (text === 'reg' || text === 'logic') at = afterSemicolon(tokens, at) - 1;
    isAtPort ||= ports.has(plainName(text));
    if (tokens[at]?.text === ';') {
      for (; firstRead < reads.length; firstRead++) reads[firstRead].isAtPort = isAtPort;
      isAtPort = false;
    }
    if (context === 'clocked' && tokens[at + 1]?.text === '<' && tokens[at + 2]?.text === '=')
      registers.add(text);
    if (context !== 'unclocked' || !memories.has(text) || tokens[at + 1].text !== '[') continue;
    const address = tokens.slice(at + 2, afterBracket(tokens, at + 1) - 1).map((token) => token.text);
    reads.push({ address, isAtPort });
  }
  return reads.filter(({ address }) => address.some(isName) && !registers.has(address[0]));
}
