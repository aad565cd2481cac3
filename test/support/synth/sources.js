// Small projects written out in a test.
import { LIBRARY as ECP5 } from '../../../dist/src/families/ecp5/primitives.js';
import { LIBRARY as ICE40 } from '../../../dist/src/families/ice40/primitives.js';
import { writeJson } from '../../../dist/src/netlist/write-json.js';
import { Project } from '../project.js';

/** `sources` is the text of top.sv, or else files by name. Those that end in .v or .sv are the sources, in order. */
export function projectOf(sources, settings = {}) {
  const files = typeof sources === 'string' ? { 'top.sv': sources } : sources;
  const names = Object.keys(files).filter((name) => /\.s?v$/.test(name));
  return Project.of({ ...files, 'refit.json': { files: names, top: 'top', ...settings } });
}

export const countOf = ({ cells }, pattern) => cells.filter(({ type }) => pattern.test(type)).length;

export const jsonOf = (netlist) => Buffer.from(writeJson(netlist, new Map([...ICE40, ...ECP5]))).toString();
