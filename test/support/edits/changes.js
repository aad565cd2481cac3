// Follows parameters down the hierarchy, collecting the changes that each module allows.
import { readModules } from './read.js';
import { ModuleReader } from './statements.js';

/** The changes that can be made on one line, for each module built under `top`. */
export function findChanges(sources, includes, top) {
  const modules = readModules(sources, includes);
  if (!modules.has(top))
    throw new Error(`No module "${top}" in ${sources.map(({ file }) => file).join(', ')}`);
  const isOnOneLine = ({ first, last }) =>
    first.source && first.source === last.source && first.line === last.line;
  const found = new Map();

  function visit({ module, overrides, ports }, ancestors) {
    if (!modules.has(module) || ancestors.includes(module)) return;
    const reader = new ModuleReader(modules.get(module), overrides);
    const changes = new Set(reader.liveChanges(ports).filter(isOnOneLine));
    found.set(module, [...(found.get(module) ?? []), ...changes]);
    for (const instance of reader.instances) visit(instance, [...ancestors, module]);
  }

  visit({ module: top, overrides: new Map() }, []);
  return found;
}
