// The logic of one generated module. All its words have W bits, and all its state has a power-up value.

export class Body {
  lines = [];
  words = ['a', 'b'];
  flags = ['go'];
  count = 0;

  /** `files` takes any data files. `constants` are the names that its file or a package declares. `sized` has the modules whose K has a size. */
  constructor(choices, { isSystemVerilog, constants, files, sized }) {
    Object.assign(this, { choices, isSystemVerilog, constants, files, sized });
  }

  name = (stem) => `${stem}${this.count++}`;
  add = (...lines) => this.lines.push(...lines.filter(Boolean));
  /** The latest are the likeliest, so that most logic reaches an output. */
  word = () => this.choices.pick(...this.words, ...this.words.slice(-2));
  flag = () => this.choices.pick(...this.flags, `(${this.word()} < ${this.word()})`, `(^${this.word()})`);

  expression() {
    const { word, flag } = this;
    const { pick } = this.choices;
    const constant = pick('K', 'K', 'LAST', '`STEP', '`FROM_SETTINGS', ...this.constants);
    return pick(
      `${word()} + ${constant}`,
      `${word()} ${pick('^', '-', '&', '|')} ${word()}`,
      `${flag()} ? ${word()} : ~${word()}`,
      `(K >>> 2) ^ ${word()}`,
      `${word()} + (K < 0) + (K > 100)`,
      `$signed(${word()}) >>> 1`,
      `\`MIX(${word()}, ${constant})`,
      `turn(${word()})`,
      `${word()} + $clog2(W) + MODE`,
    );
  }

  wire() {
    const name = this.name('w');
    const [value, other] = [this.expression(), this.expression()];
    const macro = this.choices.pick('FROM_SETTINGS', 'NEVER_DEFINED', 'STEP');
    this.add(
      this.choices.pick(
        `wire [W-1:0] ${name} = ${value};`,
        `wire [W-1:0] ${name};\n\`ifdef ${macro}\nassign ${name} = ${value};\n\`else\nassign ${name} = ${other};\n\`endif`,
      ),
    );
    this.words.push(name);
  }

  register() {
    const { pick } = this.choices;
    const name = this.name('r');
    const condition = pick('', `if (${this.flag()}) `, `if (${this.flag()}) ${name} <= K; else `);
    this.add(
      `reg [W-1:0] ${name} = ${pick(0, 0, 'K', "{W{1'b1}}")};`,
      `always @(${pick('posedge', 'posedge', 'posedge', 'negedge')} clk) ${condition}${name} <= ${pick('', `${name} + `)}(${this.expression()});`,
    );
    this.words.push(name);
  }

  memory() {
    const { pick, below, list } = this.choices;
    const [name, index, from, to, read] = ['memory', 'i', 'from', 'to', 'read'].map(this.name);
    const bits = pick(2, 2, 3, 5);
    const file = `data${Object.keys(this.files).length}.hex`;
    const fill = `for (${index} = 0; ${index} < ${2 ** bits}; ${index} = ${index} + 1) ${name}[${index}] = ${index} * 3 + K;`;
    const load = `$readmemh("${file}", ${name});`;
    const start = pick(fill, fill, `${fill} ${load}`, `${load} ${name}[1] = K;`);
    if (start.includes(load))
      this.files[file] = list(start.includes(fill) ? 2 : 2 ** bits, () => below(4)).join('\n');
    this.add(
      `reg [W-1:0] ${name} [0:${2 ** bits - 1}]; integer ${index};`,
      `initial begin ${start} end`,
      `wire [${bits - 1}:0] ${from} = {${this.flag()}, ${this.word()}}, ${to} = {${this.flag()}, ${this.word()}};`,
      pick(
        '',
        ...list(3, () => `always @(posedge clk) if (${this.flag()}) ${name}[${to}] <= ${this.expression()};`),
      ),
      pick(
        `wire [W-1:0] ${read} = ${name}[${from}];`,
        `reg [W-1:0] ${read} = 0; always @(posedge clk) ${read} <= ${name}[${from}];`,
        `reg [W-1:0] ${read} = 0; always @(posedge clk) if (${this.flag()}) ${read} <= ${name}[${from}];`,
      ),
    );
    this.words.push(read);
  }

  get outputs() {
    const latest = this.words
      .slice(2)
      .filter((_, index, all) => index >= all.length - 2 || this.choices.chance(0.7));
    return [
      `assign y = ${latest.join(' ^ ')};`,
      `assign z = ${this.flags.join(' ^ ')} ^ (${this.word()} == LAST);`,
    ];
  }
}
