// Parses an architecture file into elements that know their lines.
import { createRequire } from 'node:module';
import { fail } from '../../../src/base/diagnostic.js';
import { lineAt } from '../../../src/base/json.js';
import { checkLimit } from '../../../src/base/limits.js';
import { Element } from '../../../src/research/fabrics/island/vtr/element.js';

type Node = Record<string | symbol, unknown>;

const [ATTRIBUTES, TEXT] = [':@', '#text'];

export function parseXml(text: string, file: string): Element {
  // The parser is loaded only now, since that takes a while and most builds have no such file.
  const { XMLParser, XMLValidator } = createRequire(import.meta.url)(
    'fast-xml-parser',
  ) as typeof import('fast-xml-parser');
  const refuse = (problem: string, line = 1): never =>
    fail('bad-architecture', `This is not sound XML: ${problem.slice(0, 200)}`, { file, line });
  checkLimit('bytes in an architecture file', text.length, { file, line: 1 });
  if (text.includes('<!DOCTYPE'))
    fail('unsupported', '<!DOCTYPE> is not supported.', {
      file,
      line: lineAt(text, text.indexOf('<!DOCTYPE')),
    });
  const validation = XMLValidator.validate(text);
  if (validation !== true) refuse(validation.err.msg, validation.err.line);

  // Elements come in the order of the text, so each line is counted once.
  let [counted, line] = [0, 1];
  const elementsOf = (nodes: Node[]): Element[] =>
    nodes.flatMap((node) => {
      const name = Object.keys(node).find((key) => key !== ATTRIBUTES)!;
      if (name === TEXT) return [];
      const { startIndex = counted } = node[XMLParser.getMetaDataSymbol() as symbol] as {
        startIndex?: number;
      };
      for (; counted < startIndex; counted++) if (text[counted] === '\n') line++;
      const [source, inner] = [{ file, line }, node[name] as Node[]];
      const attributes = new Map(Object.entries((node[ATTRIBUTES] ?? {}) as Record<string, string>));
      return new Element(
        name,
        attributes,
        elementsOf(inner),
        inner.map((each) => each[TEXT] ?? '').join(' '),
        source,
      );
    });
  const parser = new XMLParser({
    ...{ preserveOrder: true, captureMetaData: true, ignoreAttributes: false, attributeNamePrefix: '' },
    ...{ parseTagValue: false, processEntities: false, ignoreDeclaration: true, ignorePiTags: true },
  });
  let nodes: Node[];
  try {
    nodes = parser.parse(text);
  } catch (thrown) {
    return refuse((thrown as Error).message);
  }
  return elementsOf(nodes)[0] ?? refuse('it has no element.');
}
