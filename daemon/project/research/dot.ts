// Parses a Graphviz DOT file into nodes and edges that know their lines.
import type { AttributeASTNode, ClusterStatementASTNode, DotASTNode, NodeRefASTNode } from '@ts-graphviz/ast';
import { fail, type SourceLocation } from '../../../src/base/diagnostic.js';
import { checkLimit } from '../../../src/base/limits.js';
import { getOrMake } from '../../../src/base/maps.js';
import type { Attributed, Dataflow, DataflowEdge, DataflowNode } from '../../../src/research/kernel/graph.js';

type Attributes = Attributed['attributes'];
type Defaults = Record<string, Attributes>;

function attributesOf(children: readonly { type: string }[]): Attributes {
  const own = children.filter((child): child is AttributeASTNode => child.type === 'Attribute');
  return Object.fromEntries(own.map(({ key, value }) => [key.value, value.value]));
}

class GraphReader {
  readonly nodes: DataflowNode[] = [];
  readonly edges: DataflowEdge[] = [];
  private readonly numbers = new Map<string, number>();

  constructor(private readonly file: string) {}

  /** `node [...]` and `edge [...]` hold to the end of their subgraph. */
  read(statements: ClusterStatementASTNode[], outer: Defaults): void {
    const defaults = { ...outer };
    for (const statement of statements) {
      const source = { file: this.file, line: statement.location?.start.line ?? 1 };
      const own = attributesOf(statement.children);
      if (statement.type === 'Subgraph') this.read(statement.children, defaults);
      if (statement.type === 'AttributeList')
        defaults[statement.kind] = { ...defaults[statement.kind], ...own };
      if (statement.type === 'Node') {
        const at = this.numberOf(statement.id.value, defaults, source);
        const { name, attributes } = this.nodes[at];
        if (Object.keys(own).length > 0)
          this.nodes[at] = { name, attributes: { ...attributes, ...own }, source };
      }
      if (statement.type !== 'Edge') continue;
      const ends = statement.targets.map((target) =>
        (target.type === 'NodeRef' ? [target] : (target.children as NodeRefASTNode[])).map(({ id }) =>
          this.numberOf(id.value, defaults, source),
        ),
      );
      const attributes = { ...defaults.Edge, ...own };
      ends.slice(1).forEach((heads, index) => {
        checkLimit('edges in a graph', this.edges.length + ends[index].length * heads.length, source);
        for (const from of ends[index])
          for (const to of heads) this.edges.push({ from, to, attributes, source });
      });
    }
  }

  private numberOf(name: string, defaults: Defaults, source: SourceLocation): number {
    return getOrMake(
      this.numbers,
      name,
      () => this.nodes.push({ name, attributes: defaults.Node ?? {}, source }) - 1,
    );
  }
}

export async function parseDot(text: string, file: string): Promise<Omit<Dataflow, 'carriesBackEdges'>> {
  checkLimit('bytes in a graph', text.length, { file, line: 1 });
  // The parser is loaded only now, since that takes a tenth of a second.
  const { parse } = await import('@ts-graphviz/ast');
  let root: DotASTNode;
  try {
    root = parse(text, { maxASTNodes: 0 });
  } catch (thrown) {
    const { message, cause } = thrown as Error & { cause?: { location?: { start: { line: number } } } };
    const line = cause?.location?.start.line;
    const problem =
      line === undefined && text.trim() !== '' ? 'it is nested too deeply.' : message.slice(0, 200);
    return fail('syntax', `This is not sound DOT: ${problem}`, { file, line: line ?? 1 });
  }
  const graph = root.children.find((child) => child.type === 'Graph');
  if (!graph?.directed)
    return fail('bad-netlist', 'A dataflow graph must be a digraph.', {
      file,
      line: graph?.location?.start.line ?? 1,
    });
  const reader = new GraphReader(file);
  reader.read(graph.children, {});
  if (reader.nodes.length === 0) fail('bad-netlist', 'The graph has no nodes.', { file, line: 1 });
  return { nodes: reader.nodes, edges: reader.edges };
}
