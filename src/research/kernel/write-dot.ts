// Writes a kernel as a dataflow graph that Refit, and Graphviz, can read.
import type { Kernel, Operation } from './kernel.js';
import { unitFor } from './opcodes.js';

/** Names are words without quotes or backslashes. */
const listed = (attributes: Record<string, string | number | undefined>): string =>
  Object.entries(attributes)
    .flatMap(([key, value]) =>
      value === undefined ? [] : `${key}=${/^\w+$/.test(`${value}`) ? value : `"${value}"`}`,
    )
    .join(', ');

export function writeDot({ operations, memories, orders }: Kernel): string {
  const described = new Set<number>();
  function attributesOf({ opcode, argument }: Operation): string {
    if (unitFor(opcode) !== 'ram')
      return listed({
        opcode,
        [opcode === 'const' ? 'value' : 'bits']: opcode === 'const' || argument > 0 ? argument : undefined,
      });
    const { name, words, contents } = memories[argument];
    const isFirst = !described.has(argument);
    described.add(argument);
    return `${listed({ opcode, words, contents: isFirst && contents.length > 0 ? `${contents},` : undefined })}, memory="${name}"`;
  }
  const edge = (from: number, to: number, attributes: Parameters<typeof listed>[0]): string =>
    `  "${operations[from].name}" -> "${operations[to].name}" [${listed(attributes)}];`;
  return [
    'digraph {',
    ...operations.map((operation) => `  "${operation.name}" [${attributesOf(operation)}];`),
    ...operations.flatMap(({ opcode, operands }, to) =>
      operands.map(({ from, distance }, pin) =>
        edge(from, to, {
          operand: opcode === 'store' && pin < 2 ? 1 - pin : pin,
          distance: distance || undefined,
        }),
      ),
    ),
    ...orders.map(({ from, to, distance }) => edge(from, to, { order: 'true', distance, style: 'dashed' })),
    '}\n',
  ].join('\n');
}
