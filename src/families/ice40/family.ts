// Lattice iCE40 as a family.
import type { Family } from '../family.js';
import { ICE40_INFO } from './info.js';
import { loadChip } from './load.js';
import { readPcf } from './pcf.js';
import { ice40Target } from './target.js';
import { TECHNOLOGY } from './technology.js';

export const ICE40: Family = {
  info: ICE40_INFO,
  technology: TECHNOLOGY,
  readPins: readPcf,
  open: (part, data) => ice40Target(loadChip(data, part.device, part.package)),
  loadModels: async () => (await import('./models/models.js')).ICE40_MODELS,
  loadProjectReader: async () => (await import('./project-reader.js')).PROJECT_READER,
};
