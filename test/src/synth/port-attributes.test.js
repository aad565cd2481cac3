// A top-level port's attributes and line go from a netlist file through synthesis and back into one.
import { expect, it } from 'vitest';
import { LIBRARY } from '../../../dist/src/families/ice40/primitives.js';
import { flattenFile } from '../../../dist/src/netlist/flatten.js';
import { readModules } from '../../../dist/src/netlist/read-json.js';
import { writeJson } from '../../../dist/src/netlist/write-json.js';
import { mapped } from '../../support/synth/circuits.js';

const read = (text) =>
  flattenFile(readModules(text, 'top.json'), { file: 'top.json', isPrimitive: (type) => LIBRARY.has(type) });

it("keeps a port's attributes and line through synthesis and the written netlist", () => {
  const attributes = { PULLUP: '1', PULLUP_RESISTOR: '10K' };
  const top = {
    ports: { key: { direction: 'input', bits: [2] }, lamp: { direction: 'output', bits: [3] } },
    cells: { $1: { type: '$not', connections: { A: [2], Y: [3] } } },
    netnames: { key: { bits: [2], attributes: { ...attributes, src: 'tôp.v:7.3-7.9' } } },
  };
  const netlist = mapped(read(JSON.stringify({ modules: { top } })));
  const again = read(new TextDecoder().decode(writeJson(netlist, LIBRARY)));
  for (const { ports } of [netlist, again]) {
    expect(ports[0]).toMatchObject({ name: 'key', attributes, source: { file: 'tôp.v', line: 7 } });
    expect(ports[1].attributes).toBeUndefined();
  }
});
