// Makes a kernel of a dataflow graph. It takes the attributes that CGRA tools use, which docs/research/kernels.md lists.
import { type Diagnostic, fail, listSome, type SourceLocation, warning } from '../../base/diagnostic.js';
import { getOrMake } from '../../base/maps.js';
import { KernelBuilder, now } from './builder.js';
import type { Attributed, Dataflow, DataflowEdge, DataflowNode } from './graph.js';
import type { Kernel, Operand, WordFormat } from './kernel.js';
import { FUNCTIONS, isOpcode, type Opcode, operandCount, truncated } from './opcodes.js';

type Kind = Opcode | 'reg' | 'phi';

const SYNONYMS: Readonly<Record<string, readonly string[]>> = {
  input: ['in', 'imp', 'istream'],
  output: ['out', 'exp', 'ostream'],
  const: ['constant'],
  load: ['lod', 'ld', 'memr'],
  store: ['str', 'st', 'memw'],
  mul: ['mult'],
  shl: ['sl', 'lsl', 'sll'],
  lshr: ['shr', 'sr', 'shrl', 'srl', 'lsr'],
  ashr: ['sra', 'shra', 'asr'],
  lt: ['slt', 'les'],
  ltu: ['ult'],
  ge: ['sge', 'bge'],
  geu: ['uge'],
  ne: ['neq', 'bne'],
  select: ['sel', 'mux'],
  pass: ['mov', 'copy', 'nop', 'route'],
  reg: ['reg', 'register', 'delay'],
  phi: ['phi'],
};
const MOST_DISTANCE = 1000;
const SHARED_MEMORY = 'memory';

function kindOf({ name, attributes, source }: DataflowNode): Kind {
  const { opcode, op, type, label } = attributes;
  const written = opcode ?? op ?? (type === 'op' ? undefined : type) ?? label ?? name;
  const word = /^[a-z]*/.exec(written.trim().toLowerCase())![0];
  // A last `i` marks an immediate operand.
  for (const each of [word, word.replace(/i$/, '')]) {
    const known = isOpcode(each) ? each : Object.keys(SYNONYMS).find((key) => SYNONYMS[key].includes(each));
    if (known && known !== 'exchange') return known as Kind;
  }
  const message =
    written === name
      ? `Node ${name} has no opcode.`
      : `This fabric has no operation ${written}, which ${name} needs.`;
  const hint = `The opcodes are input, output, const, load, store, reg, phi, ${Object.keys(FUNCTIONS).join(', ')}.`;
  return fail('unsupported', message, { ...source, hint });
}

function wholeNumber(text: string, what: string, [least, most]: number[], source: SourceLocation): number {
  const [, sign, digits] = /^\s*([+-]?)(\d+|0x[\da-f]+)\s*$/i.exec(text) ?? [];
  const value = Number(digits) * (sign === '-' ? -1 : 1);
  if (value >= least && value <= most) return value;
  return fail('bad-netlist', `${what} must be a whole number from ${least} to ${most}, not ${text}.`, source);
}

/** The first of some attributes that is set. */
function numberIn({ attributes, source }: Attributed, keys: string[], range: number[]): number | undefined {
  const key = keys.find((each) => attributes[each] !== undefined);
  return key === undefined ? undefined : wholeNumber(attributes[key]!, key, range, source);
}

const isOrder = ({ attributes: { order } }: DataflowEdge): boolean => order === 'true' || order === '1';

class Reader {
  readonly builder: KernelBuilder;
  private readonly kinds: Kind[];
  private readonly incoming: DataflowEdge[][];
  private readonly outgoing: DataflowEdge[][];
  /** Each node's result, and how to give it its operands once all have one. */
  private readonly results: number[] = [];
  private readonly connectors: (() => void)[] = [];
  private readonly memories = new Map<string, number>();
  private readonly carried = new Set<DataflowEdge>();
  private readonly range: number[];
  readonly valueless: DataflowNode[] = [];

  constructor(
    private readonly graph: Dataflow,
    private readonly format: WordFormat,
  ) {
    this.builder = new KernelBuilder(format);
    this.kinds = graph.nodes.map(kindOf);
    this.incoming = graph.nodes.map(() => []);
    this.outgoing = graph.nodes.map(() => []);
    for (const edge of graph.edges.filter((each) => !isOrder(each))) {
      this.incoming[edge.to].push(edge);
      this.outgoing[edge.from].push(edge);
    }
    this.range = [-(2 ** (format.wordBits - 1)), 2 ** format.wordBits - 1];
  }

  read(): void {
    const { graph, builder, results } = this;
    if (graph.carriesBackEdges) this.findBackEdges();
    graph.nodes.forEach((node, at) => results.push(this.addNode(node, at)));
    for (const connect of this.connectors) connect();
    for (const edge of graph.edges.filter(isOrder))
      builder.orders.push({ ...this.operandOf(edge), to: results[edge.to] });
    graph.nodes.forEach(({ name, source }, at) => {
      const [reader] = this.outgoing[at];
      const givesNothing = this.kinds[at] === 'output' || this.kinds[at] === 'store';
      if (givesNothing && reader)
        fail('bad-netlist', `${name} gives no value.`, {
          ...reader.source,
          hint: 'An edge that only orders has order=true.',
        });
      const isRead = this.outgoing[at].some(({ to }) => to !== at);
      if (givesNothing || isRead || this.kinds[at] === 'input' || this.kinds[at] === 'const') return;
      builder.add('output', [results[at]], { name, instance: 0, source }, this.format.wordBits);
    });
  }

  /** Finds the edges that close a cycle, in a search from the nodes in their order. */
  private findBackEdges(): void {
    const [FRESH, OPEN, DONE] = [0, 1, 2];
    const state = new Uint8Array(this.kinds.length);
    for (const start of state.keys()) {
      const stack = state[start] === FRESH ? [{ node: start, next: 0 }] : [];
      for (let top; (top = stack.at(-1));) {
        const edge = this.outgoing[top.node][top.next++];
        state[top.node] = edge ? OPEN : DONE;
        if (!edge) stack.pop();
        else if (this.operandOf(edge).distance > 0 || this.kinds[edge.to] === 'reg') continue;
        else if (state[edge.to] === OPEN) this.carried.add(edge);
        else if (state[edge.to] === FRESH) stack.push({ node: edge.to, next: 0 });
      }
    }
  }

  private operandOf(edge: DataflowEdge): Operand {
    const isCarried = this.carried.has(edge) || (edge.from === edge.to && this.kinds[edge.to] !== 'reg');
    const distance = numberIn(edge, ['distance', 'latency'], [0, MOST_DISTANCE]) ?? Number(isCarried);
    return { from: this.results[edge.from], distance };
  }

  private wordIn(node: DataflowNode, keys: string[]): number | undefined {
    const value = numberIn(node, keys, this.range);
    return value === undefined ? undefined : truncated(value, this.format.wordBits);
  }

  /** An operand that no edge gives is the node's own value, or else an input. The last of `most` may be left out. */
  private operandsOf(at: number, least: number, most = least): Operand[] {
    const node = this.graph.nodes[at];
    const { name, source } = node;
    const operands = new Array<Operand | undefined>(least).fill(undefined);
    const slots = this.incoming[at].map((edge) => numberIn(edge, ['operand', 'port'], [0, 99]));
    this.incoming[at].forEach((edge, index) => {
      let slot = slots[index] ?? 0;
      while (slots[index] === undefined && (operands[slot] || slots.includes(slot))) slot++;
      if (slot >= most)
        fail(
          'bad-netlist',
          `${name} takes ${most} operand${most === 1 ? '' : 's'}, and this is number ${slot}, counting from 0.`,
          edge.source,
        );
      if (operands[slot])
        fail('multiple-drivers', `Operand ${slot} of ${name} already has an edge.`, edge.source);
      operands[slot] = this.operandOf(edge);
    });
    const immediate = this.wordIn(node, ['value']);
    return Array.from(operands, (operand, slot) => {
      if (operand) return operand;
      const origin = { name: `${name}.${slot}`, instance: 0, source };
      if (immediate !== undefined) return now(this.builder.add('const', [], origin, immediate));
      return now(this.builder.add('input', [], origin, this.format.wordBits));
    });
  }

  private addNode(node: DataflowNode, at: number): number {
    const { builder, connectors } = this;
    const [kind, origin] = [this.kinds[at], { name: node.name, instance: 0, source: node.source }];
    if (kind === 'reg') {
      const { output, connect } = builder.register(this.wordIn(node, ['init']) ?? 0, origin);
      connectors.push(() => connect(this.operandsOf(at, 1)[0]));
      return output;
    }
    const draft = builder.add(kind === 'phi' ? 'select' : kind, [], origin, this.argumentOf(node, kind));
    connectors.push(() => (builder.drafts[draft].operands = this.arrange(at, kind)));
    return draft;
  }

  /**
   * A graph gives a store its word first. A phi takes its first operand in the first iteration, and then its second.
   */
  private arrange(at: number, kind: Exclude<Kind, 'reg'>): Operand[] {
    if (kind === 'store') {
      const [word, address, ...enable] = this.operandsOf(at, 2, 3);
      return [address, word, ...enable];
    }
    if (kind !== 'phi') return this.operandsOf(at, operandCount(kind));
    const [first, later] = this.operandsOf(at, 2);
    const distance = Math.max(1, later.distance);
    const hasBegun = {
      from: this.builder.constant(1, { instance: 0, source: this.graph.nodes[at].source }),
      distance,
    };
    return [hasBegun, { ...later, distance }, first];
  }

  private argumentOf(node: DataflowNode, kind: Kind): number {
    if (kind === 'input' || kind === 'output')
      return numberIn(node, ['bits'], [1, this.format.wordBits]) ?? this.format.wordBits;
    if (kind === 'load' || kind === 'store')
      return getOrMake(this.memories, memoryOf(node), (name) => this.addMemory(name));
    if (kind !== 'const') return 0;
    const value = this.wordIn(node, ['value', 'const_value', 'constVal']);
    if (value === undefined) this.valueless.push(node);
    return value ?? 0;
  }

  private addMemory(name: string): number {
    const own = this.graph.nodes.filter(
      (node, at) => /load|store/.test(this.kinds[at]) && memoryOf(node) === name,
    );
    const sized = own.find(({ attributes }) => attributes.words !== undefined) ?? own[0];
    const words = numberIn(sized, ['words'], [1, 2 ** 30]) ?? this.format.memoryWords;
    if (words & (words - 1)) fail('bad-netlist', `words must be a power of two, not ${words}.`, sized.source);
    const { attributes, source } = own.find((node) => node.attributes.contents !== undefined) ?? sized;
    const contents = (attributes.contents?.match(/[^\s,]+/g) ?? []).map((word) =>
      truncated(wholeNumber(word, `A word of ${name}`, this.range, source), this.format.wordBits),
    );
    if (contents.length > words)
      fail('bad-netlist', `${name} has ${words} words, not ${contents.length}.`, source);
    return this.builder.addMemory({ name, words, contents, source: sized.source });
  }
}

const memoryOf = ({ attributes: { memory, array } }: DataflowNode): string =>
  memory ?? array ?? SHARED_MEMORY;

export function kernelOfGraph(
  name: string,
  graph: Dataflow,
  format: WordFormat,
  warnings: Diagnostic[],
): Kernel {
  const reader = new Reader(graph, format);
  reader.read();
  const { valueless, builder } = reader;
  if (valueless.length > 0)
    warnings.push(
      warning(
        'bad-netlist',
        `No value is given for ${listSome(valueless.map((node) => node.name))}, so it is 0.`,
        valueless[0].source,
      ),
    );
  return builder.finish(name, [{ path: name, module: name, parent: -1 }]);
}
