// Stamping and isolation, from Verilog.
import { afterAll, describe, expect, it } from 'vitest';
import { trackDomainMasksOf, INNER_DOMAIN } from '../../../dist/src/fabric/domains.js';
import { BIT_ROW_STRIDE } from '../../../dist/src/families/ice40/database.js';
import { generate } from '../../../examples/raw/generate.js';
import { buildHere, builtHere } from '../../support/compile.js';
import { chipOf } from '../../support/flow.js';
import { describeWith } from '../../support/judges.js';
import { Project, removeScratch } from '../../support/project.js';
import { simulateBitstream, simulateSources } from '../../support/simulate.js';

afterAll(removeScratch);

function sorter(size, folder = Project.of({})) {
  generate('bubble', folder.folder, { size, width: 12 });
  return folder;
}

const count = ({ macros }, wanted) => macros.filter(({ status }) => status === wanted).length;

describe('a design of many equal modules', () => {
  it('is floorplanned by itself from one macro build, and one more instance is stamped from the cache', async () => {
    const project = sorter(12);
    const first = await builtHere(project);
    expect([first.work.builtMacros, count(first, 'stamped')]).toEqual([1, 11]);
    const grown = await builtHere(sorter(13, project));
    expect([grown.scope, grown.work.builtMacros, count(grown, 'stamped')]).toEqual(['region', 0, 1]);
    expect(count(grown, 'kept')).toBeGreaterThanOrEqual(12);
  });
});

/** The tile and address of each bit in which two .asc files differ. */
function changedBits(before, after) {
  const others = after.split('\n');
  const changed = [];
  let tile;
  before.split('\n').forEach((line, index) => {
    if (line.startsWith('.')) tile = { position: line.split(' ').slice(1).map(Number), start: index + 1 };
    for (let column = 0; column < line.length; column++) {
      if (line[column] !== others[index][column])
        changed.push([...tile.position, (index - tile.start) * BIT_ROW_STRIDE + column]);
    }
  });
  return changed;
}

const EDITS = [
  ['transmitter', 'cycles_left - 1;', 'cycles_left - frame[3:2] - 1;'],
  ['receiver', '{steady, data[7:1]}', '{data[6:0], steady ^ data[7]}'],
  ['fifo', 'popped + 1', 'popped + 3'],
];

describe.each(['planar', 'domain'])('under %s isolation', (isolation) => {
  const { die, fabric } = chipOf('up5k');
  const flags = { set: { isolation, effort: 0.1 } };

  function isInShare({ left, bottom, right, top }, [x, y, address]) {
    if (x >= left && x <= right && y >= bottom && y <= top) return true;
    const { shape, wires } = die.tile(x, y);
    const multiplexer = shape.multiplexers.find(({ bits }) => bits.includes(address));
    return (
      isolation === 'domain' &&
      multiplexer !== undefined &&
      trackDomainMasksOf(fabric)[wires[multiplexer.target]] === INNER_DOMAIN
    );
  }

  it('an edit inside a macro changes no bit outside its partition', async () => {
    const project = Project.copyOf('examples/uart');
    const first = await builtHere(project, flags);
    for (const [module, before, after] of EDITS) {
      const asc = project.read('build/top.asc');
      project.replace(`${module}.v`, before, after);
      const { macros, scope } = await builtHere(project, flags);
      const { region } = first.macros.find((macro) => macro.module === module);
      const changed = changedBits(asc, project.read('build/top.asc'));
      expect([scope, changed.length > 20]).toEqual(['macro', true]);
      expect(changed.filter((bit) => !isInShare(region, bit))).toEqual([]);
      expect(macros.filter(({ status }) => status !== 'kept').map((macro) => macro.module)).toEqual([module]);
    }
  });

  it('an edit that outgrows its partition is refused, and says how to go on', async () => {
    const project = Project.copyOf('examples/uart');
    await builtHere(project, flags);
    project.replace(
      'transmitter.v',
      'endmodule',
      "(* keep *) SB_DFF ballast [199:0] (.C(clk), .D(1'b1));\nendmodule",
    );
    expect((await buildHere(project, flags)).diagnostics[0]).toMatchObject({
      code: 'isolation',
      hint: expect.stringContaining('--clean'),
    });
    expect((await builtHere(project, { ...flags, clean: true })).scope).toBe('full');
  });
});

describe('isolation that cannot be had', () => {
  it.each([
    [['--synth', 'yosys'], /needs Verilog and --synth quick/],
    [['--set', 'isolate=rot14'], /rot14 cannot be isolated/],
  ])('with %j says why', async (flags, message) => {
    const { diagnostics } = await Project.copyOf('examples/uart').build(
      '--set',
      'isolation=planar',
      ...flags,
    );
    expect(diagnostics[0].message).toMatch(message);
  });
});

describeWith(['yosys', 'iverilog', 'icebox_vlog'], 'modules mapped out of context', () => {
  it('with port buffers behave as their source does', async () => {
    const project = Project.copyOf('examples/uart');
    const testbench = project.path('testbench.v');
    const { files } = await builtHere(project, { set: { isolation: 'domain', effort: 0.1 } });
    expect(await simulateBitstream({ ...files, top: 'top', package: 'sg48', testbench })).toBe(
      await simulateSources({ folder: project.folder, testbench }),
    );
  });

  it('that are stamped behave as their source does', async () => {
    const project = sorter(9);
    const testbench = project.path('testbench.v');
    project.write(
      testbench,
      `module testbench; reg clk = 0, reset = 1, push = 0, pop = 0; reg [11:0] key = 0; wire [11:0] least; integer seed = 1;
      top dut(.clk(clk), .reset(reset), .push(push), .pop(pop), .key_in(key), .key_out(least));
      initial begin repeat (12) begin #1 clk = 1; #1 clk = 0; end reset = 0;
        repeat (300) begin key = $random(seed); push = $random(seed); pop = $random(seed) % 3 == 0; #1 clk = 1; #1 clk = 0; $display(least); end end endmodule`,
    );
    const built = await builtHere(project, { device: 'hx1k', package: 'tq144' });
    const trace = await simulateSources({ folder: project.folder, testbench });
    expect([count(built, 'stamped'), new Set(trace.split('\n')).size > 50]).toEqual([8, true]);
    expect(await simulateBitstream({ ...built.files, top: 'top', testbench })).toBe(trace);
  });
});
