// Loads the papers' fabrics, algorithms and settings, which a build for a real chip has no need of.
import { createRequire } from 'node:module';

// Settings are read synchronously. package.json makes this file `#research` only if Node can `require` an ES module.
const require = createRequire(import.meta.url);

export const loadResearchSettings = (): typeof import('./research/settings.js') =>
  require('./research/settings.js');
export const loadResearchCatalog = (): typeof import('./research/catalog.js') =>
  require('./research/catalog.js');
