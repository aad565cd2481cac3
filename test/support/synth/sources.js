// Small projects written out in a test.
import { Project } from '../project.js';

/** `sources` is the text of top.sv, or else files by name. Those that end in .v or .sv are the sources, in order. */
export function projectOf(sources, settings = {}) {
  const files = typeof sources === 'string' ? { 'top.sv': sources } : sources;
  const names = Object.keys(files).filter((name) => /\.s?v$/.test(name));
  return Project.of({ ...files, 'refit.json': { files: names, top: 'top', ...settings } });
}

export const countOf = ({ cells }, pattern) => cells.filter(({ type }) => pattern.test(type)).length;
