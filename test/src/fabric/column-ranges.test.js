// A value that a narrow column cannot hold is refused, where a typed array would wrap it in silence.
import { expect, it } from 'vitest';
import { buildDesign } from '../../../dist/src/design/build-design.js';
import { PackedCells } from '../../../dist/src/design/packed.js';
import { buildSites } from '../../../dist/src/fabric/build-sites.js';

const TYPES = [{ key: 'cells', name: 'cells', ports: [] }];
const SITE = { type: 0, x: 0, y: 0, pins: [] };

/** One cell whose output feeds its own inputs. */
function oneCell({ port = 0, inputs = 1 }) {
  const cells = new PackedCells(1);
  const kind = { pins: { ports: [0], delays: [0] } };
  for (let input = 0; input < inputs; input++) cells.inputs.add(0, kind);
  cells.outputs.add(0, { port });
  cells.close({ name: 'a', content: 0, instance: 0, type: 0 });
  return buildDesign({ cells, rigidGroups: [], bitCount: 1, nameOf: () => 'q' });
}

it.each([
  ['columns', 256, (width) => buildSites({ width, height: 1 }, TYPES, [{ ...SITE, x: width - 1 }]).x[0] + 1],
  [
    'sites in a cluster',
    255,
    (count) => buildSites({ width: 1, height: 1 }, TYPES, Array(count).fill(SITE)).clusterSize[0],
  ],
  ['port number', 255, (port) => oneCell({ port }).nets.driverPort[0]],
  ["cell's inputs", 256, (inputs) => oneCell({ inputs }).connections.input.at(-1) + 1],
])('the largest value for the %s is stored, and the next is refused', (what, most, roundTrip) => {
  expect(roundTrip(most)).toBe(most);
  expect(() => roundTrip(most + 1)).toThrow(what);
});
