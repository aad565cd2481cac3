// Stands in for load-research.ts on Node 21 to 22.11, which cannot `require` an ES module. It loads everything at once.
import * as catalog from './research/catalog.js';
import * as settings from './research/settings.js';

export const loadResearchSettings = (): typeof settings => settings;
export const loadResearchCatalog = (): typeof catalog => catalog;
