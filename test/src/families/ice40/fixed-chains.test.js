// The BEL attribute on the cells of a carry chain.
import { describe, expect, it } from 'vitest';
import { HIGH, LOW } from '../../../../dist/src/netlist/netlist.js';
import { expectPassesChecker, faultOf, implement } from '../../../support/flow.js';
import { NetlistBuilder } from '../../../support/netlists.js';

const SUM = 0xc33c;
const belAt = (height) => `X5/Y${Math.floor(height / 8)}/lc${height % 8}`;

/** A registered adder. `bels` has the attributes by part and bit, as in `{ carry2: 'X1/Y1/lc2' }`. */
function adder(bels, carryIn = LOW, width = 10) {
  const builder = new NetlistBuilder();
  const [clock, input] = ['clk', 'in'].map((name) => builder.port('input', name));
  let carry = carryIn === 'a signal' ? input : carryIn;
  const mark = (name) => bels[name] && (builder.cells.at(-1).attributes = { BEL: bels[name] });
  for (let bit = 0; bit < width; bit++) {
    const [a, b] = [builder.port('input', `a${bit}`), builder.net(`sum${bit}`)];
    const sum = builder.lut([LOW, a, b, carry], SUM);
    mark(`lut${bit}`);
    builder.register(clock, sum, b);
    mark(`register${bit}`);
    carry = builder.carry(a, b, carry);
    mark(`carry${bit}`);
  }
  builder.port('output', 'out', carry);
  return builder;
}

function expectOnTheirBels(netlist, options) {
  const built = implement(netlist, { effort: 0.05, ...options });
  const { x, y, slot } = built.fabric.sites;
  for (const cell of netlist.cells.filter(({ attributes }) => attributes.BEL)) {
    const site = built.layout.sites[built.packing.homes.get(cell)];
    expect(`X${x[site]}/Y${y[site]}/lc${slot[site]}`).toBe(cell.attributes.BEL);
  }
  expectPassesChecker(built);
  return built;
}

const logicCells = ({ design }) => design.cells.type.filter((type) => type === 0).length;

describe('BEL in a carry chain', () => {
  for (const carryIn of [LOW, HIGH, 'a signal']) {
    it.each([0, 1, 5])(`puts a chain that carries in ${carryIn} on slot %i`, (slot) => {
      const parts = [...Array(10).keys()].flatMap((bit) =>
        ['lut', 'register', 'carry'].map((part) => [part + bit, belAt(32 + slot + bit)]),
      );
      expectOnTheirBels(adder(Object.fromEntries(parts), carryIn));
    });
  }

  it.each(['carry9', 'lut3', 'register3'])(
    'fixes the whole chain from %s alone, with no more cells',
    (part) => {
      const built = expectOnTheirBels(adder({ [part]: belAt(32 + Number(part.at(-1))) }));
      expect(logicCells(built)).toBe(logicCells(implement(adder({}), { effort: 0.05 })));
      expect(built.design.rigidGroups.items.every((cell) => built.design.cells.fixedSite[cell] >= 0)).toBe(
        true,
      );
    },
  );

  it.each(['lut3', 'register3'])('takes %s out of the chain if it asks for another place', (part) => {
    expectOnTheirBels(adder({ [part]: 'X9/Y9/lc6' }));
    expectOnTheirBels(adder({ [part]: 'X9/Y9/lc3', carry0: belAt(32) }));
  });

  it('moves the chain in an edit', () => {
    const { record } = expectOnTheirBels(adder({ carry0: belAt(32) }));
    expectOnTheirBels(adder({ carry0: belAt(80) }), { base: record });
  });

  it.each([
    [
      { carry0: belAt(32), carry2: belAt(35) },
      /cell2 cannot have its BEL X5\/Y4\/lc0: cell8 of the same chain has/,
    ],
    [{ carry0: belAt(16 * 8) }, /would run off its column/],
    [{ carry9: belAt(8) }, /would run off its column/],
  ])('refuses %j', (bels, message) => {
    expect(faultOf(() => implement(adder(bels)))).toMatchObject({
      message: expect.stringMatching(message),
      file: 'top.v',
    });
  });
});
