// The viewer as one page, so that the server has one thing to serve and no request can name a file to read.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';

export interface Page {
  html: string;
  headers: Record<string, string>;
}

const read = (name: string): string => readFileSync(new URL(`../../viewer/${name}`, import.meta.url), 'utf8');
const allow = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** Throws if the viewer has not been built. */
export function loadPage(): Page {
  const script = read('viewer.js').replace(/<(?=\/script|!--)/gi, '\\x3c');
  const style = read('viewer.css');
  // No script runs but ours, whatever a name holds, and no other page can frame the buttons.
  const policy = [
    `default-src 'none'; script-src ${allow(script)}; style-src ${allow(style)}`,
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  ].join('; ');
  return {
    html: read('index.html')
      .replace('<!-- style -->', () => `<style>${style}</style>`)
      .replace('<!-- script -->', () => `<script>${script}</script>`),
    headers: {
      'Content-Type': 'text/html; charset=utf-8',
      'Content-Security-Policy': policy,
      'Referrer-Policy': 'no-referrer',
      'Cache-Control': 'no-store',
    },
  };
}
