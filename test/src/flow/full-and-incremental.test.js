import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Cancelled } from '../../../dist/src/base/monitor.js';
import { RAMS } from '../../../dist/src/families/ice40/primitives.js';
import { binary, numberOf } from '../../../dist/src/netlist/netlist.js';
import { implement, NO_CONSTRAINTS } from '../../support/flow.js';
import { NetlistBuilder, randomNetlist } from '../../support/netlists.js';

fc.configureGlobal({ seed: 3 });

const SEEDS = [1, 2, 3, 4, 5, 6];
const binOf = (built) => Buffer.from(built.write().bin);
const keysOf = ({ macros }) => Object.fromEntries(macros.list.map(({ name, key }) => [name, key]));

describe('a layout from nothing', () => {
  it('passes the checker for any netlist on any die', () => {
    const property = (seeds, device, ramTypes) => {
      expect(binOf(implement(randomNetlist(seeds, { ramTypes }), { device })).length).toBeGreaterThan(0);
    };
    const seeds = fc.array(fc.nat(), { minLength: 1, maxLength: 4 });
    fc.assert(
      fc.property(seeds, fc.constantFrom('hx1k', 'up5k', 'hx8k'), fc.subarray([...RAMS.keys()]), property),
      { numRuns: 20 },
    );
  });

  it('is the same for a seed, and another for another', () => {
    const [first, again, other] = [1, 1, 2].map((seed) => binOf(implement(randomNetlist([1, 2]), { seed })));
    expect([first.equals(again), first.equals(other)]).toEqual([true, false]);
  });

  it('has the same bits whatever was written before it', () => {
    const built = implement(randomNetlist([1, 2]));
    const first = binOf(built);
    binOf(implement(randomNetlist([3, 4, 5])));
    expect(binOf(built).equals(first)).toBe(true);
  });

  it('copes with a chip that is over 90% full', () => {
    const built = implement(randomNetlist([1, 2, 3, 4, 5, 6], { size: 96 }));
    expect(built.design.cells.type.filter((type) => type === 0).length).toBeGreaterThan(0.9 * 1280);
    expect(binOf(built).length).toBeGreaterThan(0);
  });

  it('stops at the first poll after it is cancelled', () => {
    let polls = 0;
    const poll = () => {
      if (++polls >= 70) throw new Cancelled();
    };
    expect(() => implement(randomNetlist(SEEDS), { monitor: { poll, progress() {} } })).toThrow(Cancelled);
    expect(polls).toBe(70);
  });
});

describe('an edit', () => {
  const first = implement(randomNetlist(SEEDS));
  const base = first.record;

  it('that changes nothing is scope none, and gives the same bytes', () => {
    const built = implement(randomNetlist(SEEDS), { base, cachedLayout: base });
    expect(built.scope).toBe('none');
    expect(binOf(built).equals(binOf(first))).toBe(true);
  });

  it('to LUT tables alone moves no cell and no wire', () => {
    const netlist = randomNetlist(SEEDS);
    for (const cell of netlist.cells.filter(({ type }, index) => type === 'SB_LUT4' && index % 50 === 0)) {
      cell.parameters = { LUT_INIT: binary(numberOf(cell.parameters, 'LUT_INIT') ^ 0xffff, 16) };
    }
    const built = implement(netlist, { base });
    expect(built).toMatchObject({ scope: 'contents', movedCells: 0, reroutedConnections: 0 });
    expect(binOf(built).equals(binOf(first))).toBe(false);
    // A layout that came from the cache has to be matched; a resident one is not even copied.
    expect(built.layout).toBe(first.layout);
    const matched = implement(netlist, { base: structuredClone(base) });
    expect(matched).toMatchObject({ scope: 'contents', movedCells: 0, reroutedConnections: 0 });
  });

  it('to one macro keeps the other macros’ keys, and most of their cells', () => {
    const built = implement(randomNetlist(SEEDS.with(2, 77)), { base });
    expect(built.scope).toBe('macro');
    expect({ ...keysOf(built), block2: 0 }).toEqual({ ...keysOf(first), block2: 0 });
    expect(keysOf(built).block2).not.toBe(keysOf(first).block2);
    expect(built.movedCells).toBeLessThan(0.3 * built.design.cells.count);
  });

  it('that renames an instance and its registers moves nothing', () => {
    const netlist = randomNetlist(SEEDS);
    netlist.instances[2].path = 'renamed';
    netlist.netNames = netlist.netNames.map((name) => name?.replace('block1.', 'renamed.'));
    const built = implement(netlist, { base });
    expect(keysOf(built).renamed).toBe(keysOf(first).block1);
    expect([built.movedCells, built.reroutedConnections]).toEqual([0, 0]);
  });

  it('that is taken back restores the macro from the library', () => {
    const edited = implement(randomNetlist(SEEDS.with(2, 77)), { base });
    const library = new Map(base.macros.map((record) => [record.key, record]));
    const [without, restored] = [new Map(), library].map((given) =>
      implement(randomNetlist(SEEDS), { base: edited.record, library: given }),
    );
    const atHome = ({ layout }) =>
      layout.sites.filter((site, cell) => site === first.layout.sites[cell]).length;
    expect(restored.reason).toBe('block2 restored from the cache');
    expect(atHome(restored)).toBeGreaterThan(atHome(without));
  });

  it('that replaces most of the design is laid out afresh, and says why', () => {
    expect(implement(randomNetlist([11, 12, 13, 14, 15, 16], { size: 64 }), { base })).toMatchObject({
      scope: 'full',
      reason: expect.stringMatching(/cells are new/),
    });
  });

  it('gets a routine repair once it is due, unless it routes nothing', () => {
    const edited = () => randomNetlist(SEEDS.with(2, 77));
    const worn = (wear, worstPeriodRatio = Infinity) => ({
      ...base,
      baseline: { ...base.baseline, meanNetDelay: 10, freshPeriodRatio: Infinity, wear, worstPeriodRatio },
    });
    const { worstPeriodRatio } = implement(edited(), { base: worn(0) }).timing;
    const [early, due] = [0.5, 1].map((wear) => implement(edited(), { base: worn(wear, worstPeriodRatio) }));
    // The design is too small for edits to make one due.
    expect(early.baseline.wear).toBe(0.5);
    expect(early.baseline.turnover).toBeGreaterThan(0);
    expect(due.baseline.wear).toBe(0);
    expect(due.timing.worstPeriodRatio).toBeLessThan(early.timing.worstPeriodRatio);
    const same = implement(randomNetlist(SEEDS), { base: worn(1) });
    expect([same.movedCells, same.baseline.wear]).toEqual([0, 1]);
  });

  it('that is due for a comparison gets a full layout only if that is quicker', () => {
    const scopes = [1, 2, 3, 4, 5, 6].map((seed) => {
      const { record } = implement(randomNetlist([1, 2]), { seed, effort: seed % 2 ? 0.05 : 2 });
      const edited = randomNetlist([1, 2]);
      edited.cells.findLast(({ type }) => type === 'SB_LUT4').ports.I0 = edited.ports[2].bits;
      const [plain, compared] = [0, 1].map((turnover) =>
        implement(edited, { base: { ...record, baseline: { ...record.baseline, turnover } }, seed }),
      );
      const gain = plain.timing.worstPeriodRatio - compared.timing.worstPeriodRatio;
      expect(Math.sign(gain)).toBe(Number(compared.scope === 'full'));
      expect(compared.baseline.turnover ?? 0).toBe(0);
      expect(binOf(compared).length).toBeGreaterThan(0);
      return compared.scope;
    });
    expect(new Set(scopes)).toEqual(new Set(['macro', 'full']));
  });

  it('is blamed for a slow clock only if the netlist changed', () => {
    const built = implement(randomNetlist([1, 2]));
    // No layout is as good as this baseline, and the new constraint is only just missed, so a patch meets it.
    const ideal = { ...built.record, baseline: { ...built.record.baseline, meanNetDelay: 0 } };
    const constraints = { ...NO_CONSTRAINTS, defaultMHz: 1001 / Math.max(...built.timing.period) };
    expect([
      implement(randomNetlist([1, 2]), { base: ideal, constraints }).reason,
      implement(randomNetlist([1, 77]), { base: ideal }).reason,
    ]).toEqual(['the last layout did not suit the timing constraints', 'edits had slowed the clock']);
  });

  it('that costs a constraint climbs to a full layout before giving up', () => {
    const constraints = { ...NO_CONSTRAINTS, defaultMHz: 900 };
    expect(implement(randomNetlist(SEEDS.with(2, 77)), { base, constraints })).toMatchObject({
      scope: 'full',
      reason: expect.stringMatching(/clock clk/),
    });
  });

  it('to a design whose missed constraint is waived stays local', () => {
    const constraints = { ...NO_CONSTRAINTS, defaultMHz: 900 };
    expect(implement(randomNetlist(SEEDS.with(2, 77)), { base, constraints, waived: ['clk'] }).scope).toBe(
      'macro',
    );
  });

  it('after any others still passes the checker', () => {
    const property = (edits) => {
      let [seeds, record] = [SEEDS, base];
      for (const [block, seed] of edits) {
        seeds = seeds.with(block, seed);
        const built = implement(randomNetlist(seeds), { base: record });
        expect(binOf(built).length).toBeGreaterThan(0);
        record = built.record;
      }
    };
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(5), fc.nat()), { minLength: 6, maxLength: 6 }), property),
      { numRuns: 4 },
    );
  });

  it('may start from the layout of an empty design', () => {
    const empty = implement(new NetlistBuilder());
    expect(binOf(implement(randomNetlist([1]), { base: empty.record })).length).toBe(binOf(empty).length);
  });
});
