// Netlists from other tools: one flat file, renumbered on every run.
import { afterAll, describe, expect, it } from 'vitest';
import { Random } from '../../../dist/src/base/random.js';
import { LIBRARY } from '../../../dist/src/families/ice40/primitives.js';
import { writeJson } from '../../../dist/src/netlist/write-json.js';
import { builtHere } from '../../support/compile.js';
import { describeWith } from '../../support/judges.js';
import { randomNetlist } from '../../support/netlists.js';
import { Project, removeScratch } from '../../support/project.js';
import { simulateNetlist } from '../../support/simulate.js';

afterAll(removeScratch);

/** The netlist as JSON, with every cell and net under a new number and in a new order. */
function renumbered(netlist, seed) {
  const random = new Random(seed);
  const shuffled = (items) =>
    items
      .map((item) => [random.next(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  const numbers = [0, 1, 2, 3, ...shuffled([...new Array(netlist.bitCount).keys()].slice(4))];
  const renumber = (bits) => bits.map((bit) => numbers[bit]);
  const cells = shuffled(netlist.cells).map((cell, index) => {
    return {
      ...cell,
      name: `$${index}`,
      ports: Object.fromEntries(Object.entries(cell.ports).map(([port, bits]) => [port, renumber(bits)])),
    };
  });
  const ports = netlist.ports.map((port) => ({ ...port, bits: renumber(port.bits) }));
  return writeJson(
    { ...netlist, cells, ports, netNames: numbers.map((_, bit) => (bit < 4 ? undefined : `_${bit}_`)) },
    LIBRARY,
  );
}

describe('a flat netlist', () => {
  it('costs nothing when only renumbered, and keeps its parts and most cells through an edit', async () => {
    const seeds = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
    const project = Project.of({ 'refit.json': { files: ['a.json'], device: 'hx8k', set: { effort: 0.3 } } });
    const build = (blocks, run) => {
      project.write('a.json', renumbered(randomNetlist(blocks, { size: 50 }), run));
      return builtHere(project);
    };
    const first = await build(seeds, 1);
    expect(first.macros.length).toBeGreaterThan(3);
    expect(await build(seeds, 2)).toMatchObject({ scope: 'none' });
    const edited = await build(seeds.with(5, 99), 3);
    expect(edited.macros.map(({ name }) => name)).toEqual(first.macros.map(({ name }) => name));
    expect(edited.macros.slice(1).map(({ status }) => status)).toContain('kept');
    expect(edited.reuse.cells).toBeGreaterThan(0.8);
  });
});

describeWith(['yosys', 'iverilog'], 'BLIF with hierarchy', () => {
  it('is mapped to logic that behaves as its covers and latches say', async () => {
    const project = Project.of({
      'a.blif': `.model top\n.inputs clk\n.outputs low high\n.subckt bit clk=clk step=one q=low\n.subckt bit clk=clk step=low q=high\n.names one\n1\n.end
.model bit\n.inputs clk step\n.outputs q\n.names step q next\n11 0\n00 0\n.latch next q re clk 1\n.end\n`,
      'testbench.v':
        'module testbench; reg clk = 0; wire l, h; top dut(.clk(clk), .low(l), .high(h)); initial repeat (5) begin #1 $write("%0d", {h, l}); clk = 1; #1 clk = 0; end endmodule',
    });
    const { files } = await project.built('a.blif');
    expect(
      await simulateNetlist({ netlist: files['netlist.json'], testbench: project.path('testbench.v') }),
    ).toContain('30123');
  });
});
