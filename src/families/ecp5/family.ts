// Lattice ECP5 as a family.
import type { Family } from '../family.js';
import { ECP5_INFO } from './info.js';
import { loadChip } from './load.js';
import { readLpf } from './lpf.js';
import { TECHNOLOGY } from './synth/technology.js';
import { ecp5Target } from './target.js';

export const ECP5: Family = {
  info: ECP5_INFO,
  technology: TECHNOLOGY,
  readPins: readLpf,
  open: (part, data) => ecp5Target(loadChip(data, part)),
  loadModels: async () => (await import('./models/models.js')).ECP5_MODELS,
  loadProjectReader: async () => (await import('./project-reader.js')).PROJECT_READER,
};
