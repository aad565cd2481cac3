// Makes seeded, realistic one-line edits to the live logic of any Verilog project.
//
// It reads just enough Verilog to tell what is live: it preprocesses, follows parameters down the hierarchy,
// drops the branches they disable, and keeps assignments that reach a connected port. Liveness is judged a
// module at a time and by whole signals, so a few edits will still leave the netlist as it was.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

const words = (text) => new Set(text.split(' '));

const TOKEN = new RegExp(
  [
    /(?:\/\/|\/\*)\s*(?:synopsys|synthesis)\s+translate_off[^]*?translate_on.*/,
    /\/\/.*|\/\*[^]*?\*\/|\(\*(?!\s*\))[^]*?\*\)/,
    /`(?:define|timescale|default_nettype)\b(?:\\\r?\n|.)*/,
    /"(?:\\.|[^"\\])*"|\\\S+/,
    /(?:\d[\d_]*[ \t]*)?'[sS]?[bodhBODH][ \t]*[\da-fA-FxzXZ?_]+|'[01xzXZ]|\d[\d_]*(?:\.\d+)?/,
    /[`$]?[a-zA-Z_][\w$]*/,
    /<<<|>>>|[=!]==|[=!<>]=|&&|\|\||<<|>>|\*\*|~[&|^]|\^~|\S|\n/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);
const NAME = /^[a-zA-Z_\\]/;
const CLOSERS = { '(': ')', '[': ']', '{': '}' };

// Breaking a reset or a clock guts a design, and debugging aids are not part of it.
const HANDS_OFF = /(^|_)(n?a?(rst|reset)n?|clk|clock|dbg|debug)(_|\d|$)/i;

const DECLARATIONS = words('input output inout wire reg logic integer tri signed bit int');
const EMPTY_STATEMENTS = words('; generate endgenerate');
const PROCESSES = words('always always_comb always_ff always_latch');
const SKIPPED_BLOCKS = new Map(Object.entries({ task: 'endtask', specify: 'endspecify' }));

// Loosest first.
const PRECEDENCE = [
  '||',
  '&&',
  '|',
  '^ ~^ ^~',
  '&',
  '== != === !==',
  '< <= > >=',
  '<< >> <<< >>>',
  '+ -',
  '* / %',
  '**',
].map(words);
const UNARY = words('! ~ - + & | ^ ~& ~| ~^ ^~');

const SWAPS = new Map(
  ['+ -', '& |', '&& ||', '== !=', '< <=', '> >=', '<< >>', '<<< >>>']
    .map((pair) => pair.split(' '))
    .flatMap(([one, other]) => [
      [one, other],
      [other, one],
    ])
    .concat([['^', '|']]),
);
const INVERTERS = { '&&': '!', '||': '!', '&': '~', '|': '~', '^': '~' };

// Widths are ignored, so only operators that mean the same at any sufficient width are folded.
const FOLDS = {
  '||': (left, right) => Boolean(left || right),
  '&&': (left, right) => Boolean(left && right),
  '|': (left, right) => left | right,
  '&': (left, right) => left & right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
};

// ---- Preprocessing

function tokenize(text, source) {
  const tokens = [];
  let line = 1;
  for (const { 0: match, index: start } of text.matchAll(TOKEN)) {
    const isText = !/^(\n|\/\/|\/\*|\(\*)/.test(match);
    if (isText) tokens.push({ text: match, start, end: start + match.length, line, source });
    if (match.includes('\n')) line += match.split('\n').length - 1;
  }
  return tokens;
}

class Cursor {
  constructor(tokens) {
    this.tokens = tokens;
    this.position = 0;
  }

  get done() {
    return this.position >= this.tokens.length;
  }

  get previous() {
    return this.tokens[this.position - 1];
  }

  peek(ahead = 0) {
    return this.tokens[this.position + ahead]?.text ?? '';
  }

  next() {
    return this.tokens[this.position++] ?? { text: '' };
  }

  accept(text) {
    return this.peek() === text && Boolean(this.next());
  }

  /** The tokens before the first of `ends` that is outside brackets. */
  until(...ends) {
    const start = this.position;
    while (!this.done && !ends.includes(this.peek())) {
      if (Object.hasOwn(CLOSERS, this.peek())) this.group();
      else this.next();
    }
    return this.tokens.slice(start, this.position);
  }

  /** The same, stepping over the end too. */
  through(end) {
    const tokens = this.until(end);
    this.next();
    return tokens;
  }

  /** The tokens inside the bracket that opens here. */
  group() {
    return this.through(CLOSERS[this.next().text]);
  }
}

function splitAtCommas(tokens) {
  const cursor = new Cursor(tokens);
  const parts = [];
  while (!cursor.done) parts.push(cursor.through(','));
  return parts;
}

function defineMacro(macros, directive) {
  const [, name, parameters, body] = /^`define\s*(\w*)(?:\(([^)]*)\))?([^]*)/.exec(directive);
  const tokens = tokenize(body.replace(/\\\r?\n/g, ' '));
  macros.set(name, { parameters: parameters?.split(',').map((each) => each.trim()), tokens });
}

/** Expanded tokens have no source, which is what keeps edits out of macros and their arguments. */
function expandMacro({ parameters, tokens }, cursor) {
  const actuals = parameters && cursor.peek() === '(' ? splitAtCommas(cursor.group()) : [];
  return tokens
    .flatMap((token) => actuals[parameters?.indexOf(token.text)] ?? token)
    .map(({ text }) => ({ text }));
}

function preprocess(tokens, macros, includes) {
  const cursor = new Cursor(tokens);
  const output = [];
  const conditions = [];
  while (!cursor.done) {
    const token = cursor.next();
    const directive = /^`(\w+)/.exec(token.text)?.[1];
    let inserted = [];
    if (directive === 'ifdef' || directive === 'ifndef') {
      const holds = macros.has(cursor.next().text) === (directive === 'ifdef');
      conditions.push({ holds, settled: holds });
    } else if (directive === 'elsif' || directive === 'else') {
      const { settled } = conditions.pop();
      const holds = (directive === 'else' || macros.has(cursor.next().text)) && !settled;
      conditions.push({ holds, settled: settled || holds });
    } else if (directive === 'endif') conditions.pop();
    else if (!conditions.every(({ holds }) => holds)) continue;
    else if (!directive) output.push(token);
    else if (directive === 'define') defineMacro(macros, token.text);
    else if (directive === 'undef') macros.delete(cursor.next().text);
    else if (directive === 'include') inserted = tokenize(includes[cursor.next().text.slice(1, -1)] ?? '');
    else if (macros.has(directive)) inserted = expandMacro(macros.get(directive), cursor);
    if (inserted.length > 0) for (const each of preprocess(inserted, macros, includes)) output.push(each);
  }
  return output;
}

/** Each module's tokens, by name, as synthesis sees them. */
function readModules(sources, includes) {
  const macros = new Map(['SYNTHESIS', 'YOSYS'].map((name) => [name, { tokens: [] }]));
  const modules = new Map();
  for (const source of sources) {
    const cursor = new Cursor(preprocess(tokenize(source.text, source), macros, includes));
    for (cursor.through('module'); !cursor.done; cursor.through('module')) {
      modules.set(cursor.next().text, cursor.through('endmodule'));
    }
  }
  return modules;
}

// ---- Expressions
//
// An expression is `{first, last, changes, constant, value}`: its end tokens, the changes it allows, whether
// synthesis will find it constant, and its value where that is known. A change replaces `first` to `last`.

const namesIn = (tokens) => tokens.map(({ text }) => text).filter((text) => NAME.test(text));
const change = (kind, first, last, rewrite) => ({ kind, first, last, rewrite });
const constant = (value) => ({ constant: true, value, changes: [] });

function literal(token) {
  const [, base = 'd', digits] = /^(?:.*'s?([bodh])?)?\s*(.*)$/.exec(
    token.text.toLowerCase().replaceAll('_', ''),
  );
  if (!/^[\da-f]+$/.test(digits)) return constant();
  const value = BigInt({ b: '0b', o: '0o', d: '', h: '0x' }[base] + digits);
  // Flipping the lowest bit fits any width and keeps the way the number is written.
  const flip = (digit) => (parseInt(digit, 16) ^ 1).toString(16);
  const rewrite = (text) => text.replace(/[\da-f](?=_*$)/i, flip);
  return { ...constant(value), changes: [change('constant', token, token, rewrite)] };
}

/** Adding or shifting by zero is no edit anyone makes, so a step of one becomes two where that fits. */
function stepChanges(step) {
  if (step.value !== 1n || step.changes.length === 0) return step.changes;
  if (!/^(?!1\s*')(.*'s?[odh]\s*)?0*1$/i.test(step.first.text)) return [];
  return [change('constant', step.first, step.first, (text) => text.replace(/1$/, '2'))];
}

function inversion({ first, last, constant, isSignal }, inverter = '!') {
  if (constant || ['!', '~'].includes(first.text)) return [];
  return [change('invert', first, last, (text) => (isSignal ? inverter + text : `${inverter}(${text})`))];
}

function combine(operator, left, right) {
  const { text } = operator;
  const values = [left.value, right.value];
  if ((text === '&&' || text === '&') && values.includes(0n)) return constant(0n);
  if (text === '||' && values.some(Boolean)) return constant(1n);
  if (left.constant && right.constant) {
    return constant(values.includes(undefined) || !FOLDS[text] ? undefined : BigInt(FOLDS[text](...values)));
  }
  // Another factor or divisor can turn plain wires into a whole multiplier.
  if (/^[*/%]/.test(text))
    return { changes: [left, right].flatMap((side) => (side.constant ? [] : side.changes)) };

  const changes = [...left.changes, ...(/^([+-]|<<|>>)/.test(text) ? stepChanges(right) : right.changes)];
  const isSwitch = /^(&&|\|\|)$/.test(text) && (left.constant || right.constant);
  if (SWAPS.has(text) && !isSwitch && !UNARY.has(right.first.text.replace(/[!~]/, ''))) {
    changes.push(change('operator', operator, operator, () => SWAPS.get(text)));
  }
  for (const side of [left, right]) {
    if (side.isSignal && INVERTERS[text]) changes.push(...inversion(side, INVERTERS[text]));
  }
  return { changes };
}

class ExpressionReader extends Cursor {
  constructor(tokens, parameters) {
    super(tokens);
    this.parameters = parameters;
  }

  /** Syntax that is not understood allows no changes. */
  static read(tokens, parameters) {
    const reader = new ExpressionReader(tokens, parameters);
    const expression = reader.choice();
    if (reader.position === tokens.length) return expression;
    return { first: tokens[0] ?? { text: '' }, last: tokens.at(-1), changes: [] };
  }

  spanning(read) {
    const first = this.tokens[this.position] ?? { text: '' };
    return { ...read(), first, last: this.previous };
  }

  choice() {
    return this.spanning(() => {
      const condition = this.binary(0);
      if (!this.accept('?')) return condition;
      const whenTrue = this.choice();
      this.next();
      const whenFalse = this.choice();
      if (condition.value !== undefined)
        return { ...(condition.value ? whenTrue : whenFalse), isSignal: false };
      const parts = [condition, whenTrue, whenFalse];
      if (parts.every((part) => part.constant)) return constant();
      return { changes: [...inversion(condition), ...parts.flatMap(({ changes }) => changes)] };
    });
  }

  binary(level) {
    if (level === PRECEDENCE.length) return this.spanning(() => this.operand());
    let left = this.binary(level + 1);
    while (PRECEDENCE[level].has(this.peek())) {
      left = {
        ...combine(this.next(), left, this.binary(level + 1)),
        first: left.first,
        last: this.previous,
      };
    }
    return left;
  }

  operand() {
    if (this.peek() === '(')
      return { ...ExpressionReader.read(this.group(), this.parameters), isSignal: false };
    if (this.peek() === '{') return this.list(this.group());
    const token = this.next();
    if (UNARY.has(token.text)) return this.unary(token);
    if (/^(\d|'.)/.test(token.text)) return literal(token);
    if (this.peek() === '(') return this.list(this.group(), token);
    if (!NAME.test(token.text)) return constant();
    const isWhole = this.peek() !== '[';
    const indices = [];
    while (this.peek() === '[') indices.push(...namesIn(this.group()));
    if (![token.text, ...indices].every((name) => this.parameters.has(name)))
      return { isSignal: true, changes: [] };
    return constant(isWhole ? this.parameters.get(token.text) : undefined);
  }

  unary(operator) {
    const isChained = UNARY.has(this.peek());
    const operand = this.operand();
    if (operand.constant) {
      return constant(
        operator.text === '!' && operand.value !== undefined ? BigInt(!operand.value) : undefined,
      );
    }
    const changes = [...operand.changes];
    if (/^[!~]$/.test(operator.text) && !isChained)
      changes.push(change('invert', operator, operator, () => ''));
    if (/^[&|]$/.test(operator.text))
      changes.push(change('operator', operator, operator, (text) => SWAPS.get(text)));
    return { changes };
  }

  /** A concatenation, a replication (whose count is a width), or the arguments of a call. */
  list(tokens, callee) {
    const cursor = new Cursor(tokens);
    const count = cursor.until('{', ',');
    const isReplication =
      !callee && cursor.peek() === '{' && count.length > 0 && /[\w)\]]$/.test(count.at(-1).text);
    const items = splitAtCommas(isReplication ? cursor.group() : tokens);
    const parts = items.map((item) => ExpressionReader.read(item, this.parameters));
    if (parts.every((part) => part.constant)) return constant();
    return { changes: parts.flatMap(({ changes }) => changes) };
  }
}

// ---- Statements

/**
 * Walks one instance of a module. A context is `{live, guards, edges}`: whether the code is built, the
 * conditions around it and, in procedural code alone, the signals whose edges trigger it.
 * Each assignment leaves a flow `{targets, reads, changes}`, with its guards' reads and changes.
 */
class ModuleReader extends Cursor {
  parameters = new Map();
  flows = [];
  instances = [];
  #overridableCount = 0;

  constructor(tokens, overrides) {
    super(tokens);
    this.overrides = overrides;
    if (this.accept('#')) this.declareParameters(this.group(), true);
    this.ports = namesIn(this.through(';'));
    while (!this.done) this.statement({ live: true, guards: [] });
  }

  evaluate(tokens) {
    const expression = ExpressionReader.read(tokens, this.parameters);
    const reads = expression.constant ? [] : namesIn(tokens);
    return { ...expression, reads, handsOff: reads.some((name) => HANDS_OFF.test(name)) };
  }

  declareParameters(tokens, overridable) {
    for (const declaration of splitAtCommas(tokens)) {
      const cursor = new Cursor(declaration);
      const name = cursor.through('=').at(-1)?.text;
      const override =
        overridable && (this.overrides.get(name) ?? this.overrides.get(this.#overridableCount++));
      this.parameters.set(name, (override || this.evaluate(cursor.until())).value);
    }
  }

  statement(context) {
    const word = this.peek();
    if (EMPTY_STATEMENTS.has(word)) return this.next();
    if (this.accept('unique') || this.accept('priority')) return this.statement(context);
    if (SKIPPED_BLOCKS.has(word)) return this.through(SKIPPED_BLOCKS.get(word));
    if (DECLARATIONS.has(word)) return this.assignments({ ...context, isDeclaration: true });
    if (PROCESSES.has(word)) return this.process(context);
    if (this.accept('assign')) return this.assignments(context);
    if (this.accept('initial')) return this.statement({ ...context, live: false });
    if (this.accept('begin')) return this.block('end', context);
    if (this.accept('if')) return this.conditional(context);
    if (this.accept('function')) return this.function(context);
    if (/^case[xz]?$/.test(word)) return this.selection(context);
    if (/^(for|while|repeat)$/.test(word)) return this.loop(context);
    if (/^(parameter|localparam)$/.test(word))
      return this.declareParameters(this.through(';'), word === 'parameter');
    if (NAME.test(word) && (this.peek(1) === '#' || NAME.test(this.peek(1)))) return this.instance(context);
    return this.assignments(context);
  }

  block(end, context) {
    if (this.accept(':')) this.next();
    while (!this.done && !this.accept(end)) this.statement(context);
    if (this.accept(':')) this.next();
  }

  function(context) {
    this.through(';');
    this.block('endfunction', { ...context, edges: [] });
  }

  process(context) {
    this.next();
    let events = [];
    if (this.accept('@')) events = this.peek() === '(' ? this.group() : [this.next()];
    const edges = namesIn(events.filter((_, index) => /^(pos|neg)edge$/.test(events[index - 1]?.text)));
    this.statement({ ...context, edges, guards: [...context.guards, { reads: edges, changes: [] }] });
  }

  loop(context) {
    this.next();
    const header = this.group();
    // The loop is unrolled, so its counter is a constant too.
    const counter = header[header.findIndex(({ text }) => text === '=') - 1];
    if (counter) this.parameters.set(counter.text, undefined);
    this.statement(context);
  }

  conditional(context) {
    const condition = this.evaluate(this.group());
    // An asynchronous reset's condition must keep the shape that synthesis recognises.
    const isAsynchronous = condition.reads.some((name) => context.edges?.includes(name));
    const isFixed = condition.handsOff || condition.constant || isAsynchronous || !context.edges;
    const guard = { ...condition, changes: isFixed ? [] : [...condition.changes, ...inversion(condition)] };
    const branch = (isBuilt) => ({
      ...context,
      live: context.live && isBuilt,
      guards: [...context.guards, guard],
    });
    this.statement(branch(condition.value !== 0n));
    if (this.accept('else')) this.statement(branch(!condition.value));
  }

  selection(context) {
    this.next();
    const subject = this.evaluate(this.group());
    let isSettled = false;
    while (!this.done && !this.accept('endcase')) {
      const labels = this.accept('default')
        ? []
        : splitAtCommas(this.until(':')).map((label) => this.evaluate(label));
      this.accept(':');
      const isKnown = labels.length > 0 && [subject, ...labels].every(({ value }) => value !== undefined);
      const matches = isKnown && labels.some(({ value }) => value === subject.value);
      const guard = { reads: [subject, ...labels].flatMap(({ reads }) => reads), changes: [] };
      const live = context.live && !isSettled && (matches || !isKnown);
      this.statement({ ...context, live, guards: [...context.guards, guard] });
      isSettled ||= matches;
    }
  }

  assignments({ live, guards, isDeclaration }) {
    for (const assignment of splitAtCommas(this.through(';'))) {
      const cursor = new Cursor(assignment);
      const left = cursor.until('=', '<=');
      if (!live || !cursor.next().text) continue;
      const right = this.evaluate(cursor.until());
      const targets = namesOutsideIndices(left);
      const isFixed = isDeclaration || right.handsOff || targets.some((name) => HANDS_OFF.test(name));
      this.flows.push({
        targets,
        reads: [...namesIn(left), ...right.reads, ...guards.flatMap(({ reads }) => reads)],
        changes: [...(isFixed ? [] : right.changes), ...guards.flatMap(({ changes }) => changes)],
      });
    }
  }

  instance({ live }) {
    const module = this.next().text;
    const overrides = new Map();
    for (const [key, tokens] of readBindings(this.accept('#') && this.peek() === '(' ? this.group() : [])) {
      if (tokens.length > 0) overrides.set(key, this.evaluate(tokens));
    }
    for (const declaration of splitAtCommas(this.through(';'))) {
      const cursor = new Cursor(declaration);
      cursor.until('(');
      if (!live || cursor.done) continue;
      const bindings = readBindings(cursor.group());
      const connected = bindings.filter(([, tokens]) => tokens.length > 0).map(([port]) => port);
      const ports = connected.every((port) => NAME.test(port)) ? connected : undefined;
      this.instances.push({
        module,
        overrides,
        ports,
        reads: bindings.flatMap(([, tokens]) => namesIn(tokens)),
      });
    }
  }

  /** The changes in the flows that reach an instance or one of the given ports. */
  liveChanges(ports = this.ports) {
    const needed = new Set([...ports, ...this.instances.flatMap(({ reads }) => reads)]);
    const isLive = ({ targets }) => targets.some((name) => needed.has(name));
    for (let size = -1; size !== needed.size;) {
      size = needed.size;
      for (const name of this.flows.filter(isLive).flatMap(({ reads }) => reads)) needed.add(name);
    }
    return this.flows.filter(isLive).flatMap(({ changes }) => changes);
  }
}

function namesOutsideIndices(tokens) {
  let depth = 0;
  return namesIn(tokens.filter(({ text }) => (depth += (text === '[') - (text === ']')) === 0));
}

/** `.name(tokens)` and `.name` give `[name, tokens]`; a bare expression gives `[position, tokens]`. */
function readBindings(tokens) {
  return splitAtCommas(tokens).map((binding, position) => {
    if (binding[0]?.text !== '.') return [position, binding];
    return [binding[1].text, binding.length > 2 ? binding.slice(3, -1) : binding.slice(1)];
  });
}

// ---- Edits

/** The changes that can be made on one line, for each module built under `top`. */
function findChanges(sources, includes, top) {
  const modules = readModules(sources, includes);
  if (!modules.has(top))
    throw new Error(`No module "${top}" in ${sources.map(({ file }) => file).join(', ')}`);
  const isOnOneLine = ({ first, last }) =>
    first.source && first.source === last.source && first.line === last.line;
  const found = new Map();

  function visit({ module, overrides, ports }, ancestors) {
    if (!modules.has(module) || ancestors.includes(module)) return;
    const reader = new ModuleReader(modules.get(module), overrides);
    const changes = new Set(reader.liveChanges(ports).filter(isOnOneLine));
    found.set(module, [...(found.get(module) ?? []), ...changes]);
    for (const instance of reader.instances) visit(instance, [...ancestors, module]);
  }

  visit({ module: top, overrides: new Map() }, []);
  return found;
}

/** Picks from lists with a 32-bit linear congruential generator, using only its better, upper bits. */
function seededPicker(seed) {
  let state = Math.imul(seed, 0x9e3779b9);
  return (items) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return items[Math.floor((state / 2 ** 32) * items.length)];
  };
}

/** The edit that a change makes. */
function toEdit({ kind, first, last, rewrite }, module) {
  const { file, text: old } = first.source;
  const [head, tail] = [old.slice(0, first.start), old.slice(last.end)];
  const original = old.slice(first.start, last.end);
  const replacement = rewrite(original);
  const lineWith = (middle) => head.slice(head.lastIndexOf('\n') + 1) + middle + /^.*/.exec(tail)[0];
  const [before, after] = [original, replacement].map(lineWith);
  return { file, line: first.line, module, kind, before, after, text: head + replacement + tail };
}

/** What `generateEdits` needs from a folder with a refit.json: `{sources, includes, top}`. */
export function readProject(folder) {
  const { files, top } = JSON.parse(readFileSync(path.join(folder, 'refit.json'), 'utf8'));
  const includes = {};

  function read(location) {
    const text = readFileSync(location, 'utf8');
    for (const [, name] of text.matchAll(/`include\s*"([^"]+)"/g)) {
      const found = [path.dirname(location), folder].map((base) => path.resolve(base, name)).find(existsSync);
      if (!found || name in includes) continue;
      includes[name] = '';
      includes[name] = read(found);
    }
    return text;
  }

  return { sources: files.map((file) => ({ file, text: read(path.resolve(folder, file)) })), includes, top };
}

/**
 * Yields edits `{file, line, module, kind, before, after, text}`, taking the modules in turn.
 * `before` and `after` are the line, and `text` is the whole file. Each edit builds on those before it;
 * answer one with `next(false)` to have it taken back. No line returns to an earlier wording, since a revert
 * would flatter a cache; so a module with few lines drops out, and the sequence ends when all have.
 *
 * `sources` is `[{file, text}]` in reading order, `includes` has the text of each `include name (never edited),
 * and `modules` restricts the edits to the modules it names.
 */
export function* generateEdits({ sources, includes = {}, top, seed = 1, modules }) {
  const pick = seededPicker(seed);
  let found = findChanges(sources, includes, top);
  const isEditable = (module) => found.get(module)?.length > 0;
  const turns = modules ? [...modules] : [...found.keys()].filter(isEditable);
  const barren = turns.length > 0 ? turns.filter((module) => !isEditable(module)) : [top];
  if (barren.length > 0) throw new Error(`No live logic to edit in ${barren.join(', ')} under "${top}"`);

  const visits = new Map();
  const tried = new Set();
  const placeOf = ({ file, line }) => `${file}:${line}`;
  const visitsTo = (edit) => visits.get(placeOf(edit)) ?? 0;
  const wording = (edit, line) => `${placeOf(edit)}:${line.replace(/[()]/g, '')}`;

  while (turns.length > 0) {
    const module = turns.shift();
    const edits = (found.get(module) ?? []).map((each) => toEdit(each, module));
    const untried = edits.filter((edit) => !tried.has(wording(edit, edit.after)));
    if (untried.length === 0) continue;
    turns.push(module);

    // All of a module's lines get a turn before any has a second, and each kind is as likely as the others.
    const fewest = Math.min(...untried.map(visitsTo));
    const due = untried.filter((edit) => visitsTo(edit) === fewest);
    const kind = pick([...new Set(due.map((edit) => edit.kind))]);
    const edit = pick(due.filter((each) => each.kind === kind));
    visits.set(placeOf(edit), fewest + 1);
    tried.add(wording(edit, edit.before)).add(wording(edit, edit.after));

    if ((yield edit) === false) continue;
    sources = sources.map((source) => (source.file === edit.file ? { ...source, text: edit.text } : source));
    found = findChanges(sources, includes, top);
  }
}
