// Netlists of one hard block or pad, with its pins wired to ports.
import { Random } from '../../dist/src/base/random.js';
import { LIBRARY } from '../../dist/src/families/ice40/primitives.js';
import { binary } from '../../dist/src/netlist/netlist.js';
import { NetlistBuilder } from './netlists.js';

const INPUT_PORTS = 5;
const MOST_OUTPUT_PORTS = 8;
const PINS = /^(PACKAGE_?PIN|RGB\d)$/;
const DEDICATED = /^(ACCUM|SIGNEXT|RGBPU|LEDPU|LEDDRST)/;

/** Each input is one of a few ports, by a seeded choice, and a sample of the outputs are ports. */
export function blockNetlist(type, { parameters = {}, attributes = {}, without = /^$/, seed = 1 } = {}) {
  const builder = new NetlistBuilder();
  const random = new Random(seed);
  const inputs = [];
  const input = (index) => (inputs[index] ??= builder.port('input', `in${index}`));
  const ports = {};
  const outputs = [];
  for (const [name, { direction, width }] of LIBRARY.get(type)) {
    if (DEDICATED.test(name) || without.test(name)) continue;
    ports[name] = Array.from({ length: width }, () => {
      if (PINS.test(name)) return builder.port(direction, name.toLowerCase());
      if (direction === 'input') return input(Math.floor(random.next() * INPUT_PORTS));
      return outputs[outputs.push(builder.net(`${name}_${outputs.length}`)) - 1];
    });
  }
  while (outputs.length > MOST_OUTPUT_PORTS) outputs.splice(Math.floor(random.next() * outputs.length), 1);
  for (const bit of outputs) {
    // A global net reaches a pad only through logic.
    const isGlobal = /GLOBAL|CLK[HL]F/.test(builder.netNames[bit]);
    builder.port('output', `out${bit}`, isGlobal ? builder.register(bit, input(0)) : bit);
  }
  const asBits = ([name, value]) => [name, typeof value === 'number' ? binary(value, 8) : value];
  const cell = builder.cell(type, ports, Object.fromEntries(Object.entries(parameters).map(asBits)));
  cell.attributes = attributes;
  if (type !== 'SB_RGB_DRV') return builder;
  cell.ports.RGBPU = [builder.net()];
  builder.cell('SB_LED_DRV_CUR', { EN: input(1), LEDPU: cell.ports.RGBPU });
  return builder;
}
