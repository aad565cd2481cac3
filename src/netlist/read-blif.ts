// Reads BLIF, with hierarchy and Yosys's extensions, into modules. Logic becomes word-level cells, or stays as it is if
// it is already mapped to LUTs that the target has.
import { fail, type SourceLocation } from '../base/diagnostic.js';
import { checkLimit } from '../base/limits.js';
import { getOrMake } from '../base/maps.js';
import { JOIN_CELL } from './flatten.js';
import { lutCell, REGISTER_CELL, tabulate } from './generic.js';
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

export interface Statement {
  words: string[];
  source: SourceLocation;
  /** The rows of a cover. */
  rows: Statement[];
}

/** The name given to the clock of a latch that names none. */
const DEFAULT_CLOCK = 'clock';
const WIDEST_PORT = 1024;
const IGNORED =
  /^\.(area|delay|cycle|clock_event|(default_)?(input|output|max_input)_\w+|wire\w*|and_gate_delay|names_attr)$/;

const refuse = ({ source }: Statement, message: string): never => fail('bad-netlist', message, source);

function statementsOf(text: string, file: string): Statement[] {
  const statements: Statement[] = [];
  let open: Statement | undefined;
  text.split('\n').forEach((full, index) => {
    const line = (full.includes('#') ? full.replace(/^((?:[^"#]|"[^"]*")*)#.*/, '$1') : full).trimEnd();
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
  /** The first statement that needs each net, and the nets that an instance may drive. */
  private readonly needed = new Map<string, Statement>();
  private readonly attached = new Set<string>();
  private bitCount = FIRST_NET;
  private isBox = false;

  constructor(
    private readonly name: string,
    private readonly isTop: boolean,
    private readonly models: Set<string>,
    private readonly isMapped: boolean,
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
      this.add(statement, JOIN_CELL, { A: [this.net(words[0])], Y: [this.attach(words[1])] });
    else if (/^\.(param|attr|cname)$/.test(command) && words.length > 0) this.annotate(statement, words);
    else if (command === '.blackbox') this.isBox = true;
    else if (!IGNORED.test(command)) refuse(statement, `Cannot read this ${command.slice(0, 40)} line.`);
  }

  finish(): Module {
    for (const [name, statement] of this.needed) {
      const isInput = (this.ports.get(name)?.direction ?? 'output') !== 'output';
      if (!isInput && !this.driven.has(name) && !this.attached.has(name))
        refuse(statement, `Nothing drives ${name.slice(0, 80)}, which this line reads.`);
    }
    const signals = [...this.nets]
      .filter(([name]) => !name.startsWith('$'))
      .map(([name, bit]) => signalOf(name, bit));
    const { name, isTop, isBox, cells, bitCount } = this;
    return { name, isTop, isBox, cells, bitCount, signals, ports: [...this.ports.values()] };
  }

  private net(name: string): Bit {
    return getOrMake(this.nets, name, () => this.bitCount++);
  }

  private need(statement: Statement, name: string): Bit {
    if (!this.needed.has(name)) this.needed.set(name, statement);
    return this.net(name);
  }

  private attach(name: string): Bit {
    this.attached.add(name);
    return this.net(name);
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
    // Yosys writes a buffer for each further name of a wire, driven or not.
    const inputs = names.map((name) => (names.length > 1 ? this.need(statement, name) : this.net(name)));
    const value = statement.rows[0]?.words.at(-1) ?? '1';
    const patterns = statement.rows.map((row) => {
      const pattern = row.words.slice(0, -1).join('');
      const isSound = pattern.length === inputs.length && !/[^01-]/.test(pattern) && /^[01]$/.test(value);
      if (isSound && row.words.at(-1) === value) return pattern;
      return refuse(
        row,
        `Expected ${inputs.length} of 0, 1 or -, then the same 0 or 1 as in the cover's other rows.`,
      );
    });
    const table = this.isMapped ? tableOf(inputs.length, patterns, value) : '';
    if (table.length > 1 && table !== '01') {
      const { type, ports, parameters } = lutCell({ inputs, table }, output);
      return this.add(statement, type, ports, parameters);
    }
    if (this.isMapped)
      return this.add(statement, JOIN_CELL, { A: [inputs[0] ?? Number(table)], Y: [output] });
    const terms = patterns.map((pattern, index) => {
      const row = statement.rows[index];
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
    const ports = { D: [this.need(statement, input)], Q: [this.drive(statement, output)] };
    const clocks = [this.need(statement, clock === 'NIL' ? DEFAULT_CLOCK : clock)];
    const attributes = { init: init === '1' ? '1' : '0' };
    if (this.isMapped)
      this.add(
        statement,
        edge === 're' ? REGISTER_CELL : '$_DFF_N_',
        { ...ports, C: clocks },
        {},
        attributes,
      );
    else
      this.add(
        statement,
        '$dff',
        { ...ports, CLK: clocks },
        { CLK_POLARITY: edge === 're' ? '1' : '0' },
        attributes,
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
      bits[Number(index)] = this.attach(actual);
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

function tableOf(inputs: number, patterns: string[], value: string): string {
  const covers = (pattern: string, row: number): boolean => {
    for (let input = 0; input < inputs; input++)
      if (pattern[input] === ((row >> input) & 1 ? '0' : '1')) return false;
    return true;
  };
  return tabulate(inputs, (row) => patterns.some((pattern) => covers(pattern, row)) === (value === '1'));
}

/** A file whose widest cover has fewer inputs than this holds plain gates, and is not taken to be mapped. */
const LEAST_MAPPED_INPUTS = 3;

/** The first model is the top. With `lutSize`, covers stay LUTs if the widest has that many inputs or fewer. */
export const readBlif = (text: string, file: string, lutSize = 0): Map<string, Module> =>
  modulesOf(statementsOf(text, file), file, lutSize);

export function modulesOf(statements: Statement[], file: string, lutSize = 0): Map<string, Module> {
  const widest = statements.reduce(
    (most, { words }) => (words[0] === '.names' ? Math.max(most, words.length - 2) : most),
    0,
  );
  const isMapped = widest >= LEAST_MAPPED_INPUTS && widest <= lutSize;
  const models = new Map<string, Statement[]>();
  let body: Statement[] | undefined;
  for (const statement of statements) {
    const [command, name = 'top'] = statement.words;
    if (command === '.model' && models.has(name)) refuse(statement, `Model ${name} is defined twice.`);
    if (command === '.model') models.set(name, (body = []));
    // What follows .exdc only lists don't-care conditions, so it is skipped.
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
      const reader = new ModelReader(name, index === 0, own, isMapped);
      for (const line of lines) reader.read(line);
      return [name, reader.finish()];
    }),
  );
}
