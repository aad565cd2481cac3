// Kernels in this process: reading them, running a configuration, and the references that it is compared with.
import path from 'node:path';
import { Compiler } from '../../dist/daemon/compile/compiler.js';
import { parseDot } from '../../dist/daemon/project/research/dot.js';
import { Random } from '../../dist/src/base/random.js';
import { readConfiguration } from '../../dist/src/research/fabrics/word/check/configuration.js';
import { simulate } from '../../dist/src/research/fabrics/word/simulate.js';
import { asNetlist, dataflowIn } from '../../dist/src/research/kernel/graph.js';
import { valueOfRun } from './compile.js';
import { synthesize } from '../../dist/daemon/compile/synth/synthesize.js';
import { Project, run } from './project.js';

export const EXAMPLES = ['fir', 'fft', 'matmul', 'sort', 'sobel', 'cordic', 'recurrence'];
export const exampleProject = (name) => Project.copyOf(path.join('examples/kernels', name));

export const graphOf = async (text, carriesBackEdges = false) =>
  asNetlist('graph', { ...(await parseDot(text, 'graph.dot')), carriesBackEdges });

/** What the front end makes of a project, for any word-level fabric. */
export async function netlistOf(project, flags = {}) {
  const compiler = new Compiler();
  const mapped = valueOfRun(compiler, project, { device: 'rapid', ...flags }, { work: synthesize });
  return (await mapped.finally(() => compiler.close())).netlist;
}

/** Words of all sizes. A stream of one bit is high a fifth of the time. */
export function randomStreams(ports, seed, iterations) {
  const random = new Random(seed);
  const word = (bits) =>
    bits === 1
      ? Number(random.below(5) === 0)
      : Number(
          BigInt.asUintN(
            bits,
            BigInt(
              Math.floor(
                (random.next() - 0.5) * 2 ** (random.below(2) === 0 ? bits : 1 + random.below(bits)),
              ),
            ),
          ),
        );
  return new Map(ports.map(({ name, bits }) => [name, Array.from({ length: iterations }, () => word(bits))]));
}

export const inputsOf = (config) =>
  readConfiguration(config, 'config').operations.flatMap(({ opcode, name, argument }) =>
    opcode === 'input' ? { name, bits: argument } : [],
  );

export const runConfiguration = (config, inputs, iterations) =>
  simulate(readConfiguration(config, 'config'), inputs, iterations);

/** The outputs in each cycle, just before the clock rises, by Icarus Verilog. The clock is `clk`. */
export async function runVerilog(project, { top, ports }, inputs, iterations) {
  const of = (direction) => ports.filter((port) => port.direction === direction && port.name !== 'clk');
  const clock = ports.some(({ name }) => name === 'clk') ? ['clk'] : [];
  const [ins, outs] = [of('input'), of('output')];
  const cycles = Array.from({ length: iterations }, (_, at) =>
    [
      ...ins.map(({ name }) => `${name} = ${inputs.get(name)?.[at] ?? 0};`),
      `#1 $display("${outs.map(() => '%h').join(' ')}", ${outs.map(({ name }) => name)}); clk = 1; #1 clk = 0;`,
    ].join(' '),
  );
  const bench = Project.of({
    'bench.v': `module bench; reg clk = 0;
      ${ins.map(({ name, bits }) => `reg [${bits.length - 1}:0] ${name};`).join(' ')}
      ${outs.map(({ name, bits }) => `wire [${bits.length - 1}:0] ${name};`).join(' ')}
      ${top} unit (${[...clock, ...[...ins, ...outs].map(({ name }) => name)].map((name) => `.${name}(${name})`)});
      initial begin\n${cycles.join('\n')}\nend endmodule`,
  });
  await run(
    'iverilog',
    ['-s', 'bench', '-o', bench.path('bench'), bench.path('bench.v'), ...project.settings.files],
    { cwd: project.folder },
  );
  const rows = (await run('vvp', ['-n', bench.path('bench')])).stdout.trim().split('\n');
  return new Map(
    outs.map(({ name }, column) => [name, rows.map((row) => Number(`0x${row.split(' ')[column]}`))]),
  );
}

/** What each opcode means, written apart from the product's and on whole numbers of any size. */
function meaningsAt(bits) {
  const signed = (word) => BigInt.asIntN(bits, word);
  const size = BigInt(bits);
  return {
    add: (a, b) => a + b,
    sub: (a, b) => a - b,
    mul: (a, b) => a * b,
    mulh: (a, b) => (signed(a) * signed(b)) >> size,
    mulhu: (a, b) => (a * b) >> size,
    and: (a, b) => a & b,
    or: (a, b) => a | b,
    xor: (a, b) => a ^ b,
    shl: (a, b) => (b < size ? a << b : 0n),
    lshr: (a, b) => a >> b,
    ashr: (a, b) => signed(a) >> b,
    eq: (a, b) => a === b,
    ne: (a, b) => a !== b,
    lt: (a, b) => signed(a) < signed(b),
    ge: (a, b) => signed(a) >= signed(b),
    ltu: (a, b) => a < b,
    geu: (a, b) => a >= b,
    min: (a, b) => (signed(a) < signed(b) ? a : b),
    max: (a, b) => (signed(a) < signed(b) ? b : a),
    select: (condition, a, b) => (condition % 2n ? a : b),
    abs: (a) => (signed(a) < 0n ? -signed(a) : a),
    neg: (a) => -a,
    not: (a) => ~a,
    pass: (a) => a,
  };
}

const MEMORY_WORDS = 4;

/**
 * A loop as a list of nodes in the order of their work, each with a name, an opcode, and operands as a node and a distance.
 * A word from an earlier iteration comes from up to `reach` nodes on. `stores` may be 1, which comes last, or more, which come anywhere.
 */
export function randomLoop(
  seed,
  { operations = 20, stores = 0, mostDistance = 3, carriedShare = 0.25, reach = 3 } = {},
) {
  const random = new Random(seed);
  const meanings = Object.entries(meaningsAt(16));
  const nodes = ['a', 'b'].map((name) => ({ name, opcode: 'input', operands: [] }));
  nodes.push({ name: 'k', opcode: 'const', value: random.below(9), operands: [] });
  const kinds = Array.from({ length: operations }, () =>
    stores > 0 && random.below(8) === 0 ? 'load' : undefined,
  );
  for (let store = 0; store < stores; store++)
    kinds.splice(stores === 1 ? operations : random.below(operations), 0, 'store');
  const total = nodes.length + kinds.length;
  const isValue = (node) => kinds[node - 3] !== 'store';
  const operand = () => {
    const distance = random.next() < carriedShare ? 1 + random.below(mostDistance) : 0;
    const end = Math.min(total, nodes.length + (distance > 0 ? reach : 0));
    const from = end - 1 - Math.floor(end * random.next() ** 3);
    return isValue(from) ? [from, distance] : operand();
  };
  for (const kind of kinds) {
    // Sums keep the words lively, where a run of tests would leave only zeros.
    const [opcode, meaning] =
      meanings[random.below(2) === 0 ? random.below(2) : random.below(meanings.length)];
    const count = kind === 'load' ? 1 : kind === 'store' ? 2 + random.below(2) : meaning.length;
    nodes.push({
      name: `node_${nodes.length}_`,
      opcode: kind ?? opcode,
      operands: Array.from({ length: count }, operand),
    });
  }
  const isRead = (node) =>
    nodes.slice(node + 1).some(({ operands }) => operands.some(([from]) => from === node));
  for (let node = 3; node < total; node++)
    if (isValue(node) && !isRead(node))
      nodes.push({ name: `out${node}`, opcode: 'output', operands: [[node, 0]] });
  return nodes;
}

export function dotOf(nodes) {
  const more = ({ opcode, value }) =>
    opcode === 'const'
      ? `, value=${value}`
      : /load|store/.test(opcode)
        ? `, words=${MEMORY_WORDS}, contents="5, 6"`
        : '';
  const edges = nodes.flatMap(({ name, operands }) =>
    operands.map(
      ([from, distance], operand) =>
        `${nodes[from].name} -> ${name} [operand=${operand}, distance=${distance}];`,
    ),
  );
  return `digraph G {\n${[...nodes.map((node) => `${node.name} [opcode=${node.opcode}${more(node)}];`), ...edges].join('\n')}\n}\n`;
}

/** The loop's outputs, and its memory at the end. */
export function interpret(nodes, inputs, iterations, bits) {
  const meanings = meaningsAt(bits);
  const memory = [5n, 6n, 0n, 0n];
  const results = nodes.map(() => []);
  for (let iteration = 0; iteration < iterations; iteration++) {
    nodes.forEach(({ name, opcode, value, operands }, node) => {
      const words = operands.map(([from, distance]) => results[from][iteration - distance] ?? 0n);
      const [first, address, enable = 1n] = words;
      if (opcode === 'store' && enable % 2n) memory[address % BigInt(MEMORY_WORDS)] = first;
      const others = {
        input: () => inputs.get(name)?.[iteration] ?? 0,
        const: () => value,
        load: () => memory[first % BigInt(MEMORY_WORDS)],
      };
      results[node].push(
        BigInt.asUintN(bits, BigInt((meanings[opcode] ?? others[opcode] ?? meanings.pass)(...words))),
      );
    });
  }
  const outputs = nodes.flatMap(({ name, opcode }, node) =>
    opcode === 'output' ? [[name, results[node].map(Number)]] : [],
  );
  return { outputs: new Map(outputs), memory: memory.map(Number) };
}

/** The example's graph, in the words of its comment. */
function runResonator(inputs) {
  const [y, peak] = [[], []];
  const word = (value) => (value << 16) >> 16;
  inputs.get('x').forEach((x, n) => {
    y.push(word(x + (word(27 * (y[n - 1] ?? 0) - 14 * (y[n - 2] ?? 0)) >> 4)));
    peak.push(Math.max(peak[n - 1] ?? 0, word(Math.abs(y[n]))));
  });
  return new Map(
    Object.entries({ y, peak }).map(([name, words]) => [name, words.map((each) => each & 0xffff)]),
  );
}

/** On random inputs. A project that is no Verilog is the resonator, on words of 16 bits. */
export async function simulatesLikeSource(project, netlist, config, iterations = 150) {
  const inputs = randomStreams(inputsOf(config), 1, iterations);
  const wanted = dataflowIn(netlist)
    ? runResonator(inputs)
    : await runVerilog(project, netlist, inputs, iterations);
  const { outputs } = runConfiguration(config, inputs, iterations);
  return (
    outputs.size === wanted.size &&
    [...wanted].every(([name, words]) => String(words) === String(outputs.get(name)))
  );
}
