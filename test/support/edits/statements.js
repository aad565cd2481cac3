// Reads a module's statements, and finds the changes that can reach its ports.
import { Cursor, NAME, namesIn, splitAtCommas, words } from './cursor.js';
import { ExpressionReader, inversion } from './expressions.js';

// Breaking a reset or a clock guts a design, and debugging aids are not part of it.
const HANDS_OFF = /(^|_)(n?a?(rst|reset)n?|clk|clock|dbg|debug)(_|\d|$)/i;

const DECLARATIONS = words('input output inout wire reg logic integer tri signed bit int');
const EMPTY_STATEMENTS = words('; generate endgenerate');
const PROCESSES = words('always always_comb always_ff always_latch');
const SKIPPED_BLOCKS = new Map(Object.entries({ task: 'endtask', specify: 'endspecify' }));

/**
 * Walks one instance of a module. A context is `{live, guards, edges}`: whether the code is built, the
 * conditions around it and, in procedural code alone, the signals whose edges trigger it.
 * Each assignment leaves a flow `{targets, reads, changes}`, with its guards' reads and changes.
 */
export class ModuleReader extends Cursor {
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
