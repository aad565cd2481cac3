// Resolves the names of pins in an architecture file, such as `ble[3:0].in[1]`.
import type { Element } from './element.js';

export const MOST_PINS = 255;

/** One copy of a block: the pins of each of its ports. */
export type Ports<Pin> = ReadonlyMap<string, readonly Pin[]>;

export const portsOf = (block: Element): Element[] =>
  block.children.filter(({ name }) => ['input', 'output', 'clock'].includes(name));

/** `blocks` has the copies of each block that `owner` may name. */
export function resolve<Pin>(
  owner: Element,
  words: string[],
  blocks: ReadonlyMap<string, readonly Ports<Pin>[]>,
): Pin[] {
  return words.flatMap((word) => {
    const [, block, copies, port, pins] =
      /^([^.[]+)(?:\[([\d:]+)\])?\.([^.[]+)(?:\[([\d:]+)\])?$/.exec(word) ?? [];
    const within = <Item>(items: readonly Item[] | undefined, range: string | undefined): Item[] => {
      const ends = range?.split(':').map(Number) ?? [0, (items?.length ?? 0) - 1];
      if (!items || Math.max(...ends) >= items.length)
        return owner.refuse(`names ${word.slice(0, 60)}, and there is no such pin`);
      return items.slice(Math.min(...ends), Math.max(...ends) + 1);
    };
    return within(blocks.get(block), copies).flatMap((copy) => within(copy.get(port), pins));
  });
}
