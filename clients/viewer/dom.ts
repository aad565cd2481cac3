// Builds the page's elements. Strings only ever become text nodes, so no name can act as markup.
import { visible } from '../words.js';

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

/** Fills a section, which is hidden if it has no body. A list in it keeps its scroll position. */
export function fillSection(id: string, title: string, ...body: Child[]): void {
  const section = byId(id);
  const scrollTop = section.querySelector('ul')?.scrollTop ?? 0;
  fill(section, ...(body.some(Boolean) ? [element('h2', '', title), ...body] : []));
  section.querySelector('ul')?.scrollTo(0, scrollTop);
}

/** One line of a list, which does something when it is chosen. */
export function row(title: string, onChoice: () => void, ...children: Child[]): HTMLElement {
  const button = element('button', '', ...children);
  button.title = visible(title);
  button.addEventListener('click', onChoice);
  return element('li', '', button);
}
