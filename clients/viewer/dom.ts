// Builds the page's elements. Strings only ever become text nodes, so no name can act as markup.
import type { Diagnostic } from '../../protocol/messages.js';
import { placeOf, visible } from '../words.js';

export type Child = Node | string | undefined;

export const byId = <Kind extends HTMLElement>(id: string): Kind => document.getElementById(id) as Kind;

const toNodes = (children: Child[]): (Node | string)[] =>
  children.flatMap((child) => (typeof child === 'string' ? visible(child) : (child ?? [])));

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...toNodes(children));
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  fill(made, ...children);
  return made;
}

/** An element of an SVG drawing. */
export function mark(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): Element {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

export const span = (className: string, text: string): HTMLElement => element('span', className, text);

/** A source line without its file's folder, for a narrow column. */
export const shortPlaceOf = ({ file, line }: Pick<Diagnostic, 'file' | 'line'>): string =>
  placeOf({ file: file?.split(/[/\\]/).at(-1), line });

/** Whether a key press is the page's to act on: it has no modifier, and no text field or menu is taking it. */
export function isShortcut({ target, ctrlKey, metaKey, altKey, defaultPrevented }: KeyboardEvent): boolean {
  const isTaken = target instanceof Element && target.matches('input[type=search], select');
  return !(isTaken || ctrlKey || metaKey || altKey || defaultPrevented);
}

/** Fills a section, which is hidden if it has no body. Its lists keep their scroll positions. */
export function fillSection(id: string, title: string, ...body: Child[]): void {
  const section = byId(id);
  const scrollTops = [...section.querySelectorAll('ul')].map(({ scrollTop }) => scrollTop);
  fill(section, ...(body.some(Boolean) ? [element('h2', '', title), ...body] : []));
  section.querySelectorAll('ul').forEach((list, at) => list.scrollTo(0, scrollTops[at] ?? 0));
}

/** Scrolls the panels so that a section's top is in view. */
export function bringIntoView(id: string): void {
  const [section, panels] = [byId(id), byId('panels')];
  const [top, height] = [section.offsetTop, Math.min(section.offsetHeight, panels.clientHeight)];
  panels.scrollTop = Math.min(top, Math.max(panels.scrollTop, top + height - panels.clientHeight));
}

/** One line of a list, which does something when it is chosen. */
export function row(title: string, onChoice: () => void, ...children: Child[]): HTMLElement {
  const button = element('button', '', ...children);
  button.title = visible(title);
  button.addEventListener('click', onChoice);
  return element('li', '', button);
}
