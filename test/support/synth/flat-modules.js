// Seeded modules without hierarchy, whose blocks assign many variables under shared conditions.
import { range } from '../../../dist/src/base/arrays.js';
import { Random } from '../../../dist/src/base/random.js';

class ModuleMaker {
  /** The four-bit signals that logic may read. */
  readable = ['a', 'b'];
  declarations = [];
  items = [];
  serial = 0;

  constructor(seed) {
    this.random = new Random(seed);
  }

  pick = (list) => list[this.random.below(list.length)];
  some = (most, make) => range(1 + this.random.below(most)).map(make);
  number = () => `4'd${this.random.below(16)}`;

  declare(kind, value = '') {
    const name = `s${this.serial++}`;
    this.declarations.push(`${kind} [3:0] ${name}${value};`);
    return name;
  }

  expression(names, depth = 2) {
    if (depth === 0) return this.random.below(5) ? this.pick(names) : this.number();
    const operand = () => this.expression(names, this.random.below(depth));
    return this.pick([
      operand,
      () => `(${operand()} ${this.pick(['+', '-', '^', '&', '|', '*'])} ${operand()})`,
      () => `(${this.condition(names)} ? ${operand()} : ${operand()})`,
      () => `mixed(${operand()})`,
    ])();
  }

  condition(names) {
    const [first, second] = [this.pick(names), this.pick(names)];
    return this.pick([
      `${first}[${this.random.below(4)}]`,
      `${first} <= ${second}`,
      `${first} != ${this.number()}`,
    ]);
  }

  /** `assign` gives one assignment. An `if` may lack braces and an `else`, so that a later `else` is ambiguous. */
  statement(names, assign, depth = 3) {
    if (depth === 0) return assign();
    const inner = () => this.statement(names, assign, this.random.below(depth));
    const labels = () =>
      this.some(3, () => `${this.pick(["2'b00", "2'b1?", "2'b?1", "2'b01, 2'b10"])}: ${inner()}`);
    return this.pick([
      () => `begin ${this.some(4, inner).join('')}end `,
      () => `if (${this.condition(names)}) ${inner()}`,
      () => `if (${this.condition(names)}) ${inner()} else ${inner()}`,
      () =>
        `casez (${this.pick(names)}[1:0]) ${labels().join('')} ${this.pick(['', `default ${inner()}`])} endcase `,
    ])();
  }

  assignment(targets, operator, names) {
    const [first, second] = [this.pick(targets), this.pick(targets)];
    const target = this.pick([
      first,
      first,
      `${first}[2:1]`,
      first === second ? first : `{${first}[0], ${second}}`,
    ]);
    return `${target} ${operator} ${this.expression(names)};`;
  }

  addWire() {
    const value = this.expression(this.readable);
    const isInline = this.random.below(2);
    const name = this.declare('wire', isInline ? ` = ${value}` : '');
    if (!isInline) this.items.push(`assign ${name} = ${value};`);
    this.readable.push(name);
  }

  addLogic() {
    const own = this.some(3, () => this.declare('reg'));
    const names = [...this.readable, ...own.slice(0, this.random.below(2))];
    const start = own.map((name) => `${name} = ${this.pick(this.readable)} ^ a;`).join('');
    this.items.push(
      `always @* begin ${start}${this.statement(names, () => this.assignment(own, '=', names))}end`,
    );
    this.readable.push(...own);
  }

  /** A register whose multiplexer lies outside its block, and is read elsewhere too. */
  addNext(register) {
    const next = this.declare('wire');
    this.items.push(
      `assign ${next} = ${this.condition(this.readable)} ? ${this.pick(this.readable)} : ${register};`,
    );
    this.items.push(`always @(posedge clk) ${register} <= ${next};`);
    this.readable.push(next);
  }

  addRegisters(own) {
    const scratch = this.declare('reg');
    const names = [...this.readable, scratch];
    const assign = () =>
      this.random.below(6) ? this.assignment(own, '<=', names) : this.assignment([scratch], '=', names);
    // Yosys makes a latch of a bit that only an asynchronous reset assigns.
    const loads = own.map((name) => `if (${this.condition(['a', 'b'])} || a[0]) ${name} <= b;`).join('');
    const body = `begin ${scratch} = ${this.pick(this.readable)};${this.some(3, () => this.statement(names, assign)).join('')}end`;
    const reset = `begin ${own.map((name) => `${name} <= ${this.number()};`).join('')}end`;
    this.items.push(
      this.pick([
        `always @(posedge clk) ${body}`,
        `always @(posedge clk) begin ${body} if (rst) ${reset} end`,
        `always @(posedge clk or posedge rst) if (rst) ${reset} else begin ${loads} ${body} end`,
      ]),
    );
  }

  addMemory(register) {
    const name = `m${this.serial++}`;
    const address = () => this.pick(this.readable);
    const style = this.pick(['', '(* ram_style = "block" *)']);
    this.declarations.push(`${style} reg [3:0] ${name} [0:15]; integer ${name}_at;`);
    const write = () => `${name}[${address()}] <= ${this.expression(this.readable)};`;
    this.items.push(
      `initial for (${name}_at = 0; ${name}_at < 16; ${name}_at = ${name}_at + 1) ${name}[${name}_at] = ${name}_at * 7;`,
      `always @(posedge clk) if (${this.condition(this.readable)}) ${write()}`,
      `always @(posedge clk) if (${this.condition(this.readable)}) ${register} <= ${name}[${address()}];`,
    );
  }

  make() {
    const register = () => this.declare('reg', ` = ${this.number()}`);
    const [next, read] = [register(), register()];
    const blocks = range(3).map(() => this.some(4, register));
    this.readable.push(next, read, ...blocks.flat());
    this.addNext(next);
    for (let count = 0; count < 5; count++) this.pick([this.addWire, this.addLogic]).call(this);
    for (const own of blocks) this.addRegisters(own);
    this.addMemory(read);
    const shown = this.readable.slice(2).filter(() => this.random.below(3));
    return `module top (input clk, rst, input [3:0] a, b, output [${4 * shown.length + 3}:0] y);
      function [3:0] mixed(input [3:0] word); mixed = {word[0], word[3:1]} ^ 4'd5; endfunction
      ${[...this.declarations, ...this.items].join('\n')}
      assign y = {${[read, ...shown]}};
    endmodule\n`;
  }
}

export const flatModule = (seed) => new ModuleMaker(seed).make();
