// Reads BLIF, with hierarchy and Yosys's extensions, into modules. Logic becomes word-level cells.
import { getOrMake } from '../base/columns.js';
import { fail, type SourceLocation } from '../base/diagnostic.js';
import { checkLimit } from '../base/limits.js';
import { JOIN_CELL } from './flatten.js';
import {
  type Bit,
  type Cell,
  type Direction,
  FIRST_NET,
  FLOATING,
  HIGH,
  LOW,
  type Port,
  type Signal,
} from './netlist.js';
import type { Module } from './read-json.js';

interface Statement {
  words: string[];
  source: SourceLocation;
  /** The rows of a cover. */
  rows: Statement[];
}

/** What the clock of a latch that names none is called. */
const DEFAULT_CLOCK = 'clock';
const WIDEST_PORT = 1024;
const IGNORED =
  /^\.(area|delay|cycle|clock_event|(default_)?(input|output|max_input)_\w+|wire\w*|and_gate_delay|names_attr)$/;

const refuse = ({ source }: Statement, message: string): never => fail('bad-netlist', message, source);

function statementsOf(text: string, file: string): Statement[] {
  const statements: Statement[] = [];
  let open: Statement | undefined;
  text.split('\n').forEach((full, index) => {
    const line = full.replace(/^((?:[^"#]|"[^"]*")*)#.*/, '$1').trimEnd();
    const statement = open ?? { words: [], source: { file, line: index + 1 }, rows: [] };
    open = line.endsWith('\\') ? statement : undefined;
    for (const word of (open ? line.slice(0, -1) : line).match(/"[^"]*"|\S+/g) ?? [])
      statement.words.push(word);
    if (open || statement.words.length === 0) return;
    const last = statements.at(-1);
    if (statement.words[0].startsWith('.')) checkLimit('cells', statements.push(statement), statement.source);
    else if (last?.words[0] === '.names') last.rows.push(statement);
    else refuse(statement, `Expected a line that starts with a dot, not ${statement.words[0].slice(0, 40)}.`);
  });
  return statements;
}

class ModelReader {
  private readonly nets = new Map<string, Bit>();
  private readonly ports = new Map<string, Port>();
  private readonly cells: Cell[] = [];
  private readonly inverses = new Map<Bit, Bit>();
  private readonly driven = new Set<string>();
  private bitCount = FIRST_NET;
  private isBox = false;

  constructor(
    private readonly name: string,
    private readonly isTop: boolean,
    private readonly models: Set<string>,
  ) {}

  read(statement: Statement): void {
    const [command, ...words] = statement.words;
    if (command === '.inputs' || command === '.clock')
      for (const name of words) this.port(name, 'input', statement);
    else if (command === '.outputs') for (const name of words) this.port(name, 'output', statement);
    else if (command === '.names' && words.length > 0) this.cover(statement, words);
    else if (command === '.latch' && words.length >= 2) this.latch(statement, words);
    else if ((command === '.subckt' || command === '.gate') && words.length > 0)
      this.instance(statement, words);
    else if (command === '.conn' && words.length === 2)
      this.add(statement, JOIN_CELL, { A: [this.net(words[0])], Y: [this.net(words[1])] });
    else if (/^\.(param|attr|cname)$/.test(command) && words.length > 0) this.annotate(statement, words);
    else if (command === '.blackbox') this.isBox = true;
    else if (!IGNORED.test(command)) refuse(statement, `Cannot read this ${command.slice(0, 40)} line.`);
  }

  finish(): Module {
    const signals = [...this.nets]
      .filter(([name]) => !name.startsWith('$'))
      .map(([name, bit]) => signalOf(name, bit));
    const { name, isTop, isBox, cells, bitCount } = this;
    return { name, isTop, isBox, cells, bitCount, signals, ports: [...this.ports.values()] };
  }

  private net(name: string): Bit {
    return getOrMake(this.nets, name, () => this.bitCount++);
  }

  private drive(statement: Statement, name: string): Bit {
    if (this.driven.has(name)) fail('multiple-drivers', `${name} already has a driver.`, statement.source);
    this.driven.add(name);
    return this.net(name);
  }

  private port(name: string, wanted: Direction, { source }: Statement): void {
    const direction = (this.ports.get(name)?.direction ?? wanted) === wanted ? wanted : 'inout';
    this.ports.set(name, { ...signalOf(name, this.net(name)), direction, source });
  }

  private add(
    { source }: Statement,
    type: string,
    ports: Cell['ports'],
    parameters = {},
    attributes = {},
  ): void {
    checkLimit('cells', this.cells.length, source);
    this.cells.push({
      name: `$${this.cells.length}`,
      type,
      ports,
      parameters,
      attributes,
      instance: 0,
      source,
    });
  }

  private gate(statement: Statement, type: string, inputs: Bit[]): Bit {
    this.add(statement, type, { A: inputs, Y: [this.bitCount] });
    return this.bitCount++;
  }

  private cover(statement: Statement, names: string[]): void {
    const output = this.drive(statement, names.pop()!);
    const inputs = names.map((name) => this.net(name));
    const value = statement.rows[0]?.words.at(-1) ?? '1';
    const terms = statement.rows.map((row) => {
      const pattern = row.words.slice(0, -1).join('');
      if (
        pattern.length !== inputs.length ||
        /[^01-]/.test(pattern) ||
        !/^[01]$/.test(value) ||
        row.words.at(-1) !== value
      ) {
        refuse(
          row,
          `Expected ${inputs.length} of 0, 1 or -, then the same 0 or 1 as in the cover's other rows.`,
        );
      }
      const inverse = (bit: Bit): Bit => getOrMake(this.inverses, bit, () => this.gate(row, '$not', [bit]));
      const factors = inputs.flatMap((bit, at) =>
        pattern[at] === '-' ? [] : pattern[at] === '1' ? bit : inverse(bit),
      );
      return factors.length > 1 ? this.gate(row, '$reduce_and', factors) : (factors[0] ?? HIGH);
    });
    // Constants and buffers, which Yosys writes into mapped netlists too, make no cells.
    const sum = terms.length > 1 ? this.gate(statement, '$reduce_or', terms) : (terms[0] ?? LOW);
    this.add(statement, value === '1' ? JOIN_CELL : '$not', { A: [sum], Y: [output] });
  }

  private latch(statement: Statement, [input, output, ...rest]: string[]): void {
    const init = rest.length % 2 === 1 ? rest.pop()! : '3';
    const [edge = 're', clock = 'NIL'] = rest;
    if (!/^[0-3]$/.test(init) || rest.length > 2)
      refuse(statement, 'Expected .latch INPUT OUTPUT [re|fe CLOCK] [0|1|2|3].');
    if (edge !== 're' && edge !== 'fe')
      fail(
        'unsupported',
        `${output} is a latch of type ${edge}; only re and fe are supported.`,
        statement.source,
      );
    if (clock === 'NIL' && !this.isTop)
      refuse(statement, `${output} needs a clock, since it is not in the top model.`);
    if (clock === 'NIL') this.port(DEFAULT_CLOCK, 'input', statement);
    const ports = {
      D: [this.net(input)],
      Q: [this.drive(statement, output)],
      CLK: [this.net(clock === 'NIL' ? DEFAULT_CLOCK : clock)],
    };
    this.add(
      statement,
      '$dff',
      ports,
      { CLK_POLARITY: edge === 're' ? '1' : '0' },
      { init: init === '1' ? '1' : '0' },
    );
  }

  /** A model's ports are single bits, whatever they are called; a library cell's are vectors. */
  private instance(statement: Statement, [type, ...pairs]: string[]): void {
    const ports = new Map<string, Bit[]>();
    for (const pair of pairs) {
      const [, formal, actual] =
        /^([^=]+)=(.+)$/.exec(pair) ?? refuse(statement, `Expected PORT=NET, not ${pair.slice(0, 40)}.`);
      const [, name = formal, index = '0'] = (!this.models.has(type) && /^(.+)\[(\d+)\]$/.exec(formal)) || [];
      if (Number(index) >= WIDEST_PORT) refuse(statement, `${type} has no port ${formal}.`);
      const bits = getOrMake(ports, name, () => []);
      while (bits.length < Number(index)) bits.push(FLOATING);
      bits[Number(index)] = this.net(actual);
    }
    this.add(statement, type, Object.fromEntries(ports));
  }

  private annotate(statement: Statement, [key, text = '']: string[]): void {
    const cell = this.cells.pop() ?? refuse(statement, `${statement.words[0]} must follow a cell.`);
    const field = statement.words[0] === '.param' ? 'parameters' : 'attributes';
    const entry = { [field]: { ...cell[field], [key]: text.replace(/^"|"$/g, '') } };
    this.cells.push({ ...cell, ...(statement.words[0] === '.cname' ? { name: key } : entry) });
  }
}

const signalOf = (name: string, bit: Bit): Signal => ({ name, bits: [bit], offset: 0, ascending: false });

/** The first model is the top. */
export function readBlif(text: string, file: string): Map<string, Module> {
  const statements = statementsOf(text, file);
  const models = new Map<string, Statement[]>();
  let body: Statement[] | undefined;
  for (const statement of statements) {
    const [command, name = 'top'] = statement.words;
    if (command === '.model' && models.has(name)) refuse(statement, `Model ${name} is defined twice.`);
    if (command === '.model') models.set(name, (body = []));
    // What follows .exdc only says what does not matter.
    else if (command === '.end' || command === '.exdc') body = command === '.end' ? undefined : [];
    else (body ?? refuse(statement, `${command.slice(0, 40)} stands outside a .model.`)).push(statement);
  }
  if (models.size === 0) fail('bad-netlist', 'This file has no .model.', { file, line: 1 });
  const own = new Set(
    [...models]
      .filter(([, lines]) => !lines.some(({ words }) => words[0] === '.blackbox'))
      .map(([name]) => name),
  );
  return new Map(
    [...models].map(([name, lines], index) => {
      const reader = new ModelReader(name, index === 0, own);
      for (const line of lines) reader.read(line);
      return [name, reader.finish()];
    }),
  );
}
