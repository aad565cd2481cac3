// Loads a project's sources for the edit generator.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

/** What `generateEdits` needs from a folder with a refit.json: `{sources, includes, top}`. */
export function readProject(folder) {
  const { files, top } = JSON.parse(readFileSync(path.join(folder, 'refit.json'), 'utf8'));
  const includes = {};

  function read(location) {
    const text = readFileSync(location, 'utf8');
    for (const [, name] of text.matchAll(/`include\s*"([^"]+)"/g)) {
      const found = [path.dirname(location), folder].map((base) => path.resolve(base, name)).find(existsSync);
      if (!found || name in includes) continue;
      includes[name] = '';
      includes[name] = read(found);
    }
    return text;
  }

  return { sources: files.map((file) => ({ file, text: read(path.resolve(folder, file)) })), includes, top };
}
