// Seeded edits to a design's structure: a register, a port or an instance is added, or one added earlier is removed.
import { findChanges } from './changes.js';
import { seededPicker } from './generate.js';
import { readModules } from './read.js';

/** Additions alive at once, so that a long run does not just grow the design. */
const MOST_ALIVE = 4;

const scrambler = (name, width) =>
  `module ${name}(input clk, input in, output out); reg [${width - 1}:0] state = 0; assign out = state[${width - 1}]; ` +
  `always @(posedge clk) state <= (state << 1 | in) ^ (state >> 3 & state >> 5); endmodule`;

function closing(tokens, opening) {
  for (let at = opening, depth = 0; ; at++) {
    depth += Number(tokens[at].text === '(') - Number(tokens[at].text === ')');
    if (depth === 0) return at;
  }
}

/** The conditions in a module's clocked blocks, each with its block and clock. */
function conditionsIn(tokens) {
  const found = [];
  let block;
  tokens.forEach((token, at) => {
    const next = tokens.slice(at + 1, at + 6).map(({ text }) => text);
    // A block with an asynchronous reset must keep its first condition as it is.
    if (token.text === 'always')
      block = next[2] === 'posedge' && next[4] === ')' ? { always: token, clock: next[3] } : undefined;
    if (['generate', 'endgenerate', 'function', 'task', 'initial', 'assign'].includes(token.text))
      block = undefined;
    if (token.text !== 'if' || !block) return;
    const [open, close] = [tokens[at + 1], tokens[closing(tokens, at + 1)]];
    if ([block.always, open, close].every(({ source }) => source)) found.push({ ...block, open, close });
  });
  return found;
}

/** Where each instance of `module` lists its connections by name, with the first signal connected. */
function instancesOf(module, modules) {
  return [...modules.values()].flatMap((tokens) =>
    tokens.flatMap((token, at) => {
      if (token.text !== module || tokens[at - 1]?.text === '.') return [];
      const open = (tokens[at + 1].text === '#' ? closing(tokens, at + 2) : at) + 2;
      if (tokens[open]?.text !== '(' || tokens[open + 1].text !== '.') return [];
      const signals = tokens
        .slice(open, closing(tokens, open))
        .filter((_, index, all) => all[index - 1]?.text === '(' && all[index + 1]?.text === ')');
      return [
        {
          open: tokens[open],
          signals: signals.map(({ text }) => text).filter((text) => !/cl(oc)?k/i.test(text)),
        },
      ];
    }),
  );
}

export class StructureEditor {
  #alive = [];
  #count = 0;

  constructor(seed) {
    this.pick = seededPicker(seed);
  }

  /** `{kind, module, file, line, texts, keep}`: `texts` has each changed file, and `keep()` says that the edit stays. */
  next({ sources, includes, top }) {
    const removes =
      this.#alive.length >= MOST_ALIVE || (this.#alive.length > 0 && this.pick([true, false, false]));
    return removes ? this.#remove(sources) : this.#add(sources, includes, top);
  }

  #remove(sources) {
    const addition = this.pick(this.#alive);
    const marked = new RegExp(String.raw`/\*\+${addition.id}\*/.*?/\*-${addition.id}\*/`, 'g');
    const texts = new Map(
      sources
        .filter(({ text }) => text.match(marked))
        .map(({ file, text }) => [file, text.replace(marked, '')]),
    );
    // Whether or not it stays, this one has had its turn.
    this.#alive = this.#alive.filter((other) => other !== addition);
    return { ...addition, kind: `removed ${addition.what}`, texts, keep() {} };
  }

  #add(sources, includes, top) {
    const { pick } = this;
    const modules = readModules(sources, includes);
    const module = pick(
      [...findChanges(sources, includes, top).keys()].filter(
        (name) => conditionsIn(modules.get(name)).length > 0,
      ),
    );
    const tokens = modules.get(module);
    const { always, clock, open, close } = pick(conditionsIn(tokens));
    const id = ++this.#count;
    const name = `added${id}`;
    const mark = (text) => `/*+${id}*/ ${text} /*-${id}*/`;
    const condition = open.source.text
      .slice(open.end, close.start)
      .replace(/\/\*\+(\d+)\*\/.*?\/\*-\1\*\/|\/\/.*|\n/g, ' ');
    const insertions = [
      [open.source, open.end, `${mark(`${name} ^`)} |(`],
      [close.source, close.start, ')'],
    ];

    const instances = instancesOf(module, modules);
    const header = tokens[tokens[0].text === '#' ? closing(tokens, 1) + 1 : 0];
    const takesPort =
      instances.length > 0 &&
      instances.every((each) => each.open.source && each.signals.length > 0) &&
      /put$/.test(tokens[tokens.indexOf(header) + 1].text);
    const what = pick(['register', 'instance', takesPort ? 'port' : 'register']);
    if (what === 'register') {
      insertions.push([
        always.source,
        always.start,
        mark(`reg ${name} = 0; always @(posedge ${clock}) ${name} <= |(${condition});`),
      ]);
    } else if (what === 'instance') {
      insertions.push([
        always.source,
        always.start,
        mark(`wire ${name}; ${name}_scrambler ${name}_unit(${clock}, |(${condition}), ${name});`),
      ]);
      insertions.push([
        open.source,
        open.source.text.length,
        `\n${mark(scrambler(`${name}_scrambler`, pick([12, 36, 48])))}`,
      ]);
    } else {
      insertions.push([header.source, header.end, mark(`input ${name},`)]);
      for (const each of instances)
        insertions.push([each.open.source, each.open.end, mark(`.${name}(^${pick(each.signals)}),`)]);
    }

    const texts = new Map();
    for (const [{ file, text }, at, inserted] of insertions.sort((a, b) => b[1] - a[1])) {
      const current = texts.get(file) ?? text;
      texts.set(file, current.slice(0, at) + inserted + current.slice(at));
    }
    const addition = { id, what, module, file: open.source.file, line: open.line };
    return { ...addition, kind: `added ${what}`, texts, keep: () => this.#alive.push(addition) };
  }
}
